"""Declaring a fail, and what follows it (CU 3.6.10, MEC 2.5.1.3)."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from brokers.complementation.sides import fractions_of
from exchange.core import clock, db, formats
from exchange.core.access import STAFF, SYSTEM, Actor, Faculty
from exchange.core.money import percent_of, simple_interest
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula
from exchange.listings.models import LOCAL_DEPOSITORIES, Security
from exchange.membership.models import Breach
from exchange.membership.standing import record_breach
from exchange.rulebook.book import Rulebook
from exchange.rulebook.dated import MINIMUM_WAGE
from exchange.trades.models import Direction
from exchange.trading import limits
from exchange.workflow.duties import drop_duties, duty, mark_done, open_duties
from exchange.workflow.kinds import DutyKind
from settlement.delivery.instructions import Instruction, accounts_of, instructions_for
from settlement.delivery.models import UNDELIVERED, Delivery, Route, State
from settlement.delivery.services import drop_repurchase
from settlement.delivery.transit import Transit
from settlement.fails import dated
from settlement.fails.dated import ARTICLE
from settlement.fails.models import Cause, Fail
from settlement.ledger.journal import balances
from settlement.ledger.models import Key
from settlement.liquidation import books
from settlement.netting.bookings import book as book_charges
from settlement.netting.bookings import rebook
from settlement.netting.models import Charge

CHOICE = DutyKind(
    "fail-choice",
    _("Extend or terminate a failed trade"),
    ARTICLE,
    frozenset({Faculty.COMPLEMENT}),
    needs_document=False,
    work_url="fail",
)
UNPAID = DutyKind(
    "unpaid-penalty", _("An unpaid penalty calls for suspension"), "MEC 1.1.7.1", STAFF, needs_document=False
)
ENFORCE = DutyKind(
    "close-out",
    _("Close out a failed trade"),
    "MEC 2.5.2.3.14",
    frozenset({Faculty.OPERATIONS}),
    needs_document=False,
    work_url="fail",
)
KEEP_OR_SELL = replace(
    CHOICE, name="keep-or-sell", title=_("Keep or sell an unpaid repo's securities"), article="CU 3.14.15"
)
INTEREST = Formula("late-interest", _("{gross:money} × {rate:percent} × {days} days ÷ 365"))
PENALTY = Formula(
    "penalty", _("The greater of {gross:money} × {rate:percent} and {wages} minimum wages of {wage:money}")
)


@transaction.atomic
def declare_fails(day: date) -> None:
    """Whatever is due on the day, undelivered, and past its cut-off."""
    books.hold()
    book, now = Rulebook(), clock.now()
    undelivered = Delivery.objects.filter(Delivery.due_on(day), state__in=UNDELIVERED).exclude(route=Route.CLEARED)
    begun = Q(trade__repo=None) | Q(trade__repo__delivery__state=State.SETTLED)  # or it ends with its repo
    late = [each for each in undelivered.filter(begun).select_related("trade") if now >= each.cut_off(book)]
    inspection = _Inspection(Delivery.objects.filter(pk__in=[each.pk for each in late]), day)
    record_fails([Fail(delivery=each, day=day, **inspection.causes(each)) for each in late])


class _Inspection:
    """Each side is judged by what it did and by what it could have delivered, whatever the other did."""

    def __init__(self, deliveries: QuerySet[Delivery], day: date) -> None:
        self.instructions = {each.delivery.pk: each for each in instructions_for(deliveries)}
        sides = list(Side.objects.filter(trade__in=deliveries.values("trade"), revision__gt=0))
        self.complemented, fractions = {(side.trade_id, side.direction) for side in sides}, fractions_of(sides)
        sales = {side.trade_id: fractions[side.pk] for side in sides if side.direction == Direction.SELL}
        for each in deliveries.exclude(pk__in=self.instructions).select_related(
            "trade"
        ):  # the sale alone can be judged
            holder = Key(each.seller_id, None, each.depository, each.trade.security_id)
            legs = [
                (holder._replace(client_id=part.client_id), -part.quantity) for part in sales.get(each.trade_id, ())
            ]
            self.instructions[each.pk] = Instruction(each, legs)
        everything = self.instructions.values()
        self.stock = {
            Route.NETTED: Transit(day).room(everything),
            Route.GROSS: balances(accounts_of(everything)),
        }

    def causes(self, delivery: Delivery) -> dict[str, str]:
        bought, sold = ((delivery.trade_id, side) in self.complemented for side in (Direction.BUY, Direction.SELL))
        if delivery.depository_says:
            return causes_given(delivery.depository_says)
        if delivery.route == Route.SPECIAL:  # each is answerable for what the other has not confirmed (CU 3.6.8.3)
            local = delivery.depository in LOCAL_DEPOSITORIES
            short = local and any(self.instructions[delivery.pk].shortfalls(self.stock[Route.GROSS]))
            buyer = {
                Cause.UNCONFIRMED: sold and not (delivery.cash_received_at or short)
            }  # a short seller cannot confirm
            seller = {Cause.NO_SECURITIES: short, Cause.UNCONFIRMED: bought and not delivery.securities_received_at}
        else:
            instruction = self.instructions[delivery.pk]
            cash, securities = instruction.shortfalls(self.stock[Route(delivery.route)])
            to_mark = delivery.awaits_mark and sold and Direction.SELL not in instruction.unknown
            buyer = {
                Cause.NO_ACCOUNT: Direction.BUY in instruction.unknown,
                Cause.NOT_MARKED: to_mark,
                Cause.NO_CASH: bool(cash),
            }
            seller = {Cause.NO_ACCOUNT: Direction.SELL in instruction.unknown, Cause.NO_SECURITIES: bool(securities)}
        return {
            name: next((cause for cause, holds in causes.items() if holds), "") if done else Cause.NOT_COMPLEMENTED
            for name, causes, done in (("buyer_cause", buyer, bought), ("seller_cause", seller, sold))
        }


def causes_given(reasons: str) -> dict[str, str]:
    """From an outside depository's reason codes. If they blame nobody, neither side earns a penalty."""
    codes = set(reasons.replace(",", " ").split())
    buyer, seller = Cause.NO_CASH * bool(codes & {"MONY", "CMON"}), Cause.NO_SECURITIES * bool(codes & {"LACK", "CLAC"})
    blamed = buyer or seller
    return {"buyer_cause": buyer if blamed else Cause.REFUSED, "seller_cause": seller if blamed else Cause.REFUSED}


