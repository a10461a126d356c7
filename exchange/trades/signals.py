from django.dispatch import Signal

# Sent with `trades`, inside the transaction that stores them.
trades_registered = Signal()
