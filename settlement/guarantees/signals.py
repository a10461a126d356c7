"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# The buyer of a defaulted repo may now dispose of its securities.
#   repo: the first leg, a `Trade` that the clearing house settled
cleared_repo_kept = Signal()

# A general guarantee has been released. A receiver that still needs it refuses.
#   member_id: the firm that had pledged it
general_released = Signal()