def record_fails(fails: Sequence[Fail]) -> None:
    """Take the trades out of the net balance, count them against those at fault, and ask the innocent to choose."""
    if not fails:
        return
    book, pending = Rulebook(), [fail.delivery for fail in fails]
    rebook([each.trade for each in pending], day=None)
    Delivery.objects.filter(pk__in=[each.pk for each in pending]).update(
        state=State.FAILED, cash_short=None, securities_short=None
    )
    limits.restore(each.trade_id for each in pending)
    db.copy_in(fails)
    fails = list(
        Fail.objects.filter(pk__in=[each.pk for each in fails]).select_related(
            "delivery__trade", "delivery__buyer", "delivery__seller"
        )
    )
    for fail in fails:
        trade, following = fail.delivery.trade, book.calendar.add(fail.counts_from, 1)
        first = fail.delivery.fails.earliest("day").day if fail.delivery.extended else fail.day  # a trade counts once
        for member in fail.at_fault:
            record_breach(by=SYSTEM, member=member, kind=Breach.Kind.FAIL, day=first, note=trade.number)
        if trade.kind in (trade.Kind.TERM, trade.Kind.REPURCHASE):
            fail.outcome = Fail.Outcome.ENFORCING
            fail.save()
            due = book.calendar.add(fail.counts_from, book.value(dated.CLOSE_OUT_DAYS, fail.day))
            asked = duty(KEEP_OR_SELL, fail, due=fail.counts_from, member_id=trade.seller_id)
            open_duties([duty(ENFORCE, fail, due=due), *[asked] * fail.awaits_remedy])
        elif fail.delivery.extended or not fail.innocent:
            _terminate(fail, book)
        else:
            fail.choose_by = clock.at(following, book.value(dated.CHOOSE_BY, fail.day))
            fail.save()
            open_duties([duty(CHOICE, fail, due=following, member_id=fail.innocent.pk)])


def _terminate(fail: Fail, book: Rulebook) -> None:
    fail.outcome, gross = Fail.Outcome.TERMINATED, fail.delivery.trade.gross
    if fail.innocent:
        rate, wages, wage = (
            book.ruling(dated.PENALTY, fail.day),
            book.value(dated.LEAST_PENALTY, fail.day),
            book.value(MINIMUM_WAGE, fail.day),
        )
        fail.penalty = max(percent_of(gross, rate.value), wages * wage)
        fail.penalty_by = clock.at(book.calendar.add(fail.counts_from, 1), book.value(dated.PENALTY_BY, fail.day))
        fail.workings["penalty"] = PENALTY(gross=gross, rate=rate.value, wages=wages, wage=wage, **rate.source)
    fail.save()
    Delivery.objects.filter(pk=fail.delivery_id).update(state=State.TERMINATED)
    drop_repurchase(fail.delivery.trade)


