from django.dispatch import Signal

# Sent with `liquidations`, inside the transaction that stores them.
trades_liquidated = Signal()
