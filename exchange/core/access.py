"""Permissions: who is acting, what they may do, and the access rule that each URL declares."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self, TypeVar

from django.db import models
from django.http import HttpRequest
from django.urls import ResolverMatch, resolve
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core.refusals import Refusal


class Faculty(models.TextChoices):
    """A permission: the faculties of MEC 2.2.1.5, and those of the exchange's own staff."""

    ADMINISTER = "administer", _("Administer the firm's keys")
    LIMITS = "limits", _("Set counterparty limits")
    TRADE = "trade", _("Place offers")
    CONSULT = "consult", _("Consult the firm's data")
    REGISTER = "register", _("Register off-system trades")
    COMPLEMENT = "complement", _("Complement and settle")
    COMPLIANCE = "compliance", _("Compliance officer")
    CUSTODY = "custody", _("Admit packages as a custodian")
    OPERATIONS = "operations", _("Exchange operations")
    LEGAL = "legal", _("Exchange legal representative")
    MARKET_DATA = "market-data", _("Market data")
    SUPERVISE = "supervise", _("Supervisor (read only)")


STAFF = frozenset({Faculty.OPERATIONS, Faculty.LEGAL})
OVERSEERS = STAFF | {Faculty.SUPERVISE}
BACK_OFFICE = frozenset({Faculty.COMPLEMENT, Faculty.CONSULT, Faculty.COMPLIANCE, Faculty.REGISTER, Faculty.TRADE})
FIRM = BACK_OFFICE | {Faculty.ADMINISTER, Faculty.LIMITS, Faculty.CUSTODY}
EVERYONE = frozenset(Faculty)


class OperatorCode(NamedTuple):
    """The parts of the seven-digit code under which an operator signs in (CU 3.1.10)."""

    user_type: str
    firm: str
    person: str

    @classmethod
    def parse(cls, code: str) -> Self:
        return cls(user_type=code[:1], firm=code[1:4], person=code[4:])


@dataclass(frozen=True)
class Actor:
    """Whoever calls a use case or a query: an operator, a visitor, or the system itself."""

    faculties: frozenset[Faculty] = frozenset()
    operator_id: int | None = None
    member_id: int | None = None

    @property
    def sees_every_firm(self) -> bool:
        return self.member_id is None and self.can(*OVERSEERS)

    def can(self, *faculties: Faculty) -> bool:
        """Whether the actor holds any one of these permissions."""
        return not self.faculties.isdisjoint(faculties)

    def key(self, stated: str | None) -> str:
        """An idempotency key of this operator's own. Without one, the write is always new."""
        return f"{self.operator_id}:{stated or uuid.uuid4().hex}"

    def require(self, *faculties: Faculty) -> None:
        if not self.can(*faculties):
            names = " / ".join(sorted(str(faculty.label) for faculty in faculties))
            cause = gettext("Your key lacks the faculty for this: {names}.").format(names=names)
            raise Refusal("no-faculty", cause, article="MEC 2.2.1.5")


VISITOR = Actor()
# The command line and the jobs. They act for any firm, and approve nothing.
SYSTEM = Actor(frozenset({Faculty.OPERATIONS, Faculty.COMPLEMENT}))


def actor_of(request: HttpRequest) -> Actor:
    user = getattr(request, "user", None)
    return getattr(user, "actor", VISITOR)


@dataclass(frozen=True)
class Access:
    """The faculties that open a URL, and those that may post to it."""

    read: frozenset[Faculty] = frozenset()
    write: frozenset[Faculty] = frozenset()
    public: bool = False

    @classmethod
    def only(cls, *faculties: Faculty) -> "Access":
        return cls(frozenset(faculties), frozenset(faculties))

    def allows(self, actor: Actor, method: str = "GET") -> bool:
        faculties = self.read if method in {"GET", "HEAD", "OPTIONS"} else self.write
        return self.public or actor.can(*faculties)


PUBLIC = Access(public=True)
SIGNED_IN = Access(EVERYONE, EVERYONE)
# A firm's business: its own back office and the overseers read it, each through `visible_to`.
FIRM_DATA = Access(BACK_OFFICE | OVERSEERS)

View = TypeVar("View", bound=Callable[..., object])


def guarded(access: Access, view: View) -> View:
    """Declare the rule of a view that is not one of our screens."""
    view.access = access  # type: ignore[attr-defined]
    return view


def declared_access(match: ResolverMatch) -> Access | None:
    """A URL's access rule, which may stand on its view function, on the view's class or on the admin."""
    view = match.func
    owners = [getattr(view, name, None) for name in ("view_class", "model_admin", "admin_site")]
    for owner in (view, *owners):
        access = getattr(owner, "access", None)
        if isinstance(access, Access):
            return access
    return None


@lru_cache(maxsize=4096)
def _access_at(path: str) -> Access | None:
    return declared_access(resolve(path))


def may_open(actor: Actor, url: str, method: str = "GET") -> bool:
    """Whether to offer a link, so that no screen leads to a locked door."""
    path, _separator, _query = url.partition("?")
    access = _access_at(path)
    return access is not None and access.allows(actor, method)
