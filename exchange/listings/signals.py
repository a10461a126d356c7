"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# An issuer has been reported as impaired or collapsed.
#   distress: the `Distress` record
distress_reported = Signal()
