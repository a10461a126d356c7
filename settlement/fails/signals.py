"""What this app asks. `rueda/lifecycle.py` says who answers, inside the same transaction."""

from django.dispatch import Signal

# Trades are about to be recorded as failed. Each receiver answers with the ids of the deliveries whose seller was
# only returning paper that it never received.
#   fails: their unsaved `Fail` records
trades_failing = Signal()
