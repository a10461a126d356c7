"""Trade capture from the trading engine's FIX 4.4 drop copy.

Start at `capture.receive`. `wire` reads the messages, `entries` pairs a trade's two sides, and `amending` turns busts
and corrections into requests.
"""
