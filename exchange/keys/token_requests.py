"""Issuing a powerful API token takes two people. No secret exists until its holder collects it, after the approval."""

from collections.abc import Collection
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import FIRM, STAFF, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.core.screens.display import Fact, link
from exchange.core.screens.views import url
from exchange.keys import dated
from exchange.keys.models import HARMLESS, Token, faculty_names
from exchange.keys.tokens import check_terms, has_firm_administrator, issue_token
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook
from exchange.workflow.figures import Figure, Reading, Subject
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request

_FIRM_HOLDERS = FIRM - HARMLESS - {Faculty.ADMINISTER}


class TokenRequest(RequestKind):
    article = "CU 3.1.11"
    on_screen_only = True  # or one token could bring in the next

    def check(self, request: Request) -> None:
        holder = Operator.objects.get(pk=request.filed_by_id)
        if not holder.is_active or holder.generation != request.data["generation"]:
            raise Refusal("key-changed", _("The key has been suspended or reset since the token was asked for."))
        check_terms(by=holder.actor, days=request.data["days"], faculties=request.data["faculties"])

    def facts(self, request: Request) -> list[Fact]:
        return [
            (_("Name"), request.data["name"]),
            (_("Faculties"), faculty_names(request.data["faculties"])),
            (_("Days"), request.data["days"]),
            (_("Its holder collects it under"), link(url("tokens"), _("API tokens"))),
        ]

    def apply(self, request: Request, by: Actor) -> None:
        self.check(request)

    def concerns(self, request: Request) -> Operator:
        return request.filed_by

    def subject(self, request: Request) -> Subject:
        sentence = _("Lets the program “{name}” act as {operator}")
        return Subject(sentence.format(name=request.data["name"], operator=request.filed_by))

    def figures(self, request: Request) -> Reading:
        yield Figure(_("The token's faculties"), faculty_names(request.data["faculties"]), instead_of=_("No token"))


class FirmToken(TokenRequest):
    name = "token-in-firm"
    title = _("API token of a firm")
    askers = _FIRM_HOLDERS
    deciders = frozenset({Faculty.ADMINISTER})


class ExchangeToken(TokenRequest):
    """For the exchange's staff, and for a firm that has no administrator."""

    name = "token-at-exchange"
    title = _("API token, through the exchange")
    askers = _FIRM_HOLDERS | STAFF
    deciders = STAFF


def ask_token(*, by: Actor, name: str, days: int, faculties: Collection[str], key: str = "") -> Request:
    """Ask the second person of the actor's key for a token that can write."""
    holder = Operator.objects.get(pk=by.operator_id or 0)
    kind = FirmToken if has_firm_administrator(holder) else ExchangeToken
    data = {"name": name, "days": days, "faculties": sorted(faculties), "generation": holder.generation}
    return file_request(by=by, kind=kind, summary=name, data=data, key=key)


def asked_by(actor: Actor) -> QuerySet[Request]:
    return Request.objects.filter(kind__in=[FirmToken.name, ExchangeToken.name], filed_by=actor.operator_id or 0)


def to_collect(actor: Actor) -> list[Request]:
    """The actor's approved requests whose tokens can still be collected."""
    collected = Token.objects.exclude(request=None).values("request")
    approved = asked_by(actor).filter(state=Request.State.APPROVED).exclude(pk__in=collected)
    return [
        request
        for request in approved.select_related("filed_by")
        if not _is_too_late(request) and request.data["generation"] == request.filed_by.generation
    ]


def _is_too_late(request: Request) -> bool:
    assert request.closed_at
    days = Rulebook().value(dated.COLLECTION_DAYS, request.filed_on)
    return clock.now() > request.closed_at + timedelta(days=days)


@transaction.atomic
def collect_token(*, by: Actor, request: Request) -> str:
    """Issue the token of an approved request to whoever asked for it, once, and return its secret."""
    asked = asked_by(by).select_for_update().filter(pk=request.pk).first()
    if asked is None:
        raise Refusal("not-yours", _("Only whoever asked for a token can collect it."))
    if asked.state != Request.State.APPROVED:
        raise Refusal("not-approved", _("It has not been approved: {state}.").format(state=asked.get_state_display()))
    again = _("Ask for another.")
    if Token.objects.filter(request=asked).exists():
        raise Refusal("collected", _("This token has been collected, and its secret is not shown again."), remedy=again)
    if _is_too_late(asked):
        cause = _("It was approved on {day}, and was not collected in time.")
        raise Refusal("too-late", cause.format(day=formats.day(asked.closed_at or "")), remedy=again)
    asked.rules.check(asked)
    terms = asked.data
    return issue_token(by=by, name=terms["name"], days=terms["days"], faculties=terms["faculties"], approval=asked)
