"""Corrections, annulments and reprints of a trade, at whatever stage it has reached.

Start with `services.ask_amendment`. `requests.py` has each kind with its deadline, `changes.py` makes the change, and
`effects.restating` carries it through to the ledger. `balances.py` says which net balance takes it.
"""
