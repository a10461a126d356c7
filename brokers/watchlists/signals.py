from django.dispatch import Signal

# Sent with `member_id` (None for a published list), inside the transaction that adds names.
list_changed = Signal()
