"""Sanctions lists (OFAC, the UN) and each firm's own, and the fuzzy matching of names against them.

Start at `services.py`, then `matching.py`. Screening clients with them is in `brokers.aml`.
"""
