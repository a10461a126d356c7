"""The demo: two weeks of history, and a live day with something left for each role."""

from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from brokers.aml.tasks import monitoring, screening
from brokers.complementation.models import Side, Stage
from brokers.complementation.sides import fractions_of
from exchange.core import audit, clock, db
from exchange.core.access import SYSTEM
from exchange.core.calendar import Calendar, last_quarter
from exchange.jobs.services import run_now
from exchange.listings.models import Security
from exchange.market.services import save_yield_index
from exchange.rulebook.book import Rulebook
from exchange.trades.requests import ask_registration
from exchange.workflow.models import Request
from exchange.workflow.services import accept_request, reject_request
from rueda.simulator import (
    clearing,
    compliance,
    connections,
    controls,
    defaults,
    floor,
    forwards,
    paper,
    programs,
    registers,
    settling,
)
from rueda.simulator.market import Market
from settlement.amendments.changes import entry_of
from settlement.amendments.services import ask_amendment
from settlement.bulletin.tasks import publish
from settlement.day.cycles import settlement
from settlement.defaults.forecasts import stress
from settlement.delivery.models import Delivery
from settlement.dividends.services import declare_dividend
from settlement.fails.models import Fail
from settlement.fails.services import choose
from settlement.netting.tasks import netting
from settlement.receipts.services import issue_receipts

LIVE_HOUR = time(11, 15)


def build_demo(
    *, today: date | None = None, seed: int = 2001, days: int = 10, trades_a_day: int = 60, clients: int = 2000
) -> None:
    """Generate the whole market in one transaction, so that an interrupted first start leaves nothing behind."""
    calendar = Rulebook().calendar
    live_day = _live_day_for(today or timezone.localdate(), calendar)
    history = [calendar.add(live_day, -back) for back in range(days, 0, -1)]
    with transaction.atomic(), audit.acting(who="system", via="demo"):
        with clock.held_at(clock.at(calendar.add(live_day, -130), time(8))):
            market = Market(seed=seed, clients=clients, until=live_day)
            plot = compliance.Plot(market, live_day)
        _play_earlier_months(market, plot, live_day, trades_a_day)
        _play_history(market, history, trades_a_day)
        with clock.held_at(clock.at(live_day, LIVE_HOUR)):
            _play_live_morning(market, plot, live_day, trades_a_day)
            _ask_amendments(market, history[-1])
            _hand_over(market, live_day)
    db.analyse()


def _live_day_for(today: date, calendar: Calendar) -> date:
    """The latest open day, unless it ends a month: its short hours would leave little to do."""
    day = calendar.preceding(today)
    return calendar.add(day, -1) if calendar.is_month_end(day) else day


def _play_earlier_months(market: Market, plot: compliance.Plot, live_day: date, trades: int) -> None:
    """Trading in the last quarter for its sector averages, a past for one client, and the paperwork since."""
    calendar = Rulebook().calendar
    _quarter, quarter_end = last_quarter(live_day)
    trading_day = calendar.following(quarter_end - timedelta(days=35))
    with clock.held_at(clock.at(trading_day, time(11, 40))):
        market.trade(trading_day, count=2 * trades, until=time(11, 30))
        market.complement(_sides(trading_day))
    for months_ago in (3, 2):
        the_tenth = calendar.following(live_day + relativedelta(months=-months_ago, day=10))
        with clock.held_at(clock.at(the_tenth, time(11))):
            plot.habit()
    for due in Delivery.objects.order_by("due").values_list("due", flat=True).distinct():
        settling.whole_day(due)
    registers.past(market, live_day)
    month_before = calendar.add(live_day, -25)
    with clock.held_at(clock.at(month_before, time(10))):
        floor.past(market, month_before)
    db.analyse()


def _play_history(market: Market, history: list[date], trades: int) -> None:
    """Each day is traded, settled and published. The last ones leave fails, a default and a late side behind."""
    first_firm = market.firms[0]
    for day in history:
        is_last = day == history[-1]
        if day == history[-3]:  # so the first trades that are cleared fall due on the last day of the history
            with clock.held_at(clock.at(day, time(7))):
                clearing.switch_on(market, day)
        _trade_past_day(market, day, trades, leaves_a_late_side=is_last)
        if day == history[-3]:
            defaults.buy_beyond_its_means(market, day)
        unfunded = []
        if day in history[-2:]:
            unfunded += _a_sale_to(first_firm, day, shares=True)
        if is_last:
            unfunded += _a_sale_to(first_firm, day, shares=False)
            settling.until_the_close(day, unfunded=unfunded, failing=[defaults.DEFAULTER])
            defaults.miss_the_payment(market, day)
            settling.close(day)
        else:
            settling.whole_day(day, unfunded=unfunded)
        with clock.held_at(clock.at(day, time(18, 30))):
            publish(day)


def _play_live_morning(market: Market, plot: compliance.Plot, day: date, trades: int) -> None:
    _trade_live_day(market, day, trades)
    plot.live()
    registers.live(market)
    forwards.open_positions(market, day)
    clearing.live(market, day)
    _settle_live_day(market, day)
    floor.live(market, day)
    connections.live(market)
    controls.live(market)
    run_now(by=SYSTEM, kind=screening, day=day)
    run_now(by=SYSTEM, kind=monitoring, day=day)


