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

from brokers.complementation.models import Fraction, Side
from brokers.complementation.sides import fractions_of
from exchange.core import clock, db, formats
from exchange.core.access import STAFF, SYSTEM, Actor, Faculty
from exchange.core.money import percent_of, simple_interest
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula
from exchange.listings.models import LOCAL_DEPOSITORIES, Security
from exchange.members.models import Member
from exchange.membership.models import Breach
from exchange.membership.standing import record_breach
from exchange.rulebook.book import Rulebook
from exchange.rulebook.dated import MINIMUM_WAGE
from exchange.trades.models import Direction
from exchange.trades.redemption import require_before_maturity
from exchange.trading import limits
from exchange.workflow.duties import drop_duties, duty, mark_done, open_duties
from exchange.workflow.kinds import DutyKind
from settlement.delivery.endings import end_without_fault, terminate
from settlement.delivery.instructions import Instruction, accounts_of, instructions_for
from settlement.delivery.models import UNDELIVERED, Delivery, Excuse, Route, State
from settlement.delivery.services import drop_repurchase
from settlement.delivery.signals import instructions_drafted
from settlement.delivery.transit import Transit
from settlement.fails import dated
from settlement.fails.dated import ARTICLE
from settlement.fails.models import Cause, Fail
from settlement.fails.signals import trades_failing
from settlement.ledger.journal import balances
from settlement.ledger.models import Key
from settlement.liquidation import books
from settlement.netting.bookings import book_differences, open_balance, rebook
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
    """Fail whatever is due on the day, undelivered, and past its cut-off."""
    books.hold()
    rulebook = Rulebook()
    now = clock.now()
    undelivered = Delivery.objects.filter(Delivery.due_on(day), state__in=UNDELIVERED).exclude(route=Route.CLEARED)
    # A repurchase whose first leg never settled does not fail: it ends with its repo.
    can_fail = undelivered.filter(Q(trade__repo=None) | Q(trade__repo__delivery__state=State.SETTLED))
    late = [delivery for delivery in can_fail.select_related("trade") if now >= delivery.cut_off(rulebook)]
    inspection = Inspection(Delivery.objects.filter(pk__in=[delivery.pk for delivery in late]), day)
    record_fails([Fail(delivery=delivery, day=day, **inspection.causes(delivery)) for delivery in late])


class Inspection:
    """Each side is judged by what it did and by what it could have delivered, whatever the other did."""

    def __init__(self, deliveries: QuerySet[Delivery], day: date) -> None:
        self.instructions = {instruction.delivery.pk: instruction for instruction in instructions_for(deliveries)}
        sides = list(Side.objects.filter(trade__in=deliveries.values("trade"), revision__gt=0))
        self.complemented = {(side.trade_id, side.direction) for side in sides}
        fractions = fractions_of(sides)
        sales = {side.trade_id: fractions[side.pk] for side in sides if side.direction == Direction.SELL}
        unliquidated = deliveries.exclude(pk__in=self.instructions).select_related("trade")
        sales_alone = [_sale_alone(delivery, sales.get(delivery.trade_id, [])) for delivery in unliquidated]
        instructions_drafted.send(Delivery, instructions=sales_alone)
        self.instructions |= {sale.delivery.pk: sale for sale in sales_alone}
        instructions = self.instructions.values()
        self.stock = {
            Route.NETTED: Transit(day).room(instructions),
            Route.GROSS: balances(accounts_of(instructions)),
        }

    def causes(self, delivery: Delivery) -> dict[str, str]:
        """The `buyer_cause` and `seller_cause` of its fail. A side that is not at fault has an empty one."""
        if delivery.depository_says:
            return causes_given(delivery.depository_says)
        return {"buyer_cause": self._buyer_cause(delivery), "seller_cause": self._seller_cause(delivery)}

    def _buyer_cause(self, delivery: Delivery) -> str:
        if not self._is_complemented(delivery, Direction.BUY):
            return Cause.NOT_COMPLEMENTED
        sale_complemented = self._is_complemented(delivery, Direction.SELL)
        if delivery.route == Route.SPECIAL:
            # Each firm answers for what the other has not confirmed (CU 3.6.8.3), but a short seller cannot confirm.
            seller_could_confirm = sale_complemented and not self._is_short_in_special(delivery)
            return Cause.UNCONFIRMED if seller_could_confirm and not delivery.cash_received_at else ""
        instruction = self.instructions[delivery.pk]
        if Direction.BUY in instruction.unknown:
            return Cause.NO_ACCOUNT
        if delivery.awaits_mark and sale_complemented and Direction.SELL not in instruction.unknown:
            return Cause.NOT_MARKED
        cash_short, _securities_short = instruction.shortfalls(self.stock[Route(delivery.route)])
        return Cause.NO_CASH if cash_short else ""

    def _seller_cause(self, delivery: Delivery) -> str:
        if not self._is_complemented(delivery, Direction.SELL):
            return Cause.NOT_COMPLEMENTED
        if delivery.route == Route.SPECIAL:
            if self._is_short_in_special(delivery):
                return Cause.NO_SECURITIES
            buyer_could_confirm = self._is_complemented(delivery, Direction.BUY)
            return Cause.UNCONFIRMED if buyer_could_confirm and not delivery.securities_received_at else ""
        instruction = self.instructions[delivery.pk]
        if Direction.SELL in instruction.unknown:
            return Cause.NO_ACCOUNT
        _cash_short, securities_short = instruction.shortfalls(self.stock[Route(delivery.route)])
        return Cause.NO_SECURITIES if securities_short else ""

    def _is_complemented(self, delivery: Delivery, direction: str) -> bool:
        return (delivery.trade_id, direction) in self.complemented

    def _is_short_in_special(self, delivery: Delivery) -> bool:
        """Whether the seller lacks the securities. The ledger knows that only at a local depository."""
        if delivery.depository not in LOCAL_DEPOSITORIES:
            return False
        return any(self.instructions[delivery.pk].shortfalls(self.stock[Route.GROSS]))


