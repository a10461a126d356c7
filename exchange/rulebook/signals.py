"""What this app announces. `rueda/lifecycle.py` says what follows, inside the same transaction."""

from django.dispatch import Signal

# A day that has not begun was closed, or opened again. `Rulebook` already reads the new calendar.
#   change: a `CalendarChange`, with the old calendar and the new
calendar_changed = Signal()
