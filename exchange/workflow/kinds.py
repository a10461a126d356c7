"""The kinds of request. An app declares its own in `requests.py`."""

from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar

from django.db import models
from django_stubs_ext import StrOrPromise

from exchange.core.access import Actor, Faculty

if TYPE_CHECKING:
    from exchange.workflow.models import Request

KINDS: dict[str, "RequestKind"] = {}


class RequestKind:
    """One thing that can be asked for: who asks, who consents, who decides, and what approving it does."""

    name: ClassVar[str]
    title: ClassVar[StrOrPromise]
    article: ClassVar[str] = ""
    askers: ClassVar[frozenset[Faculty]]
    consenters: ClassVar[frozenset[Faculty]] = frozenset()  # at the counterparty, where the request has one
    deciders: ClassVar[frozenset[Faculty]] = frozenset()  # with none, consent alone carries it out

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            KINDS[cls.name] = cls()

    def check(self, request: "Request") -> None:
        """Refuse what could not be carried out. It runs when the request is filed; `apply` checks again."""

    def expires_at(self, request: "Request") -> datetime | None:
        return None

    def facts(self, request: "Request") -> list[tuple[Any, Any]]:
        """What those who consent and decide need to see."""
        raise NotImplementedError

    def apply(self, request: "Request", by: Actor) -> models.Model | None:
        """Carry the request out, and give the record that shows the result."""
        raise NotImplementedError
