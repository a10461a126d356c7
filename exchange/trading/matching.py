"""Running a command through its engine, and turning the fills into trades. The caller holds the trading lock."""

import json
from copy import deepcopy
from dataclasses import replace
from datetime import date, datetime
from decimal import ROUND_DOWN, Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, doubts, formats
from exchange.core.access import SYSTEM
from exchange.core.money import rounded
from exchange.core.refusals import Refusal
from exchange.market.marks import Marks
from exchange.rulebook.book import Rulebook
from exchange.trades import repos
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from exchange.trading import bands, dated, engines, limits
from exchange.trading.engines.book import Command, Fill, Refused
from exchange.trading.models import Book, Event, Match, Offer, Suspension
from exchange.trading.stored import Particulars, StoredDesk

REFUSALS = {
    "gone": (_("That offer is no longer live."), "MEC 2.2.3.3.7"),
    "firm-bid": (_("A bid cannot be withdrawn."), "MEC 2.2.3.1.4"),
    "binding": (_("The offer that caused a suspension must stand for a while after it."), "RES 3.2.2.10"),
    "frozen": (_("While a share is being auctioned, an offer can only better the best price."), "CU 3.3.8"),
    "other-side": (_("Only the side that first interfered may go on bidding."), "CU 3.3.8"),
    "inactive": (_("The share is inactive. Offers stand today, and can meet from the next session."), "RES 3.2.2.3"),
    "maturing": (_("The offer is still maturing."), "MEC 2.2.3.1.2"),
    "too-low": (_("A bid must meet the offer, and better any provisional award."), "MEC 2.2.1.3.9"),
    "fraction": (_("The offer cannot be split in this way."), "MEC 2.2.3.3.1"),
}


class _Barred(Exception):
    """These two offers may not trade with each other."""

    def __init__(self, fill: Fill) -> None:
        self.offer_ids = (fill.buy, fill.sell)


def engine_refusal(code: str, field: str = "") -> Refusal:
    """An engine's code, put into words."""
    cause, article = REFUSALS[code]
    return Refusal(code, cause, article=article, field=field)


def entry_for(
    book: Book, quantity: Decimal, quote: Decimal, at: datetime, rules: Rulebook, **parties: Any
) -> TradeEntry:
    """The trade that a match would be. A repo is for the most that its haircut allows."""
    day = at.astimezone(clock.now().tzinfo).date()
    security = book.security
    quoted_as = "yield_rate" if book.by_rate else "price"
    terms: dict[str, Any] = {quoted_as: quote, "excluded": book.lot == Book.Lot.AGREED}
    if book.mechanism != Book.Mechanism.SHARES or book.until:
        terms["settlement_date"] = book.settles_on(day, rules.calendar)
    if book.kind == Trade.Kind.REPO and book.until:
        repo = Trade(
            security=security,
            quantity=quantity,
            trade_date=day,
            settlement_date=terms["settlement_date"],
            repo_rate=quote,
        )
        amount = _largest_amount(repo, book.until, rules)
        terms.update(yield_rate=None, amount=amount, repo_rate=quote, return_date=book.until)
    return TradeEntry(traded_at=at, kind=book.kind, mnemonic=security.mnemonic, quantity=quantity, **terms, **parties)


def _largest_amount(repo: Trade, return_date: date, rules: Rulebook) -> Decimal:
    """The most whole pesos that a draft repo can lend, for its collateral to cover the repurchase after the haircut."""
    repo.gross = Decimal(10**15)  # so large that rounding to centavos leaves the growth factor exact enough
    repurchase_value, _working = repos.repurchase_value(repo, return_date)
    growth = repurchase_value / repo.gross
    cover, _working = repos.cover(repo, Marks(repo.trade_date, rules))
    return (cover / growth).quantize(Decimal(1), ROUND_DOWN)


def submit(
    book: Book, command: Command, rules: Rulebook, particulars: dict[int, Particulars] | None = None
) -> list[Trade]:
    """Run a command on an order book, log it, and register its fills as trades.

    An engine cannot know which two firms may trade. So a fill that fails is barred, and the command is run again.
    """
    book.refresh_from_db(fields=["state"])
    while True:
        try:
            trades = _attempt(book, command, rules, particulars or {})
        except Refused as refused:
            raise engine_refusal(refused.args[0]) from None
        except _Barred as barred:
            command = replace(command, barred=[*command.barred, barred.offer_ids])
        else:
            if trades and book.mechanism == Book.Mechanism.SHARES:
                _halt_if_index_fell(command.at, rules)
            return trades


