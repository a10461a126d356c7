"""Order books and matching: the continuous book, the serial auction, the share market and primary auctions, with their
price bands, suspensions and credit limits. Start at `offers.enter_offer`, which leads through `ticket` and `matching`
to the pure `engines`. Each fill is registered as a trade in `exchange.trades`.
"""
