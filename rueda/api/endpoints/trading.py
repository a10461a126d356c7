"""Order books, offers, auctions and limits."""

from typing import Any

from django.db.models import Case, When
from rest_framework import serializers

from exchange.core.access import EVERYONE, Actor, Faculty
from exchange.core.batches import Outcome
from exchange.trades.models import Trade
from exchange.trading import auctions, limits, market, offers
from exchange.trading.models import Answer, Auction, Book, CounterpartyLimit, Offer, OperatorLimit, Suspension
from exchange.trading.ticket import Intent, OfferEntry
from rueda.api.endpoints.brokers import READERS
from rueda.api.fields import Figure, Line, day, moment, one_of, whole
from rueda.api.resources import Resource

TRADERS = {Faculty.TRADE}
SETTERS = {Faculty.LIMITS}


Resource(
    "books",
    "Each book with live offers, and its best ones.",
    Book,
    EVERYONE,
    "mechanism mnemonic=security__mnemonic kind days until lot by_rate bid bid_size ask ask_size",
    "mnemonic",
    source=market.books,
)
Resource(
    "depth",
    "Every live offer, as the market sees it.",
    Offer,
    EVERYONE,
    "book side quote shown",
    "book side",
    source=market.resting,
)
Resource(
    "lots",
    "The serial auction's offers and running lots, each at the quote asked or provisionally awarded.",
    Offer,
    EVERYONE,
    "mnemonic=book__security__mnemonic kind=book__kind days=book__days "
    "until=book__until lot left provisional matures due",
    "mnemonic",
    source=market.auctioned,
)
Resource(
    "tape",
    "Every trade, without its firms.",
    Trade,
    EVERYONE,
    "traded_at trade_date mnemonic=security__mnemonic kind quantity price "
    "yield_rate settlement_date excluded annulled_at",
    "trade_date mnemonic",
    source=lambda: Trade.objects.filter(repo=None),
)
Resource(
    "suspensions",
    "Suspensions and halts of trading.",
    Suspension,
    EVERYONE,
    "kind mnemonic=security__mnemonic starts_at ends_at price quantity low high",
    "kind",
)
OFFERS = Resource(
    "offers",
    "The firm's offers and bids.",
    Offer,
    READERS,
    "book mnemonic=book__security__mnemonic operator=operator__code entered_at side "
    "quote quantity left visible instruction due state",
    "book state",
)


def _flag() -> serializers.BooleanField:
    return serializers.BooleanField(required=False)


@OFFERS.write(
    "",
    TRADERS,
    {"side": "buy", "mnemonic": "PETROANDE", "quantity": "5000", "quote": "2000"},
    batch=True,
    side=one_of(Intent),
    mnemonic=Line(20, str.upper),
    quantity=Figure(),
    quote=Figure(help_text="A share's price, paper's yield, or a repo's rate."),
    kind=one_of([Trade.Kind.SPOT, Trade.Kind.TERM, Trade.Kind.REPO], required=False),
    instruction=one_of(Offer.Instruction, required=False),
    declared=Line(required=False),
    days=whole(99, required=False),
    ask=Figure(required=False),
    visible=Figure(required=False),
    until=day(required=False),
    good_until=day(required=False),
    agreement=whole(required=False),
    replaces=whole(required=False),
    odd_lot=_flag(),
    divisible=_flag(),
    standing=_flag(),
    excluded=_flag(),
)
def enter(*, by: Actor, **terms: Any) -> Outcome[Offer]:
    """Enter an offer, a two-sided quote or a cross, or replace an offer."""
    return Outcome(created=offers.enter_offer(by=by, entry=OfferEntry(**terms)))


@OFFERS.write("bid", TRADERS, {"on": 1, "quote": "9.5"}, on=whole(), quote=Figure(), quantity=Figure(required=False))
def bid(*, by: Actor, **terms: Any) -> Offer:
    """Bid in the serial auction."""
    return offers.bid(by=by, **terms)[0]


@OFFERS.write("withdraw", TRADERS)
def withdraw(*, by: Actor, record: Offer) -> None:
    """Withdraw what is left of it."""
    offers.withdraw_offer(by=by, offer=record)


