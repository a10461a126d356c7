"""The day's work, from every part of the product."""

from collections.abc import Iterator
from datetime import date, datetime

from dateutil.relativedelta import relativedelta
from django.db.models import Count, Exists, Min, OuterRef, Q
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from brokers.aml.case_pages import WAITING
from brokers.aml.models import Case
from brokers.complementation.models import Side, Stage
from exchange.core import formats
from exchange.core.access import Actor, Faculty, may_open
from exchange.core.models import Restoration
from exchange.core.money import ZERO
from exchange.core.screens.views import url
from exchange.jobs.models import Job
from exchange.rulebook.book import Rulebook
from exchange.trades.dated import LONGEST_SPOT
from exchange.trading.models import Auction
from exchange.workflow.duties import queue_of
from exchange.workflow.duty_pages import work_url
from exchange.workflow.kinds import DUTY_KINDS
from exchange.workflow.models import Request
from exchange.workflow.services import waiting_for
from rueda.desks.closing import may_be_closed
from rueda.desks.todos.todo import Todo
from settlement.amendments.dated import COMPLEMENTATION_MONTHS
from settlement.clearing.models import Instruction, Package
from settlement.delivery.models import Delivery
from settlement.delivery.services import markable
from settlement.netting.bookings import pay_by
from settlement.netting.models import NetBalance
from settlement.netting.services import needs_netting
from settlement.offerings.models import Offering
from settlement.payments.positions import defaulters_on, left_to_pay
from settlement.payments.requests import PaymentNotice

_NOT_TERMINATED = ~Q(trade__delivery__state="terminated")


