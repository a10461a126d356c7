"""The security master: issuers, their securities and financial terms, listing applications, halts and disclosure.

Start at `models/securities.py`, then `services.py`, which keeps both registers.
"""
