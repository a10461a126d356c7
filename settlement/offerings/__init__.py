"""Public offers of shares: takeover bids (OPA for cash, OPI for securities) and martillos, which are public auctions.

Start at `announcing`, then `services.tender`. `takeovers` and `martillos` run the sessions and turn awards into trades,
and `rules` has the arithmetic of allotment.
"""
