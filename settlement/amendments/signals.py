"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# A trade has been corrected or annulled, and the ledger posted anew. The settlement books are held.
#   trade: the locked `Trade`, as it now stands
#   balance_day: the day whose net balance the change enters
trade_restated = Signal()
