"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# Trades have reached final settlement.
#   deliveries: their `Delivery` records
#   day: the settlement day
trades_settled = Signal()
