"""Monthly statements to members and issuers. Start with `services.bill_month`.

A new monthly fee is a rule in `dated.py`, a `Line.Concept` and a line in `lines.py`; `tariffs.py` has the arithmetic.
A fee on each trade belongs in `settlement.liquidation` instead, and is paid through the net balance.
"""
