"""Collateral for term trades and repos: pledges, the daily revaluation, margin calls, and what follows a default.

Start at `revaluation.revalue_day`. `valuation` has its arithmetic, and `collateral` the pledging and withdrawing.
`duties` says when each of the app's duties lapses."""
