"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# Trades have been numbered and stored.
#   trades: the new `Trade` records, with the repurchase of each repo after them
trades_registered = Signal()
