"""The toolkit that every app shares: permissions, refusals, money, the clock, the audit trail, files and screens.

Start with `access.py` (who may act), `refusals.py` (how a use case says no) and `batches.py` (its input and result).
"""
