"""Foreign exchange: the register of dealers and their currency trades, and each dealer's own position and its limits.

Start at `register_deal` in `services.py`. The exchange only registers these trades, and settles none.
"""
