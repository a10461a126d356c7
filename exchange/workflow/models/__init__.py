from exchange.workflow.models.comparisons import StoredComparison
from exchange.workflow.models.duties import Document, Duty, Reminder
from exchange.workflow.models.requests import Request

__all__ = ["Document", "Duty", "Reminder", "Request", "StoredComparison"]
