"""Trade confirmations: each fraction's receipt, frozen when it is liquidated, then printed, e-mailed and archived.

`contents.py` fixes what a receipt says, `services.py` prints it and so locks its trade, and `rendering.py` lays it out.
"""
