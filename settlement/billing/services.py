"""Billing a month, and what is then paid or credited."""

import uuid
from datetime import date, timedelta
from decimal import ROUND_CEILING, Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Outcome, check_figure
from exchange.core.calendar import month_of
from exchange.core.models import Counter
from exchange.core.money import PERCENT, ZERO, percent_of, plain
from exchange.core.refusals import Problems, Refusal
from exchange.listings.models import Issuer
from exchange.listings.services import Securities
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.rulebook.requests import RuleChange, propose_rule_value
from exchange.workflow.models import Request
from settlement.billing import dated, lines
from settlement.billing.models import Bill, Credit, IssueSize, Line
from settlement.liquidation.dated import PAPER_FEE, VAT


@transaction.atomic
def bill_month(*, by: Actor, month: date) -> Outcome[Bill]:
    """Whoever is billed already stays so.

    One whose fee lacks a figure is left out with a warning, to be billed later.
    """
    by.require(Faculty.OPERATIONS)
    db.lock("billing")
    (month, last), book, outcome, problems = month_of(month), Rulebook(), Outcome[Bill](), Problems()
    if last >= clock.today():
        raise Refusal("too-soon", _("A month is billed once it has ended."), article="CU 7.1.1", field="month")
    outcome.unchanged = list(Bill.objects.filter(month=month))
    billed = {each.payer for each in outcome.unchanged}
    payers: list[Member | Issuer] = [*Member.objects.all(), *Issuer.objects.all()]
    for payer in (each for each in payers if each not in billed):
        with problems.at(None):
            owed = list(
                lines.of_member(payer, month, book)
                if isinstance(payer, Member)
                else lines.of_issuer(payer, month, book)
            )
            outcome.created += [_issue(payer, month, owed, book)] if owed else []
    outcome.warnings = problems
    return outcome


def _issue(payer: Member | Issuer, month: date, owed: list[Line], book: Rulebook) -> Bill:
    today = clock.today()
    for each in owed:  # a contribution to the fund is no service
        each.vat = ZERO if each.concept == Line.Concept.FUND else percent_of(each.amount, book.value(VAT, month))
    total = sum((each.amount + each.vat for each in owed), ZERO)
    bill = Bill(
        number=Counter.take("bills")[0],
        month=month,
        issued_on=today,
        total=total,
        owed=total,
        **{payer._meta.model_name or "": payer},
    )
    bill.due = book.calendar.following(today + timedelta(days=book.value(dated.DUE_DAYS, today)))
    bill.save()
    for each in owed:
        each.bill = bill
    db.copy_in(owed)
    return bill


@transaction.atomic
def record_credit(*, by: Actor, bill: Bill, kind: str, amount: Decimal, reference: str, key: str = "") -> None:
    """A payment is for operations to record, and a credit note for a legal representative."""
    by.require(Faculty.LEGAL if kind == Credit.Kind.NOTE else Faculty.OPERATIONS)
    bill = Bill.objects.select_for_update().get(pk=bill.pk)
    if Credit.objects.filter(key=(key := f"{bill.pk}:{key or uuid.uuid4().hex}")).exists():
        return
    bill.owed -= check_figure(amount, field="amount", places=2, most=bill.owed)
    bill.save()
    Credit.objects.create(bill=bill, key=key, day=clock.today(), kind=kind, amount=amount, reference=reference)
    if bill.due < clock.today():
        Issuer.objects.filter(pk=bill.issuer_id or 0, in_arrears=True).exclude(pk__in=_overdue(clock.today())).update(
            in_arrears=False
        )


def _overdue(day: date) -> Any:
    return Bill.objects.filter(owed__gt=0, due__lt=day).exclude(issuer=None).values("issuer")


def mark_arrears(day: date) -> None:
    """They then show on the issuer's applications for listing."""
    Issuer.objects.filter(pk__in=_overdue(day), in_arrears=False).update(in_arrears=True)


def set_issue_size(*, by: Actor, mnemonic: str, **amounts: Decimal) -> None:
    by.require(Faculty.OPERATIONS)
    checked = {name: check_figure(each, field=name, places=2, least=0) for name, each in amounts.items()}
    IssueSize.objects.update_or_create(security=Securities({mnemonic}).get(mnemonic), defaults=checked)


@transaction.atomic
def propose_indexation(*, by: Actor, ipc: Decimal, since: date) -> list[Request]:
    """Each tariff of the day before, raised by last year's IPC and rounded up to the peso (MEC 1.1.3.5).

    Another person approves.
    """
    growth, book, before = (
        1 + check_figure(ipc, field="ipc", places=2, most=100) * PERCENT,
        Rulebook(),
        since - timedelta(days=1),
    )

    def raised(amount: Decimal) -> Decimal:
        return (amount * growth).to_integral_value(ROUND_CEILING)

    values = {rule.key: plain(raised(book.value(rule, before))) for rule in dated.INDEXED}
    values[PAPER_FEE.key] = "\n".join(  # its percentage is so many pesos a million
        f"{each.up_to or ''}; {raised(each.fixed)}; {plain(raised(each.percent * 10_000) / 10_000)}"
        for each in book.value(PAPER_FEE, before)
    )
    asked = Request.objects.filter(
        kind=RuleChange.name,
        state__in=(*Request.OPEN, Request.State.APPROVED),
        data__since__startswith=str(since.year),
        data__article__startswith="IPC",
    )
    known = set(asked.values_list("data__key", flat=True))
    article = f"IPC {formats.percent(ipc)}"
    return [
        propose_rule_value(by=by, key=key, since=since, value=value, article=article)
        for key, value in values.items()
        if key not in known
    ]
