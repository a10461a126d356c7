"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# Names have been added to a watch list.
#   member_id: the firm whose own list it is, or None for a published list
list_changed = Signal()
