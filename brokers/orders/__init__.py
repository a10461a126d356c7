"""Each firm's book of its clients' orders, and the executions that record which trades filled them.

`services.py` takes and cancels an order. `matching.py` proposes allocations from open orders, and links the fills.
"""
