from django.dispatch import Signal

# Sent with `distress`, inside the transaction that records it.
distress_reported = Signal()