def _hand_over(market: Market, live_day: date) -> None:
    """Visitors can sign in, find the nets up to date, and the sandbox's clock runs on from here."""
    market.people.hand_out_passwords()
    market.people.ask_for_keys()
    programs.live(market)
    for day in (live_day, Rulebook().calendar.add(live_day, 1)):
        run_now(by=SYSTEM, kind=netting, day=day)
    run_now(by=SYSTEM, kind=stress, day=live_day)
    clock.move_clock(by=SYSTEM, to=clock.now())


def _sides(day: date) -> QuerySet[Side]:
    return Side.objects.filter(trade_date=day).select_related("trade__security", "member")


def _trade_past_day(market: Market, day: date, trades: int, *, leaves_a_late_side: bool) -> None:
    with clock.held_at(clock.at(day, time(11, 40))):
        market.publish_prices(day, market.trade(day, count=trades, until=time(11, 30)))
        sides = list(_sides(day))
        if leaves_a_late_side:
            visitors_trades = {side.trade_id for side in sides if side.member.code in market.firms[:2]}
            late_side = next(side for side in reversed(sides) if side.trade_id not in visitors_trades)
            sides.remove(late_side)
        market.complement(sides)
        liquidated = _sides(day).filter(Side.at_stage(Stage.LIQUIDATED, clock.now()))
        for code, clerk in market.people.clerks.items():
            if side_ids := [side.pk for side in liquidated if side.member.code == code]:
                issue_receipts(by=clerk, side_ids=side_ids)


def _a_sale_to(firm: str, day: date, *, shares: bool) -> list[int]:
    """The id of one trade, if there is any, whose seller can be left without the securities."""
    kinds = ["share"] if shares else ["bond", "cdt", "commercial-paper"]
    due = Delivery.objects.filter(due=day, buyer__code=firm, trade__security__kind__in=kinds).exclude(seller__code=firm)
    return list(due.values_list("trade", flat=True)[:1])


def _ask_amendments(market: Market, day: date) -> None:
    """One firm has a correction and a reprint waiting. Another has had one correction approved, and one rejected."""
    staff = market.people.staff
    for number, side in enumerate(_printed_for_clients(market.firms[2], day)[:2]):
        request = _correct_commission(market, side)
        if number == 0:
            accept_request(by=staff, request=request, note="Coincide con la orden")
        else:
            reject_request(by=staff, request=request, note="La orden indica la comisión que se cobró")
    firm = market.firms[0]
    for side in _printed_for_clients(firm, day)[:1]:
        ask_amendment(by=market.people.clerks[firm], side=side, kind="reprint", reason="Se atascó la impresora")
        _correct_commission(market, side)


def _printed_for_clients(firm: str, day: date) -> QuerySet[Side]:
    printed = _sides(day).filter(member__code=firm, printed_at__isnull=False, trade__security__kind="share")
    return printed.filter(fractions__client__isnull=False, fractions__packed=None).distinct()


def _correct_commission(market: Market, side: Side) -> Request:
    fractions = fractions_of([side])[side.pk]
    return ask_amendment(
        by=market.people.clerks[side.member.code],
        side=side,
        kind="complementation",
        reason="La comisión pactada era 0,05%",
        entries=[replace(entry_of(fraction), commission_percent=Decimal("0.05")) for fraction in fractions],
    )


def _settle_live_day(market: Market, day: date) -> None:
    """The first firm has its purchases left to mark, one seller is short, and a dividend is declared."""
    calendar = Rulebook().calendar
    first, second = market.firms[:2]
    with clock.held_at(clock.at(day, time(9))):
        for fail in Fail.objects.filter(outcome="open", delivery__buyer__code=first, buyer_cause=""):
            choose(by=market.people.clerks[first], fail=fail, days=2, signed_by=market.names.person())
    settling.prepare(day, unmarked=[first], unfunded=_a_sale_to(second, day, shares=False))
    run_now(by=SYSTEM, kind=settlement, day=day)
    settling.fund(Delivery.objects.filter(due__gt=day, trade__kind="spot"), day)
    declare_dividend(
        by=market.people.staff,
        security=Security.objects.get(mnemonic="PETROANDE"),
        per_share=Decimal("112.5"),
        ex_from=calendar.add(day, 1),
        paid_on=calendar.add(day, 5),
    )


def _trade_live_day(market: Market, day: date, trades: int) -> None:
    """The two firms that one can sign in to have most of their sides left; the others are nearly done."""
    market.trade(day, count=trades, until=LIVE_HOUR)
    first, second = market.firms[:2]
    save_yield_index(by=market.people.staff, entries=paper.yield_index(market.random, Rulebook().calendar, day))
    ask_registration(by=market.people.clerks[second], entry=market.paper_trade(market.paper[0], first, second))

    def is_done(side: Side) -> bool:
        chance = 0.4 if side.member.code in (first, second) else 0.85
        return market.random.random() < chance

    # Lazily: a list would draw for every side before any fraction, and so make another market.
    market.complement(side for side in _sides(day) if is_done(side))
