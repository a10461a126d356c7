from django.dispatch import Signal

# Sent with `deliveries` and `day`, inside the transaction that settles them.
trades_settled = Signal()
