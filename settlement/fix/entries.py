"""Pairing the two sides of a fill into a trade's terms."""

import dataclasses
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core.batches import check_figure
from exchange.core.money import rounded
from exchange.core.refusals import Refusal
from exchange.listings.files import DEPOSITORY
from exchange.listings.models import Security
from exchange.listings.services import Securities
from exchange.market.marks import Marks
from exchange.rulebook.book import Rulebook
from exchange.trades.dated import LONGEST_SPOT, SHARE_SETTLEMENT
from exchange.trades.models import QUOTED_PLACES, Direction, Trade
from exchange.trades.terms import TradeEntry
from settlement.fix.wire import Execution, Fill, Terms


def entry_of(reference: str, reports: Iterable[Execution | None]) -> TradeEntry | None:
    """None while a side is missing."""
    fills = [fill for report in reports if report for fill in report.fills]
    firms = {way: {each.firm for each in fills if each.direction == way} for way in Direction.values}
    crossed = any(e.contra and firms[_other(e)] and e.contra not in firms[_other(e)] for e in fills)
    if crossed or any(len(each) > 1 for each in firms.values()):
        raise _differ()
    terms = agreed_terms(fills)
    if not all(firms.values()):
        return None
    return drafted(reference, terms, min(each.at for each in fills), firms["buy"].pop(), firms["sell"].pop())


def _other(fill: Fill) -> str:
    return "sell" if fill.direction == "buy" else "buy"


def _differ() -> Refusal:
    return Refusal("sides-differ", _("The messages of this trade do not agree on its firms or its terms."))


def agreed_terms(fills: Sequence[Fill]) -> Terms:
    """What one message leaves out, another may state."""
    merged: dict[str, Any] = {}
    for each in dataclasses.fields(Terms):
        stated = {getattr(fill.terms, each.name) for fill in fills} - {None, ""}
        if len(stated) > 1:
            raise _differ()
        merged[each.name] = stated.pop() if stated else None
    return Terms(**merged)


def drafted(reference: str, terms: Terms, at: datetime, buyer: str, seller: str) -> TradeEntry:
    security = Securities({terms.mnemonic}).get(terms.mnemonic)
    book = Rulebook()
    day = timezone.localdate(at)
    spot_until = book.calendar.add(day, book.value(SHARE_SETTLEMENT if security.is_share else LONGEST_SPOT, day))
    check_figure(terms.quantity, field="quantity", places=2)
    price = _price(terms, security, day)
    return TradeEntry(
        reference=reference,
        traded_at=at,
        kind=Trade.Kind.TERM if (terms.settlement_date or day) > spot_until else Trade.Kind.SPOT,
        mnemonic=security.mnemonic,
        buyer=buyer,
        seller=seller,
        quantity=terms.quantity,
        price=price,
        yield_rate=None if security.is_share else terms.yield_rate,
        by_yield=not security.is_share and terms.yield_rate is not None,
        settlement_date=terms.settlement_date,
        depository=DEPOSITORY.read(terms.depository, "") if terms.depository else None,
    )


def _price(terms: Terms, security: Security, day: date) -> Decimal | None:
    """A bond's LastPx may be clean, and a trade's price is dirty. So the amount decides, or else the yield."""
    if terms.amount is None:
        return terms.price if security.is_share or terms.yield_rate is None else None
    units = terms.quantity * Marks(day, Rulebook()).factor(security)
    implied = check_figure(terms.amount, field="amount", places=12) / units
    if security.is_share:
        if abs(units * (terms.price or rounded(implied, 6)) - terms.amount) >= 1:
            raise Refusal("sides-differ", _("The amount is not the quantity times the price."))
        return terms.price or rounded(implied, 6)
    quoted = rounded(implied, QUOTED_PLACES)
    return quoted if abs(units * quoted - terms.amount) < 1 else rounded(implied, 6)
