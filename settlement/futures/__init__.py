"""Cash-settled futures (OPCF) on the dollar's TRM and on the DTF rate, with margins and balances of their own.

Start at `services.register_futures`. `risk.value_futures` is the daily run, which settles what has matured and works
out every member's margin.
"""
