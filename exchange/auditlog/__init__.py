"""The audit log: every change that the database recorded, every sign-in, and every reading of clients' data.

`trail.py` searches them as one list, and `sealing.py` gives the day's seal what it covers of them.
"""
