"""Settlement fails: who is at fault when a trade misses its cut-off, and the extension, interest or penalty after it.

Start with `services.declare_fails`, and then `services.choose`.
"""
