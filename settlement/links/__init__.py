"""Linked trades: fondeos (a sale and its buy-back), swaps, and carousels (a chain of forward sales of one purchase).

Start with `services.py`. `conditions.py` says what makes each kind sound, and `legs.py` adds a carousel's legs.
"""
