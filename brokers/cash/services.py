"""Recording cash, and exempting the clients who live by it."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from brokers.cash import dated
from brokers.cash.doubts import doubts_of_cash
from brokers.cash.models import CashTransaction, Exemption
from brokers.clients.models import Client
from brokers.clients.standing import KEEPERS
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.doubts import raise_doubts
from exchange.core.models import Counter
from exchange.core.refusals import Refusal, require_reason
from exchange.membership.models import Official
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import duty, open_duties, still_open
from exchange.workflow.kinds import DutyKind

Control = CashTransaction.Control
SIGNED_FORM = DutyKind("cash-form", gettext_lazy("The cash form, signed"), "CU 2.2.3.4", KEEPERS)


@transaction.atomic
def record_cash(*, by: Actor, client: Client, key: str = "", **details: Any) -> CashTransaction:
    """`details` are the transaction's own fields. From either threshold on, those of annex 2 are required."""
    by.require(*KEEPERS)
    client = Client.visible_to(by).get(pk=client.pk)
    db.lock(f"cash:{client.member_id}")
    key = by.key(key)
    if same := CashTransaction.objects.filter(key=key).first():
        if (same.client, same.amount) != (client, details["amount"]):
            raise Refusal("key-reused", _("This form was already sent with other data. Open it afresh."))
        return same
    cash = CashTransaction(member_id=client.member_id, client=client, key=key, **details)
    cash.at = cash.at or clock.now()
    if cash.at > clock.now():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.moment(cash.at)), field="at")
    check_figure(cash.amount, field="amount", places=2)
    cash.name_people(client)
    if cash.orderer_document == client.document:
        _default_to_clients_contact(cash)
    cash.control = _control(cash)
    if cash.needs_form:
        _require_form_details(cash)
    raise_doubts(doubts_of_cash(cash))
    (cash.number,) = Counter.take(f"cash:{client.member_id}")
    cash.recorded_by_id = by.operator_id or 0
    cash.save()
    if cash.needs_form:
        open_duties([duty(SIGNED_FORM, cash, due=clock.today(), member_id=cash.member_id)])
    return cash


def _default_to_clients_contact(cash: CashTransaction) -> None:
    client = cash.client
    address = ", ".join(part for part in (client.address, client.city) if part)
    cash.orderer_address = cash.orderer_address or address[:200]
    cash.orderer_phone = cash.orderer_phone or client.phone


def _require_form_details(cash: CashTransaction) -> None:
    for name in ("place", "orderer_address", "orderer_phone"):
        if not getattr(cash, name):
            cause = _("This much cash needs the form of annex 2, which asks for this.")
            raise Refusal("form-needed", cause, article="CU 2.2.3.4", field=name)


def _control(cash: CashTransaction) -> str:
    """Which reporting threshold a new transaction reaches. Cash in and cash out both count towards the month.

    With thresholds of 10 and 50 million, five deposits of 9 million reach neither. A sixth makes 54: accumulated.
    """
    day = timezone.localdate(cash.at)
    rulebook = Rulebook()
    if any(exemption.covers(cash.at) for exemption in cash.client.exemptions.all()):
        return Control.EXEMPT
    if cash.amount >= rulebook.value(dated.SINGLE, day):
        return Control.SINGLE
    of_month = cash.client.cash.filter(at__year=day.year, at__month=day.month, void_because="")
    so_far = of_month.exclude(control=Control.EXEMPT).aggregate(total=Sum("amount", default=0))["total"]
    if so_far + cash.amount >= rulebook.value(dated.MONTHLY, day):
        return Control.ACCUMULATED
    return Control.NONE


@transaction.atomic
def void_cash(*, by: Actor, cash: CashTransaction, reason: str) -> None:
    """Only a compliance officer takes a transaction out of the reports."""
    by.require(Faculty.COMPLIANCE)
    require_reason(reason)
    CashTransaction.visible_to(by).filter(pk=cash.pk, void_because="").update(void_because=reason)
    still_open(cash).filter(member=by.member_id).update(dropped=True)


def representatives(actor: Actor) -> QuerySet[Official]:
    return Official.visible_to(actor).filter(role=Official.Role.LEGAL, left_on=None)


@transaction.atomic
def exempt_client(*, by: Actor, client: Client, authorised_by: Official, reason: str) -> Exemption:
    by.require(Faculty.COMPLIANCE)
    client = Client.visible_to(by).select_for_update().get(pk=client.pk)
    if authorised_by not in representatives(by):
        cause = _("Only one of the firm's legal representatives can exempt a client.")
        raise Refusal("not-representative", cause, article="CU 2.2.3.2", field="authorised_by")
    in_force = client.exemptions.filter(ends_at=None).first()
    return in_force or client.exemptions.create(authorised_by=authorised_by, reason=reason, starts_at=clock.now())


@transaction.atomic
def end_exemption(*, by: Actor, exemption: Exemption, reason: str) -> None:
    by.require(Faculty.COMPLIANCE)
    Exemption.visible_to(by).get(pk=exemption.pk).lift(reason)
