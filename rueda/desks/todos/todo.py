from dataclasses import dataclass


@dataclass(frozen=True)
class Todo:
    tone: str  # "bad", "wait" or "info", in order of urgency
    text: str
    detail: str
    action: str
    url: str
