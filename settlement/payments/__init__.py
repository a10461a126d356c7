"""Cash settlement of the net balance: members' payments in, the exchange's payments out, and defaults.

Start with `services.record_payment`. `positions.py` works out who owes what, and which trades a default would unwind.
"""