def _sale_alone(delivery: Delivery, fractions: Sequence[Fraction]) -> Instruction:
    """A trade that is not liquidated has no instruction, but what its seller had to deliver can still be judged."""
    legs = []
    for fraction in fractions:
        account = Key(delivery.seller_id, fraction.client_id, delivery.depository, delivery.trade.security_id)
        legs.append((account, -fraction.quantity))
    return Instruction(delivery, legs)


def causes_given(reasons: str) -> dict[str, str]:
    """From an outside depository's reason codes. If they blame nobody, neither side earns a penalty."""
    codes = set(reasons.replace(",", " ").split())
    lacked_cash = "MONY" in codes or "CMON" in codes
    lacked_securities = "LACK" in codes or "CLAC" in codes
    if not (lacked_cash or lacked_securities):
        return {"buyer_cause": Cause.REFUSED, "seller_cause": Cause.REFUSED}
    return {
        "buyer_cause": Cause.NO_CASH.value if lacked_cash else "",
        "seller_cause": Cause.NO_SECURITIES.value if lacked_securities else "",
    }


def record_fails(fails: Sequence[Fail]) -> None:
    """Take the trades out of the net balance, count them against those at fault, and ask the innocent to choose."""
    fails = _end_the_excused(fails)
    if not fails:
        return
    rulebook = Rulebook()
    deliveries = [fail.delivery for fail in fails]
    rebook([delivery.trade for delivery in deliveries], day=None)
    failed = Delivery.objects.filter(pk__in=[delivery.pk for delivery in deliveries])
    failed.update(state=State.FAILED, cash_short=None, securities_short=None)
    limits.restore(delivery.trade_id for delivery in deliveries)
    db.copy_in(fails)
    stored = Fail.objects.filter(pk__in=[fail.pk for fail in fails])
    for fail in stored.select_related("delivery__trade", "delivery__buyer", "delivery__seller"):
        _record_breaches(fail)
        trade = fail.delivery.trade
        if trade.kind in (trade.Kind.TERM, trade.Kind.REPURCHASE):
            _begin_close_out(fail, rulebook)
        elif fail.delivery.extended or not fail.innocent:
            _terminate(fail, rulebook)
        else:
            _offer_choice(fail, fail.innocent, rulebook)
            _drop_repurchase_if_due(fail, rulebook)


def _end_the_excused(fails: Sequence[Fail]) -> list[Fail]:
    """Nobody is at fault for not returning paper that it never received. Gives the fails that remain."""
    answers: Sequence[tuple[object, Any]] = trades_failing.send(Fail, fails=fails)
    excused: set[int] = set()
    for _receiver, delivery_ids in answers:
        excused.update(delivery_ids)
    end_without_fault([fail.delivery for fail in fails if fail.delivery_id in excused], Excuse.NEVER_RECEIVED)
    return [fail for fail in fails if fail.delivery_id not in excused]


