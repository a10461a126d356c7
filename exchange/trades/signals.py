"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# Trades have been numbered and stored. A receiver may return a list of warnings for whoever registered them.
#   trades: the new `Trade` records, with the repurchase of each repo after them
trades_registered = Signal()
