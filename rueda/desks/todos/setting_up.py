"""What a new install, a new firm or a new key still lacks, in the order in which it can be done."""

from collections.abc import Iterator
from datetime import datetime

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from brokers.clients.models import Client
from exchange.core.access import Actor, Faculty, may_open
from exchange.core.screens.views import url
from exchange.keys import handovers, mailboxes
from exchange.keys.models import Handover
from exchange.keys.people import ENGINE
from exchange.keys.requests import AdministratorKey
from exchange.keys.services import may_keep
from exchange.listings.models import Issuer, Security
from exchange.members.models import Member, Operator
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from rueda.desks.todos.todo import Todo
from settlement.ledger.models import Account


def _until_one_exists(actor: Actor, records: QuerySet[Model], url_name: str, text: str, detail: str) -> Iterator[Todo]:
    """A step that is listed, for those who can take it, until there is one such record."""
    may_take_it = may_open(actor, url(url_name)) and not actor.can(Faculty.SUPERVISE, Faculty.CUSTODY)
    if may_take_it and not records.exists():
        yield Todo("info", text, detail, _("Start"), url(url_name))


def _keys(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    colleagues = Operator.objects.filter(member=actor.member_id).exclude(pk=actor.operator_id or 0).exclude(**ENGINE)
    if actor.member_id:
        why = _("A clerk's key loads the clients and complements trades.")
    else:
        why = _("Approvals need two people. On the server, “rueda first_key --second” makes the second key.")
    yield from _until_one_exists(actor, colleagues, "operator-add", _("Issue keys to your colleagues"), why)
    if not may_open(actor, url("operators")):
        return
    unused = Operator.visible_to(actor).filter(is_active=True, password__startswith=UNUSABLE_PASSWORD_PREFIX)
    without_code = unused.exclude(**ENGINE).exclude(pk__in=Handover.live().values("operator"))
    waiting = [handover.operator for handover in handovers.halves_to_give(actor).order_by("id")]
    waiting += [operator for operator in without_code if may_keep(actor, operator)]
    if waiting:
        text = ngettext("{count} key has not been handed over", "{count} keys have not been handed over", len(waiting))
        detail = _("Next: {name}").format(name=waiting[0])
        yield Todo("info", text.format(count=len(waiting)), detail, _("Open"), waiting[0].get_absolute_url())


def _own_key(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    operator = Operator.objects.filter(pk=actor.operator_id or 0).first()
    if operator is None:
        return
    if newest := operator.notices.filter(is_read=False).first():
        yield Todo("wait", _("Read what was done to your access"), newest.text, _("Open"), url("own-key"))
    if mailboxes.awaits_confirmation(operator):
        why = _("A forgotten password can then be reset with a link.")
        yield Todo("info", _("Confirm your e-mail address"), why, _("Open"), url("own-key"))


def _registers(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    yield from _until_one_exists(
        actor,
        Member.objects.all(),
        "load-members",
        _("Load the members"),
        _("From a file, or pasted from a spreadsheet."),
    )
    yield from _until_one_exists(
        actor, Issuer.objects.all(), "load-issuers", _("Load the issuers"), _("Before their securities.")
    )
    yield from _until_one_exists(
        actor,
        Security.objects.all(),
        "load-securities",
        _("Load the securities"),
        _("They are listed as they are loaded."),
    )


def _administrators(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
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


def _business(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    yield from _until_one_exists(
        actor, Client.visible_to(actor), "load-clients", _("Load the firm's clients"), _("Only those of this firm.")
    )
    yield from _until_one_exists(
        actor,
        Account.objects.all(),
        "load-holdings",
        _("Load the opening holdings"),
        _("A client's can be loaded once its firm has loaded that client."),
    )
    yield from _until_one_exists(
        actor,
        Trade.objects.all(),
        "trade-add",
        _("Register the first trade"),
        _("Each firm then names its client, and the buyer marks it for the depository."),
    )


SOURCES = (_own_key, _keys, _registers, _administrators, _business)
