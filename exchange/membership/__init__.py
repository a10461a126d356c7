"""A member firm's life: its admission, its registered officials, and its suspension, exclusion or withdrawal.

Start at `standing.py`, which says whether a firm may trade; `requests.py` has what the exchange decides.
"""
