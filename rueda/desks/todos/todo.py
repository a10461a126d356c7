from dataclasses import dataclass


@dataclass(frozen=True)
class Todo:
    """One line of the home page, with the button that leads to the work."""

    tone: str  # "bad", "wait" or "info", in order of urgency
    text: str
    detail: str
    action: str
    url: str
