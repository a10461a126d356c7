"""Delivery of securities: each trade's settlement state, and delivery versus payment at the depository.

Start with the states in `models.py`, then `cycle.run_cycle`. `transit.py` blocks what waits for the net balance, and
`gridlock.py` chooses what settles when not everything can.
"""
