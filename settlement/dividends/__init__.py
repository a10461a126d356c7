"""Cash dividends as a corporate action: who is entitled, and the market claims between firms when a trade crosses one.

Start with `services.raise_claims`.
"""