def _late_sides(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not actor.can(Faculty.COMPLEMENT):
        return
    sides = Side.visible_to(actor)
    late = sides.filter(Side.at_stage(Stage.LATE, now), _NOT_TERMINATED).aggregate(
        count=Count("id"), day=Min("trade_date")
    )
    if count := late["count"]:
        text = ngettext("{count} side missed its deadline", "{count} sides missed their deadline", count)
        detail = _("It now needs the exchange's approval.")
        yield Todo("bad", text.format(count=count), detail, _("See"), url("blotter", date=late["day"], stage="late"))


def _pending_sides(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not actor.can(Faculty.COMPLEMENT):
        return
    pending = Side.visible_to(actor).filter(Side.at_stage(Stage.PENDING, now))
    soonest = pending.aggregate(count=Count("id"), deadline=Min("trade__complement_by"), day=Min("trade_date"))
    if count := soonest["count"]:
        text = ngettext("{count} side to complement", "{count} sides to complement", count).format(count=count)
        left = formats.duration(soonest["deadline"] - now)
        detail = _("The first deadline is at {hour}, in {left}.").format(
            hour=formats.hour(soonest["deadline"]), left=left
        )
        yield Todo("wait", text, detail, _("Complement"), url("blotter", date=soonest["day"], stage="pending"))


def _unprinted_sides(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not actor.can(Faculty.COMPLEMENT):
        return
    months = rulebook.value(COMPLEMENTATION_MONTHS, now.date())  # a correction leaves a side to print again
    recent = Side.visible_to(actor).filter(trade_date__gte=now.date() - relativedelta(months=months, weeks=1))
    unprinted = recent.filter(Side.at_stage(Stage.LIQUIDATED, now)).order_by("trade_date")
    for day, count in unprinted.values_list("trade_date").annotate(Count("id")):
        text = ngettext("{count} side is ready to print", "{count} sides are ready to print", count)
        detail = _("Traded on {day}. Printing locks both sides.").format(day=formats.day(day))
        yield Todo("info", text.format(count=count), detail, _("Print"), url("blotter", date=day, stage="liquidated"))


def _late_members(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not actor.sees_every_firm:
        return
    late = Side.objects.filter(Side.at_stage(Stage.LATE, now), _NOT_TERMINATED).order_by("trade_date", "member__code")
    counts = late.values_list("member__code", "member__name", "trade_date").annotate(Count("id"))
    for code, name, day, count in counts[:8]:
        text = ngettext("{member} is late with {count} side", "{member} is late with {count} sides", count)
        detail = _("Traded on {day}. An uncomplemented trade cannot settle.").format(day=formats.day(day))
        where = url("blotter", date=day, stage="late", member=code)
        yield Todo("bad", text.format(member=f"{code} {name}", count=count), detail, _("See"), where)


def _netting(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not actor.can(Faculty.OPERATIONS):
        return
    calendar = rulebook.calendar
    today = calendar.following(now.date())
    for days_ahead in range(3):
        day = calendar.add(today, days_ahead)
        if needs_netting(day):
            text = _("Net the trades due on {day}").format(day=formats.day(day))
            detail = _("Trades have been liquidated that its balance does not include.")
            yield Todo("wait" if day == today else "info", text, detail, _("Open"), url("net-balances", date=day))


def _failed_jobs(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not may_open(actor, url("jobs")):
        return
    jobs = Job.visible_to(actor).filter(requested_at__date=now.date())
    redone = jobs.filter(
        kind=OuterRef("kind"), day=OuterRef("day"), id__gt=OuterRef("id"), member=None, state=Job.State.DONE
    )
    failed = jobs.filter(~Exists(redone), state=Job.State.FAILED)
    if count := failed.count():
        text = ngettext("{count} job failed today", "{count} jobs failed today", count).format(count=count)
        yield Todo("bad", text, _("Its error says why; it can be tried again."), _("See"), url("jobs", state="failed"))


def _requests(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    for request in waiting_for(actor)[:10]:
        detail = request.get_state_display()
        if request.deadline:
            detail += " · " + _("It expires in {left}.").format(left=formats.duration(request.deadline - now))
        where = request.get_absolute_url()
        if request.state == Request.State.DECISION and request.rules.decided_at:
            where = url(request.rules.decided_at, request.pk)
        yield Todo("wait", str(request), detail, _("Open"), where)


def _duties(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    by_kind = queue_of(actor).order_by().values_list("kind").annotate(Count("id"), first=Min("due"))
    checklists = 0
    for name, count, first in by_kind.order_by("first", "kind"):
        if first is None and not DUTY_KINDS[name].work_url:
            checklists += count
            continue
        tone, detail = _when_due(first, count, now.date())
        about = str(count)
        where = url("queue", kind=name)
        only = queue_of(actor).filter(kind=name).first() if count == 1 else None
        if only:
            about = only.label
            where = work_url(only)
        yield Todo(tone, f"{DUTY_KINDS[name].title}: {about}", detail, _("Open"), where)
    if checklists:
        text = ngettext("{count} document to collect", "{count} documents to collect", checklists)
        yield Todo(
            "info",
            text.format(count=checklists),
            _("For open applications and other checklists."),
            _("Open"),
            url("queue"),
        )


def _when_due(first: date | None, count: int, today: date) -> tuple[str, str]:
    """The tone and the sentence for `count` things, of which the earliest is due on `first`."""
    if first is None:
        return "info", ""
    if first < today:
        tone = "bad"
        sentence = ngettext("It was due on {day}.", "The first was due on {day}.", count)
    elif first == today:
        tone = "wait"
        sentence = ngettext("It is due today.", "The first is due today.", count)
    else:
        tone = "info"
        sentence = ngettext("It is due on {day}.", "The first is due on {day}.", count)
    return tone, sentence.format(day=formats.day(first))


def _cases(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if count := Case.visible_to(actor).filter(WAITING).count():
        text = ngettext("{count} case waits for you", "{count} cases wait for you", count).format(count=count)
        yield Todo("wait", text, _("Only this firm's compliance officers can see this."), _("Open"), url("cases"))


def _unmarked_purchases(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not actor.can(Faculty.COMPLEMENT):
        return
    if count := markable(actor).filter(Delivery.due_on(now.date())).count():
        text = ngettext(
            "{count} purchase to mark for the depository", "{count} purchases to mark for the depository", count
        )
        yield Todo(
            "wait", text.format(count=count), _("An unmarked trade fails at its cut-off."), _("Open"), url("deliveries")
        )
    spot = rulebook.open_days_after(now.date(), LONGEST_SPOT)
    later = markable(actor).filter(due__gt=now.date(), due__lte=spot).aggregate(count=Count("id"), day=Min("due"))
    if count := later["count"]:
        text = ngettext("{count} later purchase can be marked now", "{count} later purchases can be marked now", count)
        _tone, detail = _when_due(later["day"], count, now.date())
        yield Todo("info", text.format(count=count), detail, _("Open"), url("deliveries", date=later["day"]))


def _short_deliveries(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not actor.can(Faculty.COMPLEMENT):
        return
    short = Q(buyer=actor.member_id, cash_short__gt=0) | Q(seller=actor.member_id, securities_short__gt=0)
    if count := Delivery.objects.filter(short, Delivery.due_on(now.date())).count():
        text = ngettext("{count} delivery waits for your firm", "{count} deliveries wait for your firm", count)
        yield Todo("bad", text.format(count=count), _("It lacks cash or securities."), _("See"), url("control"))


def _payments(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not actor.can(Faculty.COMPLEMENT, Faculty.OPERATIONS):
        return
    today = now.date()
    balances = list(
        NetBalance.visible_to(actor).filter(netting__day=today, netting__current=True, netting__final=False)
    )
    if not balances:
        return
    defaulters = defaulters_on(today)
    deadline = pay_by(today)
    debts = [owed for member, owed in left_to_pay(balances, today).items() if member not in defaulters]
    tone = "wait" if now < deadline else "bad"
    figures = {"count": len(debts), "amount": formats.money(sum(debts, ZERO))}
    detail = _("Payment is due by {hour}.").format(hour=formats.hour(deadline))
    if actor.can(Faculty.OPERATIONS):
        if debts:
            text = ngettext(
                "{count} member has yet to pay $ {amount}", "{count} members have yet to pay $ {amount}", len(debts)
            )
            yield Todo(tone, text.format(**figures), detail, _("See"), url("control"))
        if may_be_closed(today):
            yield Todo(
                "wait", _("Close the day"), _("Whoever still owes is then in default."), _("Open"), url("closing")
            )
    elif debts:
        text = _("Pay $ {amount} of today's net balance").format(**figures)
        if notice := PaymentNotice.unconfirmed(today).filter(member=actor.member_id).first():
            yield Todo(
                "info", text, _("The exchange has yet to confirm your payment."), _("See"), notice.get_absolute_url()
            )
        else:
            yield Todo(tone, text, detail, _("Report a payment"), url("payment-report", date=today))


def _packages(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if actor.can(Faculty.CUSTODY):
        for package in Package.objects.filter(agent=actor.member_id, state=Package.State.TRANSFERRED)[:10]:
            detail = _("Admit it by {deadline}.").format(deadline=formats.moment(package.admit_by))
            yield Todo("wait", f"{package} · {package.member}", detail, _("Open"), package.get_absolute_url())


def _late_instructions(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not may_open(actor, url("instructions")):
        return
    late = Instruction.visible_to(actor).filter(outstanding__lt=0, day__lt=now.date())
    if count := late.count():
        text = ngettext(
            "{count} late delivery to the clearing house", "{count} late deliveries to the clearing house", count
        )
        yield Todo(
            "bad", text.format(count=count), _("Its cash is withheld."), _("See"), url("instructions", state="late")
        )


def _auctions(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not actor.can(Faculty.TRADE):
        return
    for auction in Auction.visible_to(actor).filter(closed=False):
        if auction.member_id == actor.member_id:
            detail = _("Award it by {hour}.").format(hour=formats.hour(auction.award_by))
        elif now < auction.closes_at:
            detail = _("Your firm may answer until {hour}.").format(hour=formats.hour(auction.closes_at))
        else:
            continue
        yield Todo("wait", str(auction), detail, _("Open"), auction.get_absolute_url())


def _offerings(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if actor.can(Faculty.TRADE, Faculty.OPERATIONS):
        for offering in Offering.objects.filter(day__lte=now.date()).exclude(stage__in=Offering.ENDED):
            yield Todo("wait", str(offering), offering.get_stage_display(), _("Open"), offering.get_absolute_url())


def _paused_messages(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if actor.can(Faculty.OPERATIONS) and Restoration.pausing().exists():
        text = _("Sending is paused after a restore")
        detail = _("No message goes to a depository or the bank until you resume it.")
        yield Todo("bad", text, detail, _("Open"), url("messages"))


SOURCES = (
    _paused_messages,
    _auctions,
    _offerings,
    _cases,
    _packages,
    _late_instructions,
    _unmarked_purchases,
    _short_deliveries,
    _late_sides,
    _pending_sides,
    _unprinted_sides,
    _payments,
    _requests,
    _duties,
    _late_members,
    _netting,
    _failed_jobs,
)
