"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# The figures of some trades have been worked out and stored.
#   liquidations: the new `Liquidation` records, one for each fraction
#   replacing: whether any of them supersedes an earlier one
#   replaced_at: the `superseded` of those earlier ones, or None
trades_liquidated = Signal()
