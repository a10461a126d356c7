"""What an app imports to declare its kinds of request, in its `requests.py`, and of duty.

Each kind is defined beside its model, since a request and its kind refer to each other.
"""

from exchange.workflow.models.duties import DUTY_KINDS, DutyKind
from exchange.workflow.models.requests import KINDS, Item, RequestKind, Result

DECIDING_PAGE = "admin:amendments_amendment_change"  # a kind that is decided there is in the queue of corrections

__all__ = ["DECIDING_PAGE", "DUTY_KINDS", "KINDS", "DutyKind", "Item", "RequestKind", "Result"]
