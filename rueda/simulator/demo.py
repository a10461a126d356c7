"""The demo: two weeks of history, and a live day with something left for each role."""

from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from brokers.aml.tasks import monitoring, screening
from brokers.complementation.models import Side, Stage
from brokers.complementation.sides import fractions_of
from exchange.core import audit, clock, db
from exchange.core.access import SYSTEM
from exchange.core.calendar import last_quarter
from exchange.jobs.services import run_now
from exchange.listings.models import Security
from exchange.market.services import save_yield_index
from exchange.rulebook.book import Rulebook
from exchange.trades.requests import ask_registration
from rueda.simulator import clearing, compliance, connections, floor, forwards, paper, registers, settling
from rueda.simulator.market import Market
from settlement.amendments.changes import entry_of
from settlement.amendments.services import ask_amendment
from settlement.bulletin.tasks import publish
from settlement.day.cycles import settlement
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
    """One transaction, so that an interrupted first start leaves nothing behind."""
    calendar = Rulebook().calendar
    live_day = calendar.preceding(today or timezone.localdate())
    if calendar.is_month_end(live_day):  # its short hours would leave little to do
        live_day = calendar.add(live_day, -1)
    history = [calendar.add(live_day, -back) for back in range(days, 0, -1)]
    with transaction.atomic(), audit.acting(who="system", via="demo"):
        with clock.held_at(clock.at(calendar.add(live_day, -130), time(8))):
            market = Market(seed=seed, clients=clients, until=live_day)
            plot = compliance.Plot(market, live_day)
        _earlier_months(market, plot, live_day, trades_a_day)
        registers.past(market, live_day)
        with clock.held_at(clock.at(earlier := calendar.add(live_day, -25), time(10))):
            floor.past(market, earlier)
        db.analyse()
        for day in history:
            if day == history[-3]:  # so the first trades that are cleared fall due on the last day of the history
                with clock.held_at(clock.at(day, time(7))):
                    clearing.switch_on(market, day)
            _past_day(market, day, trades_a_day, leaves_a_late_side=day == history[-1])
            short = _a_sale_to(market.firms[0], day, shares=True) * (day in history[-2:])
            settling.whole_day(
                day, unfunded=short + _a_sale_to(market.firms[0], day, shares=False) * (day == history[-1])
            )
            with clock.held_at(clock.at(day, time(18, 30))):
                publish(day)
        with clock.held_at(clock.at(live_day, LIVE_HOUR)):
            _live_day(market, live_day, trades_a_day)
            plot.live()
            registers.live(market)
            forwards.open_positions(market, live_day)
            clearing.live(market, live_day)
            _live_settlement(market, live_day)
            floor.live(market, live_day)
            connections.live(market)
            for kind in (screening, monitoring):
                run_now(by=SYSTEM, kind=kind, day=live_day)
            _amendments(market, history[-1])
            market.people.hand_out_passwords()
            for day in (live_day, calendar.add(live_day, 1)):
                run_now(by=SYSTEM, kind=netting, day=day)
            clock.move_clock(by=SYSTEM, to=clock.now())
    db.analyse()


def _earlier_months(market: Market, plot: compliance.Plot, live_day: date, trades: int) -> None:
    """A day of trading in the last quarter, for its sector averages, and a past for one client."""
    calendar = Rulebook().calendar
    (_quarter, end) = last_quarter(live_day)
    with clock.held_at(clock.at(day := calendar.following(end - timedelta(days=35)), time(11, 40))):
        market.trade(day, count=2 * trades, until=time(11, 30))
        market.complement(_sides(day))
    for back in (3, 2):
        with clock.held_at(clock.at(calendar.following(live_day + relativedelta(months=-back, day=10)), time(11))):
            plot.habit()
    for due in Delivery.objects.order_by("due").values_list("due", flat=True).distinct():
        settling.whole_day(due)


def _sides(day: date) -> QuerySet[Side]:
    return Side.objects.filter(trade_date=day).select_related("trade__security", "member")


def _past_day(market: Market, day: date, trades: int, *, leaves_a_late_side: bool) -> None:
    with clock.held_at(clock.at(day, time(11, 40))):
        market.publish_prices(day, market.trade(day, count=trades, until=time(11, 30)))
        sides = list(_sides(day))
        if leaves_a_late_side:
            ours = {side.trade_id for side in sides if side.member.code in market.firms[:2]}
            sides.remove(next(side for side in reversed(sides) if side.trade_id not in ours))
        market.complement(sides)
        ready = _sides(day).filter(Side.at_stage(Stage.LIQUIDATED, clock.now()))
        for code, clerk in market.people.clerks.items():
            if ids := [side.pk for side in ready if side.member.code == code]:
                issue_receipts(by=clerk, side_ids=ids)


def _a_sale_to(firm: str, day: date, *, shares: bool) -> list[int]:
    """One that its seller will not have the securities for."""
    kinds = ["share"] if shares else ["bond", "cdt", "commercial-paper"]
    due = Delivery.objects.filter(due=day, buyer__code=firm, trade__security__kind__in=kinds).exclude(seller__code=firm)
    return list(due.values_list("trade", flat=True)[:1])


def _amendments(market: Market, day: date) -> None:
    """A correction and a reprint wait for the exchange."""
    firm = market.firms[0]
    printed = _sides(day).filter(member__code=firm, printed_at__isnull=False, trade__security__kind="share")
    for side in printed.filter(fractions__client__isnull=False, fractions__packed=None)[:1]:
        entries = [
            replace(entry_of(each), commission_percent=Decimal("0.05")) for each in fractions_of([side])[side.pk]
        ]
        asked: Any = {"by": market.people.clerks[firm], "side": side}
        ask_amendment(kind="reprint", reason="Se atascó la impresora", **asked)
        ask_amendment(kind="complementation", reason="La comisión pactada era 0,05%", entries=entries, **asked)


def _live_settlement(market: Market, day: date) -> None:
    """The first firm has its purchases left to mark, and one seller is short."""
    calendar = Rulebook().calendar
    share = Security.objects.get(mnemonic="PETROANDE")
    with clock.held_at(clock.at(day, time(9))):
        for fail in Fail.objects.filter(
            outcome="open",
            delivery__buyer__code=market.firms[0],
            buyer_cause="",
        ):
            choose(by=market.people.clerks[market.firms[0]], fail=fail, days=2, signed_by=market.names.person())
    settling.prepare(day, unmarked=market.firms[:1], unfunded=_a_sale_to(market.firms[1], day, shares=False))
    run_now(by=SYSTEM, kind=settlement, day=day)
    settling.fund(Delivery.objects.filter(due__gt=day, trade__kind="spot"), day)
    dates = {"ex_from": calendar.add(day, 1), "paid_on": calendar.add(day, 5)}
    declare_dividend(by=market.people.staff, security=share, per_share=Decimal("112.5"), **dates)


def _live_day(market: Market, day: date, trades: int) -> None:
    """The two firms that one can sign in to have most of their sides left; the others are nearly done."""
    market.trade(day, count=trades, until=LIVE_HOUR)
    staff = market.people.staff
    (first, second) = market.firms[:2]
    save_yield_index(by=staff, entries=paper.yield_index(market.random, Rulebook().calendar, day))
    ask_registration(by=market.people.clerks[second], entry=market.paper_trade(market.paper[0], first, second))
    share_done = dict.fromkeys(market.firms[:2], 0.4)
    market.complement(side for side in _sides(day) if market.random.random() < share_done.get(side.member.code, 0.85))
