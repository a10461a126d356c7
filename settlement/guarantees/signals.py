"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.dispatch import Signal


class Income(NamedTuple):
    """What an issuer pays on a failed trade's securities."""

    paid_on: date
    amount: Decimal


# A failed trade is being closed out. Each receiver answers with a list of `Income`: what would have been the buyer's,
# and stays with the seller.
#   fail: the `Fail`
#   day: when the securities were sold or bought in
closing_out = Signal()

# The buyer of a defaulted repo may now dispose of its securities.
#   repo: the first leg, a `Trade` that the clearing house settled
cleared_repo_kept = Signal()

# A general guarantee has been released. A receiver that still needs it refuses.
#   member_id: the firm that had pledged it
general_released = Signal()
