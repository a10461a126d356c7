"""What an app imports to declare its kinds of request, in its `requests.py`, and of duty.

Each kind is defined beside its model, since a request and its kind refer to each other.
"""

from exchange.workflow.models.duties import DUTY_KINDS, DutyKind
from exchange.workflow.models.requests import KINDS, Item, RequestKind

__all__ = ["DUTY_KINDS", "KINDS", "DutyKind", "Item", "RequestKind"]
