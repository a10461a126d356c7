"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# A member's payment has been recorded. The settlement books are held.
#   day: the day whose net balance it pays
payment_recorded = Signal()
