"""What a new install, a new firm or a new key still lacks, in the order in which it can be done."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from brokers.clients.models import Client
from exchange.core.access import Actor, Faculty, may_open
from exchange.core.screens.views import url
from exchange.keys.requests import AdministratorKey
from exchange.keys.services import may_keep
from exchange.listings.models import Issuer, Security
from exchange.members.models import Member, Operator
from exchange.membership.standing import Standings
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from rueda.desks.todos.todo import Todo
from settlement.fix.amending import ENGINE
from settlement.ledger.models import Account


def _first(actor: Actor, records: QuerySet[Any], name: str, text: str, detail: str) -> Iterator[Todo]:
    """A step that stands until there is one such record."""
    if may_open(actor, url(name)) and not actor.can(Faculty.SUPERVISE, Faculty.CUSTODY) and not records.exists():
        yield Todo("info", text, detail, _("Start"), url(name))


def _keys(actor: Actor, now: datetime) -> Iterator[Todo]:
    colleagues = Operator.objects.filter(member=actor.member_id).exclude(pk=actor.operator_id or 0).exclude(**ENGINE)
    why = (
        _("A clerk's key loads the clients and complements trades.")
        if actor.member_id
        else _("Approvals need two people.")
    )
    yield from _first(actor, colleagues, "operator-add", _("Issue keys to your colleagues"), why)
    if not may_open(actor, url("operators")):
        return
    unused = Operator.visible_to(actor).filter(is_active=True, password__startswith=UNUSABLE_PASSWORD_PREFIX)
    if waiting := [each for each in unused.exclude(**ENGINE) if may_keep(actor, each)]:
        text = ngettext("{count} key has not been handed over", "{count} keys have not been handed over", len(waiting))
        detail = _("Next: {name}").format(name=waiting[0])
        yield Todo("info", text.format(count=len(waiting)), detail, _("Open"), waiting[0].get_absolute_url())


def _registers(actor: Actor, now: datetime) -> Iterator[Todo]:
    for records, name, text, detail in (
        (Member.objects.all(), "load-members", _("Load the members"), _("From a file, or pasted from a spreadsheet.")),
        (Issuer.objects.all(), "load-issuers", _("Load the issuers"), _("Before their securities.")),
        (Security.objects.all(), "load-securities", _("Load the securities"), _("They are listed as they are loaded.")),
    ):
        yield from _first(actor, records, name, text, detail)


def _administrators(actor: Actor, now: datetime) -> Iterator[Todo]:
    if not actor.can(Faculty.OPERATIONS):
        return
    named = Operator.objects.filter(faculties__contains=[Faculty.ADMINISTER], retired=False)
    asked = Request.objects.filter(kind=AdministratorKey.name, state__in=Request.OPEN)
    lacking = Member.objects.exclude(pk__in=named.values("member")).exclude(pk__in=asked.values("member"))
    if members := list(lacking.exclude(pk__in=Standings().barred(now))):
        text = ngettext("{count} member has no administrator", "{count} members have no administrator", len(members))
        detail = _("Name one, upload their acceptance, and have a colleague approve it. Next: {name}")
        where = url("member-administrator", members[0].code)
        yield Todo("info", text.format(count=len(members)), detail.format(name=members[0]), _("Start"), where)


def _business(actor: Actor, now: datetime) -> Iterator[Todo]:
    for records, name, text, detail in (
        (Client.visible_to(actor), "load-clients", _("Load the firm's clients"), _("Only those of this firm.")),
        (
            Account.objects.all(),
            "load-holdings",
            _("Load the opening holdings"),
            _("A client's can be loaded once its firm has loaded that client."),
        ),
        (
            Trade.objects.all(),
            "trade-add",
            _("Register the first trade"),
            _("Each firm then names its client, and the buyer marks it for the depository."),
        ),
    ):
        yield from _first(actor, records, name, text, detail)


SOURCES = (_keys, _registers, _administrators, _business)
