"""Authentication and permissions: operators' access keys, passwords, second factors and API tokens.

Start at `services.py`, which issues and suspends keys; `sign_in.py` decides who gets in.
"""
