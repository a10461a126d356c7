"""Bond mathematics: cash flows, accrued interest, price and yield (CU 3.4.1). It needs no Django and no clock.

Start at `flows.flows_after`, which turns a security's `Terms` into payments; `valuation.py` then discounts them.
"""