@transaction.atomic
def _attempt(order_book: Book, command: Command, rules: Rulebook, particulars: dict[int, Particulars]) -> list[Trade]:
    desk = StoredDesk(order_book)
    # The engine changes the orders that it is given, and the log must keep them as they came.
    fills = engines.apply(order_book.mechanism, desk, deepcopy(command))
    desk.save(particulars)
    as_json = json.loads(json.dumps(command.as_data(), default=str))
    event = Event.objects.create(book=order_book, command=as_json)
    return [_register_fill(event, number, fill, command.at, rules) for number, fill in enumerate(fills, start=1)]


def _register_fill(event: Event, number: int, fill: Fill, at: datetime, rules: Rulebook) -> Trade:
    """Register the trade, and count it against the limits. Raises `_Barred` if the two firms cannot make it."""
    order_book = event.book
    offers = Offer.objects.select_related("member").in_bulk([fill.buy, fill.sell])
    buy = offers[fill.buy]
    sell = offers[fill.sell]
    quote = order_book.level(fill.level)
    parties = {"reference": f"RUEDA-{event.pk}-{number}", "buyer": buy.member.code, "seller": sell.member.code}
    try:
        entry = entry_for(order_book, fill.quantity, quote, at, rules, **parties)
        with doubts.ignoring():  # each offer was doubted when it was entered
            (trade,) = register_trades(by=SYSTEM, entries=[entry]).created
    except Refusal:  # its words could name the other firm
        raise _Barred(fill) from None
    legs = [trade]
    if trade.return_date:
        legs += Trade.objects.filter(repo=trade)
    operators = [(buy.member_id, buy.operator_id), (sell.member_id, sell.operator_id)]
    limits.take(legs, operators, counterparties=order_book.mechanism != Book.Mechanism.SHARES)
    # A bid's limits were held when it was made, and a later change does not undo that (MEC 2.2.2.8).
    if order_book.mechanism == Book.Mechanism.CONTINUOUS and not limits.counterparties_within(legs, rules):
        raise _Barred(fill)
    Match.objects.create(event=event, buy=buy, sell=sell, quantity=fill.quantity, quote=quote, trade=trade)
    return trade


def clear(books: QuerySet[Book], at: datetime, rules: Rulebook, *, firm: int | None = None) -> None:
    """Cancel every offer in these order books, or only those that one firm could withdraw."""
    live_offers = Offer.objects.filter(state=Offer.State.LIVE)
    for order_book in books.filter(pk__in=live_offers.values("book")):
        submit(order_book, Command("clear", at, firm=firm), rules)


def cancel(offers: QuerySet[Offer], at: datetime, rules: Rulebook) -> None:
    """Cancel offers that stood from before, and may no longer trade. A bid stays, and fails if it wins."""
    for offer in offers.filter(state=Offer.State.LIVE, lot=None).select_related("book__security").order_by("id"):
        submit(offer.book, Command("cancel", at, target=offer.pk), rules)


def _halt_if_index_fell(at: datetime, rules: Rulebook) -> None:
    """The circuit breaker: every share is suspended until the next session (RES 3.2.2.6)."""
    day = timezone.localdate(at)
    change = bands.index_change(day, rules)
    if change is not None and change < -rules.value(dated.INDEX_FALL, day):
        reason = formats.percent(rounded(change))
        Suspension.objects.create(
            kind=Suspension.Kind.INDEX, starts_at=at, ends_at=bands.opening(day, 1, rules), reason=reason
        )
        clear(Book.objects.filter(mechanism=Book.Mechanism.SHARES), at, rules)


def catch_up(books: QuerySet[Book], now: datetime, rules: Rulebook) -> None:
    """Fire the timers that have come, in order and each at its own moment, however late this runs."""
    due = books.filter(wakes_at__lte=now).select_related("security").order_by("wakes_at", "id")
    while order_book := due.first():
        last_command_at = order_book.events.order_by("-id").values_list("command__at", flat=True)[0]
        at = max(order_book.wakes_at or now, datetime.fromisoformat(last_command_at))  # the log never runs backwards
        step = rules.value(dated.SERIAL_STEP, timezone.localdate(at))
        submit(order_book, Command("tick", at, step=step), rules)
