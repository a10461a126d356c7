"""Allocation: each trade's two sides, and the fractions into which a firm splits its side among its clients.

Start at `complement_sides` in `services.py`. `planning.py` has the checks, and `rueda/lifecycle.py` what follows.
"""