def _drop_repurchase_if_due(fail: Fail, rulebook: Rulebook) -> None:
    """A first leg is never extended, so a repurchase that is already due does not keep its day open for the choice."""
    trade = fail.delivery.trade
    if trade.kind != trade.Kind.REPO:
        return
    repurchase = Delivery.objects.get(trade__repo=trade)
    if rulebook.calendar.following(repurchase.due) <= fail.counts_from:
        drop_repurchase(trade)


def _record_breaches(fail: Fail) -> None:
    """A trade that fails again after its extension counts once, on the day of its first fail."""
    delivery = fail.delivery
    first_day = delivery.fails.earliest("day").day if delivery.extended else fail.day
    for member in fail.at_fault:
        record_breach(by=SYSTEM, member=member, kind=Breach.Kind.FAIL, day=first_day, note=delivery.trade.number)


def _begin_close_out(fail: Fail, rulebook: Rulebook) -> None:
    """Staff sell out or buy in. An unpaid repo's buyer, who is the repurchase's seller, may keep the securities."""
    fail.outcome = Fail.Outcome.ENFORCING
    fail.save()
    due = rulebook.calendar.add(fail.counts_from, rulebook.value(dated.CLOSE_OUT_DAYS, fail.day))
    duties = [duty(ENFORCE, fail, due=due)]
    if fail.awaits_remedy:
        duties.append(duty(KEEP_OR_SELL, fail, due=fail.counts_from, member_id=fail.delivery.trade.seller_id))
    open_duties(duties)


def _offer_choice(fail: Fail, innocent: Member, rulebook: Rulebook) -> None:
    next_day = rulebook.calendar.add(fail.counts_from, 1)
    fail.choose_by = clock.at(next_day, rulebook.value(dated.CHOOSE_BY, fail.day))
    fail.save()
    open_duties([duty(CHOICE, fail, due=next_day, member_id=innocent.pk)])


def _terminate(fail: Fail, rulebook: Rulebook) -> None:
    """End the trade. If one firm alone is at fault, it owes the other a penalty."""
    fail.outcome = Fail.Outcome.TERMINATED
    if fail.innocent:
        gross = fail.delivery.trade.gross
        rate = rulebook.ruling(dated.PENALTY, fail.day)
        wages = rulebook.value(dated.LEAST_PENALTY, fail.day)
        wage = rulebook.value(MINIMUM_WAGE, fail.day)
        fail.penalty = max(percent_of(gross, rate.value), wages * wage)
        next_day = rulebook.calendar.add(fail.counts_from, 1)
        fail.penalty_by = clock.at(next_day, rulebook.value(dated.PENALTY_BY, fail.day))
        fail.workings["penalty"] = PENALTY(gross=gross, rate=rate.value, wages=wages, wage=wage, **rate.source)
    fail.save()
    terminate(Delivery.objects.filter(pk=fail.delivery_id))
    drop_repurchase(fail.delivery.trade)


@transaction.atomic
def terminate_the_silent() -> None:
    """Terminate each failed trade whose innocent firm let its time to choose run out."""
    books.hold()
    rulebook = Rulebook()
    lapsed = list(Fail.objects.filter(outcome=Fail.Outcome.OPEN, choose_by__lt=clock.now()))
    for fail in lapsed:
        _terminate(fail, rulebook)
    drop_duties(*lapsed, kind=CHOICE)


def signature(name: str, article: str) -> str:
    """The name of the legal representative who decides, which cannot be blank."""
    if not name.strip():
        raise Refusal("unsigned", gettext("A legal representative must decide."), article=article, field="signed_by")
    return name


def as_the_innocent(by: Actor, fail: Fail) -> Fail:
    """Hold the books and read the fail afresh, refusing anyone but a clerk of the firm that is not at fault."""
    by.require(Faculty.COMPLEMENT)
    books.hold()
    fail = Fail.visible_to(by).get(pk=fail.pk)
    if fail.innocent is None or fail.innocent.pk != by.member_id:
        raise Refusal("at-fault", gettext("This is for the side that kept its word."), article=ARTICLE)
    return fail


