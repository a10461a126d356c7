"""Authentication and permissions: operators' access keys, passwords, second factors and API tokens.

Start at `services.py`, which issues and suspends keys. On screen those take two people, through `changes.py`, and
`handovers.py` lets a holder set a password that nobody else knows. `sign_in.py` decides who gets in.
"""
