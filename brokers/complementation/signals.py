from django.dispatch import Signal

# Sent with `trades`, inside the transaction that complements any of their sides. The trades are locked.
sides_complemented = Signal()
