"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# Instructions have been worked out. A receiver may change which pocket their securities come from, and saves nothing.
#   instructions: the `Instruction` objects
instructions_drafted = Signal()

# Trades have reached final settlement.
#   deliveries: their `Delivery` records
#   day: the settlement day
trades_settled = Signal()
