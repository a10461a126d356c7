"""What the exchange itself keeps: members, rules, listings, market data, trading and the register of trades.

It knows nothing of clients or settlement. Start with `trades/services.py`; `core` is the toolkit that all apps share.
"""
