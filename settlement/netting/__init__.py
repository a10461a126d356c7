"""Multilateral netting: one net balance of cash for each member and day, and its net position in each security.

Start at `net_day` in `services.py`. `bookings.py` is how other apps add a charge, or move a trade to another day.
"""
