"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# Clients have been added or changed.
#   clients: those `Client` records
clients_saved = Signal()

# New business is about to be taken for some clients. A receiver answers with the ids of those that it bars.
#   clients: those `Client` records
clients_engaging = Signal()
