"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# Sides have been allocated to their holders, and their new fractions are stored. Their trades are locked.
#   sides: the `Side` records that changed
#   trades: their trades, each once
#   fractions: the current fractions of each side in the batch, by the side's id
#   authorised: whether it is an approved amendment, which neither a deadline nor a printed receipt stops
sides_complemented = Signal()

# While complementing, the clerk also marked some purchases for the depository. It follows `sides_complemented`.
#   by: the clerk's `Actor`
#   trades: those purchases
purchases_released = Signal()
