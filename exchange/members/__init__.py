"""The member firms, the people who hold their access keys, and each firm's monthly equity and figures.

Start at `models.py`. Admission and sanctions are in `exchange.membership`, and signing in is in `exchange.keys`.
"""
