"""The double-entry ledger of cash and securities: who holds what, where, and whether it is free, blocked or pledged.

Start at `post` in `journal.py`, through which every movement goes. `services.py` takes in what is reported outside.
"""