AUCTIONS = Resource(
    "auctions",
    "The primary auctions that the firm called or is invited to. A blind reserve is null.",
    Auction,
    READERS,
    "member=member__code kind mnemonic=security__mnemonic quantity days coupon_months "
    "known_reserve partial opens_at closes_at award_by closed",
    "closed",
    narrow=lambda records: records.annotate(known_reserve=Case(When(blind=False, then="reserve"))),
)
ANSWERS = Resource(
    "answers",
    "The firm's answers, and those to its auctions once they close.",
    Answer,
    READERS,
    "auction member=member__code at quantity rate awarded trade",
    "auction",
)
_HOURS = {
    "opens_at": "2026-07-09T10:00:00-05:00",
    "closes_at": "2026-07-09T10:30:00-05:00",
    "award_by": "2026-07-09T11:00:00-05:00",
}
_CALL = {
    "kind": "demand",
    "mnemonic": "CDTANDINO",
    "quantity": "1000000000",
    "reserve": "9.5",
    "days": 360,
    "coupon_months": 3,
}


@AUCTIONS.write(
    "",
    TRADERS,
    _CALL | _HOURS | {"invited": ["010", "017", "024", "031", "038"]},
    kind=one_of(Auction.Kind),
    mnemonic=Line(20, str.upper),
    quantity=Figure(),
    reserve=Figure(),
    days=whole(20_000),
    coupon_months=serializers.ChoiceField([1, 3, 6, 12]),
    invited=serializers.ListField(child=Line(3), max_length=1000),
    opens_at=moment(),
    closes_at=moment(),
    award_by=moment(),
    partial=_flag(),
    blind=_flag(),
    named=_flag(),
)
def call(*, by: Actor, **terms: Any) -> Auction:
    """Call an auction."""
    return auctions.call_auction(by=by, **terms)


@AUCTIONS.write(
    "answer", TRADERS, {"quantity": "500000000", "rate": "9.4"}, gives=ANSWERS, quantity=Figure(), rate=Figure()
)
def answer(*, by: Actor, record: Auction, **terms: Any) -> Answer:
    """Answer it."""
    return auctions.answer_auction(by=by, auction=record, **terms)


@ANSWERS.write("change", TRADERS, {"quantity": "500000000", "rate": "9.3"}, quantity=Figure(), rate=Figure())
def change(*, by: Actor, record: Answer, **terms: Any) -> None:
    """Change it, before the answers close."""
    auctions.answer_auction(by=by, auction=record.auction, replaces=record, **terms)


@ANSWERS.write("award", TRADERS, {"tenths": 10}, tenths=whole(10))
def award(*, by: Actor, record: Answer, tenths: int) -> None:
    """Award so many tenths of it by hand."""
    auctions.award_by_hand(by=by, answer=record, tenths=tenths)


@AUCTIONS.write("close", TRADERS)
def close(*, by: Actor, record: Auction) -> None:
    """Award the rest automatically."""
    auctions.close_auction(by=by, auction=record)


_LIMITED = READERS | SETTERS
COUNTERPARTIES = Resource(
    "counterparty-limits",
    "Every limit set, in millions. The latest for a firm stands.",
    CounterpartyLimit,
    _LIMITED,
    "member=member__code counterparty=counterparty__code spot term longest set_at",
    "counterparty",
)
OPERATORS = Resource(
    "operator-limits",
    "Every daily limit set, in millions.",
    OperatorLimit,
    _LIMITED,
    "operator=operator__code daily set_at",
    "operator",
)


@COUNTERPARTIES.write(
    "",
    SETTERS,
    {"counterparty": "017", "spot": 5000},
    counterparty=Line(3),
    spot=whole(10**9, required=False),
    term=whole(10**9, required=False),
    longest=whole(365, required=False),
    minutes=Line(80, required=False),
)
def limit_counterparty(*, by: Actor, **terms: Any) -> CounterpartyLimit:
    """Set a limit. An amount that is left out is unlimited."""
    return limits.limit_counterparty(by=by, **terms)


@OPERATORS.write(
    "", SETTERS, {"operator": "2003003", "daily": 20000}, operator=Line(7), daily=whole(10**9, required=False)
)
def limit_operator(*, by: Actor, **terms: Any) -> OperatorLimit:
    """Set an operator's daily limit."""
    return limits.limit_operator(by=by, **terms)
