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
    """The trade that these reports agree on, or None while a side is missing."""
    fills = [fill for report in reports if report for fill in report.fills]
    buyers = {fill.firm for fill in fills if fill.direction == Direction.BUY}
    sellers = {fill.firm for fill in fills if fill.direction == Direction.SELL}
    if len(buyers) > 1 or len(sellers) > 1:
        raise _sides_differ()
    for fill in fills:
        other_side = sellers if fill.direction == Direction.BUY else buyers
        if fill.contra and other_side and fill.contra not in other_side:
            raise _sides_differ()
    terms = agreed_terms(fills)
    if not buyers or not sellers:
        return None
    return drafted(reference, terms, min(fill.at for fill in fills), buyers.pop(), sellers.pop())


def _sides_differ() -> Refusal:
    return Refusal("sides-differ", _("The messages of this trade do not agree on its firms or its terms."))


def agreed_terms(fills: Sequence[Fill]) -> Terms:
    """What one message leaves out, another may state."""
    merged: dict[str, Any] = {}
    for field in dataclasses.fields(Terms):
        stated = {getattr(fill.terms, field.name) for fill in fills} - {None, ""}
        if len(stated) > 1:
            raise _sides_differ()
        merged[field.name] = stated.pop() if stated else None
    return Terms(**merged)


def drafted(reference: str, terms: Terms, at: datetime, buyer: str, seller: str) -> TradeEntry:
    """The entry for these terms. One that settles later than a spot trade may is a term trade."""
    security = Securities({terms.mnemonic}).get(terms.mnemonic)
    rulebook = Rulebook()
    day = timezone.localdate(at)
    spot_days = rulebook.value(SHARE_SETTLEMENT if security.is_share else LONGEST_SPOT, day)
    spot_until = rulebook.calendar.add(day, spot_days)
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
    """A bond's LastPx may be clean, and a trade's price is dirty. So the amount decides, or else the yield.

    A nominal of 100,000,000 with a LastPx of 100 and an amount of 105,125,000 has a price of 105.125.
    """
    if terms.amount is None:
        priced_by_yield = not security.is_share and terms.yield_rate is not None
        return None if priced_by_yield else terms.price
    units = terms.quantity * Marks(day, Rulebook()).factor(security)
    implied = check_figure(terms.amount, field="amount", places=12) / units
    if security.is_share:
        price = terms.price or rounded(implied, 6)
        if abs(units * price - terms.amount) >= 1:
            raise Refusal("sides-differ", _("The amount is not the quantity times the price."))
        return price
    quoted = rounded(implied, QUOTED_PLACES)
    is_within_a_peso = abs(units * quoted - terms.amount) < 1
    return quoted if is_within_a_peso else rounded(implied, 6)
