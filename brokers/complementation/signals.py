from django.dispatch import Signal

# Sent with `trades`, inside the transaction that complements any of their sides. The trades are locked.
sides_complemented = Signal()

# Sent with `by` and `trades` after that, for the purchases that the clerk also marked for the depository.
purchases_released = Signal()
