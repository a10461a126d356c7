"""Running a command through its engine, and turning the fills into trades. The caller holds the trading lock."""

import json
from copy import deepcopy
from dataclasses import replace
from datetime import datetime
from decimal import ROUND_DOWN, Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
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
from exchange.trading.stored import StoredDesk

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


def entry_for(
    book: Book, quantity: Decimal, quote: Decimal, at: datetime, rules: Rulebook, **parties: Any
) -> TradeEntry:
    """The trade that a match would be. A repo is for the most that its haircut allows."""
    day, security = at.astimezone(clock.now().tzinfo).date(), book.security
    terms: dict[str, Any] = {"yield_rate" if book.by_rate else "price": quote, "excluded": book.lot == Book.Lot.AGREED}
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
        repo.gross = unit = Decimal(10**15)
        growth = repos.repurchase_value(repo, book.until)[0] / unit
        amount = (repos.cover(repo, Marks(day, rules))[0] / growth).quantize(Decimal(1), ROUND_DOWN)
        terms |= {"yield_rate": None, "amount": amount, "repo_rate": quote, "return_date": book.until}
    return TradeEntry(traded_at=at, kind=book.kind, mnemonic=security.mnemonic, quantity=quantity, **terms, **parties)


def submit(
    book: Book, command: Command, rules: Rulebook, particulars: dict[int, dict[str, Any]] | None = None
) -> list[Trade]:
    """An engine cannot know which two firms may trade. So a fill that fails is barred, and the command is run again."""
    book.refresh_from_db(fields=["state"])
    while True:
        try:
            with transaction.atomic():
                fills = engines.apply(book.mechanism, desk := StoredDesk(book), deepcopy(command))
                desk.save(particulars or {})
                event = Event.objects.create(book=book, command=json.loads(json.dumps(command.as_data(), default=str)))
                trades = [_trade(event, number, fill, command.at, rules) for number, fill in enumerate(fills, start=1)]
        except Refused as refused:
            cause, article = REFUSALS[code := refused.args[0]]
            raise Refusal(code, cause, article=article) from None
        except _Barred as barred:
            command = replace(command, barred=[*command.barred, barred.args])
        else:
            if trades and book.mechanism == Book.Mechanism.SHARES:
                _watch_index(command.at, rules)
            return trades


def _trade(event: Event, number: int, fill: Fill, at: datetime, rules: Rulebook) -> Trade:
    book, offers = event.book, Offer.objects.select_related("member").in_bulk([fill.buy, fill.sell])
    buy, sell, quote = offers[fill.buy], offers[fill.sell], book.level(fill.level)
    parties = {"reference": f"RUEDA-{event.pk}-{number}", "buyer": buy.member.code, "seller": sell.member.code}
    try:
        (trade,) = register_trades(
            by=SYSTEM, entries=[entry_for(book, fill.quantity, quote, at, rules, **parties)]
        ).created
    except Refusal:  # its words could name the other firm
        raise _Barred(fill.buy, fill.sell) from None
    legs = [trade, *Trade.objects.filter(repo=trade)] if trade.return_date else [trade]
    operators = [(each.member_id, each.operator_id) for each in (buy, sell)]
    limits.take(legs, operators, counterparties=book.mechanism != Book.Mechanism.SHARES)
    # A bid's limits were held when it was made, and a later change does not undo that (MEC 2.2.2.8).
    if book.mechanism == Book.Mechanism.CONTINUOUS and not limits.counterparties_within(legs, rules):
        raise _Barred(fill.buy, fill.sell)
    Match.objects.create(event=event, buy=buy, sell=sell, quantity=fill.quantity, quote=quote, trade=trade)
    return trade


def clear(books: QuerySet[Book], at: datetime, rules: Rulebook, *, firm: int | None = None) -> None:
    for book in books.filter(pk__in=Offer.objects.filter(state=Offer.State.LIVE).values("book")):
        submit(book, Command("clear", at, firm=firm), rules)


def cancel(offers: QuerySet[Offer], at: datetime, rules: Rulebook) -> None:
    """Offers that stood from before, and may no longer trade. A bid stays, and fails if it wins."""
    for offer in offers.filter(state=Offer.State.LIVE, lot=None).select_related("book__security").order_by("id"):
        submit(offer.book, Command("cancel", at, target=offer.pk), rules)


def _watch_index(at: datetime, rules: Rulebook) -> None:
    day = timezone.localdate(at)
    if (change := bands.index_change(day, rules)) is not None and change < -rules.value(dated.INDEX_FALL, day):
        reason = formats.percent(rounded(change))
        Suspension.objects.create(
            kind=Suspension.Kind.INDEX, starts_at=at, ends_at=bands.opening(day, 1, rules), reason=reason
        )
        clear(Book.objects.filter(mechanism=Book.Mechanism.SHARES), at, rules)


def catch_up(books: QuerySet[Book], now: datetime, rules: Rulebook) -> None:
    """Fire the timers that have come, in order and each at its own moment, however late this runs."""
    while book := books.filter(wakes_at__lte=now).select_related("security").order_by("wakes_at", "id").first():
        last = book.events.order_by("-id").values_list("command__at", flat=True)[0]
        at = max(book.wakes_at or now, datetime.fromisoformat(last))
        submit(book, Command("tick", at, step=rules.value(dated.SERIAL_STEP, timezone.localdate(at))), rules)
