from django.dispatch import Signal

# Sent with `repo`, a first leg that the clearing house settled, when its buyer may dispose of the securities.
cleared_repo_kept = Signal()
# Sent with `member_id`, after a general guarantee is released. A receiver that still needs it refuses.
general_released = Signal()
