from django.dispatch import Signal

# Sent with `day`, inside the transaction that records a member's payment. The books are held.
payment_recorded = Signal()