@transaction.atomic
def terminate_the_silent() -> None:
    books.hold()
    book, lapsed = Rulebook(), list(Fail.objects.filter(outcome=Fail.Outcome.OPEN, choose_by__lt=clock.now()))
    for fail in lapsed:
        _terminate(fail, book)
    drop_duties(*lapsed, kind=CHOICE)


def signature(name: str, article: str) -> str:
    if not name.strip():
        raise Refusal("unsigned", gettext("A legal representative must decide."), article=article, field="signed_by")
    return name


def as_the_innocent(by: Actor, fail: Fail) -> Fail:
    by.require(Faculty.COMPLEMENT)
    books.hold()
    fail = Fail.visible_to(by).get(pk=fail.pk)
    if fail.innocent is None or fail.innocent.pk != by.member_id:
        raise Refusal("at-fault", gettext("This is for the side that kept its word."), article=ARTICLE)
    return fail


@transaction.atomic
def choose(*, by: Actor, fail: Fail, days: int, signed_by: str) -> None:
    """Grant so many more open days, or with zero terminate the trade."""
    fail, book = as_the_innocent(by, fail), Rulebook()
    if fail.outcome != Fail.Outcome.OPEN or not fail.choose_by or clock.now() > fail.choose_by:
        raise Refusal("choice-over", gettext("The time to choose is over."), article=ARTICLE)
    fail.signed_by = signature(signed_by, ARTICLE)
    mark_done(CHOICE, fail, by=by)
    (_extend(fail, days, book) if days else _terminate(fail, book))


def _extend(fail: Fail, days: int, book: Rulebook) -> None:
    delivery, longest = fail.delivery, book.value(dated.LONGEST_EXTENSION, fail.day)
    if delivery.trade.is_repo_leg:
        raise Refusal(
            "no-extension", gettext("A repo's first leg keeps its date."), article="MEC 2.5.3.1.5", field="days"
        )
    if delivery.trade.security.kind == Security.Kind.TES:
        raise Refusal("no-extension", gettext("A trade in TES cannot be extended."), article=ARTICLE, field="days")
    if not 0 < days <= longest:
        cause = gettext("An extension is of {most} open days at most.").format(most=longest)
        raise Refusal("no-extension", cause, article=ARTICLE, field="days")
    until = book.calendar.add(fail.counts_from, days)
    fail.outcome, fail.extended_to = Fail.Outcome.EXTENDED, until
    accrue_interest(fail, until, book)
    fail.save()
    # In a special settlement one side may already have paid directly, and gross it would pay again.
    route = Route.SPECIAL if delivery.route == Route.SPECIAL else Route.GROSS
    delivery.due, delivery.extended, delivery.route = until, True, route
    delivery.state = State.MARKED if delivery.marked_at else State.PENDING
    delivery.buyer_rejected, delivery.seller_rejected, delivery.depository_says = False, False, ""
    delivery.save()
    rebook([delivery.trade], day=until, depository=delivery.depository)


def accrue_interest(fail: Fail, until: date, book: Rulebook) -> Decimal:
    """Set the fail's interest and its working, without saving it."""
    rate = book.ruling(dated.REPO_INTEREST if fail.delivery.trade.repo_id else dated.LATE_INTEREST, fail.day)
    gross, days = fail.delivery.trade.gross, (until - fail.day).days
    fail.interest = interest = simple_interest(gross, rate.value, days)
    fail.workings["interest"] = INTEREST(gross=gross, rate=rate.value, days=days, **rate.source)
    return interest


def charge_interest(*, deliveries: Sequence[Delivery], day: date, **_signal: Any) -> None:
    """It is paid in the balance of the day on which the trade at last settles."""
    for fail in Fail.objects.filter(delivery__in=[each for each in deliveries if each.extended], interest__gt=0):
        if fail.innocent and fail.interest:
            parties = {"payer": fail.at_fault[0].pk, "payee": fail.innocent.pk}
            book_charges(Charge.between(Charge.Kind.INTEREST, fail.delivery.trade, fail.interest, day=day, **parties))


@transaction.atomic
def report_penalty(*, by: Actor, fail: Fail, paid: bool) -> None:
    """The penalty goes directly from one firm to the other, so only its creditor can say whether it came."""
    fail = as_the_innocent(by, fail)
    if not fail.penalty_by or fail.penalty_paid:
        raise Refusal("no-penalty", gettext("No penalty is outstanding."))
    if not paid and clock.now() <= fail.penalty_by:
        cause = gettext("It can be paid until {deadline}.").format(deadline=formats.moment(fail.penalty_by))
        raise Refusal("too-soon", cause, article=ARTICLE)
    fail.penalty_paid, (debtor,) = paid, fail.at_fault
    fail.save()
    if not paid:
        open_duties([duty(UNPAID, debtor, due=clock.today(), period=str(fail), member_id=debtor.pk)])
