"""The kinds of request and of duty. An app declares its requests in `requests.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, ClassVar

from django.db import models
from django_stubs_ext import StrOrPromise

from exchange.core.access import EVERYONE, OVERSEERS, STAFF, Actor, Faculty

if TYPE_CHECKING:
    from exchange.workflow.models import Request

KINDS: dict[str, "RequestKind"] = {}
DUTY_KINDS: dict[str, "DutyKind"] = {}


class RequestKind:
    """One thing that can be asked for: who asks, who consents, who decides, and what approving it does."""

    name: ClassVar[str]
    title: ClassVar[StrOrPromise]
    article: ClassVar[str] = ""
    askers: ClassVar[frozenset[Faculty]]
    consenters: ClassVar[frozenset[Faculty]] = frozenset()  # at the counterparty, where the request has one
    deciders: ClassVar[frozenset[Faculty]] = frozenset()  # with none, consent alone carries it out
    notifies: ClassVar[bool] = False  # each step is e-mailed at once
    decided_at: ClassVar[str] = ""  # where it is decided, if not on its own page; it takes the request's id

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            KINDS[cls.name] = cls()

    def check(self, request: "Request") -> None:
        """Refuse what could not be carried out. It runs when the request is filed; `apply` checks again."""

    def expires_at(self, request: "Request") -> datetime | None:
        return None

    def consent_by(self, request: "Request") -> datetime | None:
        """If consent must come sooner than the decision."""
        return None

    def firms_concerned(self, request: "Request") -> list[int | None]:
        return [request.member_id, request.counterparty_id]

    def checklist(self, request: "Request") -> list["Item"]:
        """What must be in before the request can be approved."""
        return []

    def facts(self, request: "Request") -> list[tuple[Any, Any]]:
        """What those who consent and decide need to see."""
        raise NotImplementedError

    def apply(self, request: "Request", by: Actor) -> models.Model | None:
        """Carry the request out, and give the record that shows the result."""
        raise NotImplementedError


@dataclass(frozen=True)
class DutyKind:
    """One kind of checklist item or due date."""

    name: str
    title: StrOrPromise
    article: str
    doers: frozenset[Faculty] = STAFF
    needs_document: bool = True
    public: bool = False  # the whole market may read it and its document
    overseen: bool = True  # staff and supervisors may
    form_url: str = ""  # a filled form to sign; it takes the duty's id
    work_url: str = ""  # where it is met, if not on its own page; it takes the subject's id, or nothing
    then: Callable[[Any], None] | None = None  # what meeting it on its page does to its subject

    def __post_init__(self) -> None:
        DUTY_KINDS[self.name] = self

    @property
    def readers(self) -> frozenset[Faculty]:
        return EVERYONE if self.public else self.doers | (OVERSEERS if self.overseen else frozenset())


@dataclass(frozen=True)
class Item:
    """A line of a request's checklist."""

    kind: DutyKind
    oldest: date | None = None  # its document must be dated on or after this
    due: date | None = None