@transaction.atomic
def choose(*, by: Actor, fail: Fail, days: int, signed_by: str) -> None:
    """The innocent firm grants so many more open days, or with zero terminates the trade."""
    fail = as_the_innocent(by, fail)
    rulebook = Rulebook()
    if fail.outcome != Fail.Outcome.OPEN or not fail.choose_by or clock.now() > fail.choose_by:
        raise Refusal("choice-over", gettext("The time to choose is over."), article=ARTICLE)
    fail.signed_by = signature(signed_by, ARTICLE)
    mark_done(CHOICE, fail, by=by)
    if days:
        _extend(fail, days, rulebook)
    else:
        _terminate(fail, rulebook)


def _extend(fail: Fail, days: int, rulebook: Rulebook) -> None:
    delivery = fail.delivery
    longest = rulebook.value(dated.LONGEST_EXTENSION, fail.day)
    if delivery.trade.is_repo_leg:
        raise Refusal(
            "no-extension", gettext("A repo's first leg keeps its date."), article="MEC 2.5.3.1.5", field="days"
        )
    if delivery.trade.security.kind == Security.Kind.TES:
        raise Refusal("no-extension", gettext("A trade in TES cannot be extended."), article=ARTICLE, field="days")
    if not 0 < days <= longest:
        cause = gettext("An extension is of {most} open days at most.").format(most=longest)
        raise Refusal("no-extension", cause, article=ARTICLE, field="days")
    until = rulebook.calendar.add(fail.counts_from, days)
    require_before_maturity(delivery.trade.security, until, field="days")
    fail.outcome = Fail.Outcome.EXTENDED
    fail.extended_to = until
    accrue_interest(fail, until, rulebook)
    fail.save()
    # In a special settlement one side may already have paid directly, and gross it would pay again.
    if delivery.route != Route.SPECIAL:
        delivery.route = Route.GROSS
    delivery.due = until
    delivery.extended = True
    delivery.state = State.MARKED if delivery.marked_at else State.PENDING
    delivery.buyer_rejected = False
    delivery.seller_rejected = False
    delivery.depository_says = ""
    delivery.save()
    rebook([delivery.trade], day=until, depository=delivery.depository)


def accrue_interest(fail: Fail, until: date, book: Rulebook) -> Decimal:
    """Set the fail's interest and its working, without saving it."""
    rate = book.ruling(dated.REPO_INTEREST if fail.delivery.trade.repo_id else dated.LATE_INTEREST, fail.day)
    gross = fail.delivery.trade.gross
    days = (until - fail.day).days
    interest = simple_interest(gross, rate.value, days)
    fail.interest = interest
    fail.workings["interest"] = INTEREST(gross=gross, rate=rate.value, days=days, **rate.source)
    return interest


def charge_interest(*, deliveries: Sequence[Delivery], day: date, **_signal: object) -> None:
    """An extended trade's late interest is paid in the net balance of the day on which it at last settles.

    After that day's payment deadline it enters the next. Called again, it charges only what the interest has changed.
    """
    extended = [delivery for delivery in deliveries if delivery.extended]
    for fail in Fail.objects.filter(delivery__in=extended):
        if fail.innocent and fail.interest is not None:
            payer = fail.at_fault[0].pk
            payee = fail.innocent.pk
            trade = fail.delivery.trade
            due = Charge.between(Charge.Kind.INTEREST, trade, fail.interest, day=day, payer=payer, payee=payee)
            book_differences(due, Charge.objects.filter(kind=Charge.Kind.INTEREST, trade=trade), day=open_balance(day))


@transaction.atomic
def report_penalty(*, by: Actor, fail: Fail, paid: bool) -> None:
    """The penalty goes directly from one firm to the other, so only its creditor can say whether it came."""
    fail = as_the_innocent(by, fail)
    if not fail.penalty_by or fail.penalty_paid:
        raise Refusal("no-penalty", gettext("No penalty is outstanding."))
    if not paid and clock.now() <= fail.penalty_by:
        cause = gettext("It can be paid until {deadline}.").format(deadline=formats.moment(fail.penalty_by))
        raise Refusal("too-soon", cause, article=ARTICLE)
    (debtor,) = fail.at_fault
    fail.penalty_paid = paid
    fail.save()
    if not paid:
        open_duties([duty(UNPAID, debtor, due=clock.today(), period=str(fail), member_id=debtor.pk)])
