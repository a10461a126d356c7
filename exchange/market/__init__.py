"""Market data: exchange and interest rates, closing prices and the yield index, with a bond calculator.

Start at `services.py`, which stores them. `quotes.py` reads a rate's fixing, and `marks.py` marks a security to market.
"""
