"""Billing a month, and what is then paid or credited."""

import uuid
from datetime import date, timedelta
from decimal import ROUND_CEILING, Decimal

from django.db import transaction
from django.db.models import QuerySet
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
    """Issue the month's statement to each member and issuer that owes something and has none yet.

    One whose fee lacks a figure is left out with a warning, to be billed later.
    """
    by.require(Faculty.OPERATIONS)
    db.lock("billing")
    month, last_day = month_of(month)
    if last_day >= clock.today():
        raise Refusal("too-soon", _("A month is billed once it has ended."), article="CU 7.1.1", field="month")
    rulebook = Rulebook()
    problems = Problems()
    outcome = Outcome[Bill]()
    outcome.unchanged = list(Bill.objects.filter(month=month))
    billed = {bill.payer for bill in outcome.unchanged}
    payers: list[Member | Issuer] = [*Member.objects.all(), *Issuer.objects.all()]
    for payer in payers:
        if payer in billed:
            continue
        with problems.at(None):
            if owed := _lines_for(payer, month, rulebook):
                outcome.created.append(_issue(payer, month, owed, rulebook))
    outcome.warnings = problems
    return outcome


def _lines_for(payer: Member | Issuer, month: date, rulebook: Rulebook) -> list[Line]:
    if isinstance(payer, Member):
        return list(lines.of_member(payer, month, rulebook))
    return list(lines.of_issuer(payer, month, rulebook))


def _issue(payer: Member | Issuer, month: date, owed: list[Line], rulebook: Rulebook) -> Bill:
    today = clock.today()
    for line in owed:
        is_service = line.concept != Line.Concept.FUND  # a contribution to the fund bears no VAT
        line.vat = percent_of(line.amount, rulebook.value(VAT, month)) if is_service else ZERO
    total = sum((line.amount + line.vat for line in owed), ZERO)
    (number,) = Counter.take("bills")
    bill = Bill(number=number, month=month, issued_on=today, total=total, owed=total)
    if isinstance(payer, Member):
        bill.member = payer
    else:
        bill.issuer = payer
    bill.due = rulebook.calendar.following(today + timedelta(days=rulebook.value(dated.DUE_DAYS, today)))
    bill.save()
    for line in owed:
        line.bill = bill
    db.copy_in(owed)
    return bill


@transaction.atomic
def record_credit(*, by: Actor, bill: Bill, kind: str, amount: Decimal, reference: str, key: str = "") -> None:
    """A payment is for operations to record, and a credit note for a legal representative."""
    by.require(Faculty.LEGAL if kind == Credit.Kind.NOTE else Faculty.OPERATIONS)
    bill = Bill.objects.select_for_update().get(pk=bill.pk)
    key = f"{bill.pk}:{key or uuid.uuid4().hex}"
    if Credit.objects.filter(key=key).exists():
        return
    bill.owed -= check_figure(amount, field="amount", places=2, most=bill.owed)
    bill.save()
    Credit.objects.create(bill=bill, key=key, day=clock.today(), kind=kind, amount=amount, reference=reference)
    if bill.due < clock.today():
        flagged_issuer = Issuer.objects.filter(pk=bill.issuer_id or 0, in_arrears=True)
        flagged_issuer.exclude(pk__in=_overdue(clock.today()).values("issuer")).update(in_arrears=False)


def _overdue(day: date) -> QuerySet[Bill]:
    """The issuers' statements that are unpaid and past due."""
    return Bill.objects.filter(owed__gt=0, due__lt=day).exclude(issuer=None)


def flag_arrears(day: date) -> None:
    """Flag the issuers with an overdue statement. It then shows on their applications for listing."""
    Issuer.objects.filter(pk__in=_overdue(day).values("issuer"), in_arrears=False).update(in_arrears=True)


mark_arrears = flag_arrears  # its released name


def set_issue_size(*, by: Actor, mnemonic: str, **amounts: Decimal) -> None:
    """Record the amounts `offered` and `outstanding`, on which a bond's listing and upkeep are charged."""
    by.require(Faculty.OPERATIONS)
    checked = {name: check_figure(amount, field=name, places=2, least=0) for name, amount in amounts.items()}
    IssueSize.objects.update_or_create(security=Securities({mnemonic}).get(mnemonic), defaults=checked)


@transaction.atomic
def propose_indexation(*, by: Actor, ipc: Decimal, since: date) -> list[Request]:
    """Each tariff of the day before, raised by last year's IPC and rounded up to the peso (MEC 1.1.3.5).

    Another person approves.
    """
    growth = 1 + check_figure(ipc, field="ipc", places=2, most=100) * PERCENT
    rulebook = Rulebook()
    before = since - timedelta(days=1)

    def raised(amount: Decimal) -> Decimal:
        return (amount * growth).to_integral_value(ROUND_CEILING)

    values = {rule.key: plain(raised(rulebook.value(rule, before))) for rule in dated.INDEXED}
    bands = []
    for band in rulebook.value(PAPER_FEE, before):
        pesos_a_million = raised(band.percent * 10_000)  # this, not the percentage, is what is rounded
        bands.append(f"{band.up_to or ''}; {raised(band.fixed)}; {plain(pesos_a_million / 10_000)}")
    values[PAPER_FEE.key] = "\n".join(bands)
    of_this_year = Request.objects.filter(
        kind=RuleChange.name,
        state__in=(*Request.OPEN, Request.State.APPROVED),
        data__since__startswith=str(since.year),
        data__article__startswith="IPC",
    )
    already_proposed = set(of_this_year.values_list("data__key", flat=True))
    article = f"IPC {formats.percent(ipc)}"
    return [
        propose_rule_value(by=by, key=key, since=since, value=value, article=article)
        for key, value in values.items()
        if key not in already_proposed
    ]
