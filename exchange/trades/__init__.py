"""Trade capture: the register of spot and term trades, repos and securities loans, with their values and dates.

Start at `services.register_trades`, which every source of trades calls; `terms.Drafter` works out each trade.
"""
