"""Market data: what the whole market sees of the order books. Nothing here names a firm."""

from datetime import date
from typing import Any

from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.functions import Coalesce, Least

from exchange.core.access import Actor
from exchange.trades.models import Trade
from exchange.trading.models import Book, Offer

LIVE = Offer.objects.filter(state=Offer.State.LIVE)
SHOWN = Least("left", Coalesce("visible", "left"))


def resting() -> QuerySet[Offer]:
    """The offers of the continuous book and of shares, each with what it shows."""
    return LIVE.exclude(book__mechanism=Book.Mechanism.SERIAL).annotate(shown=SHOWN)


def books() -> QuerySet[Book]:
    """The order books that have offers, each with its best bid and ask and their sizes."""
    bids = levels(OuterRef("pk"), "buy")
    asks = levels(OuterRef("pk"), "sell")
    with_offers = Book.objects.filter(pk__in=resting().values("book")).select_related("security")
    return with_offers.annotate(
        bid=Subquery(bids.values("quote")[:1]),
        bid_size=Subquery(bids.values("size")[:1]),
        ask=Subquery(asks.values("quote")[:1]),
        ask_size=Subquery(asks.values("size")[:1]),
    )


def levels(book: Book | OuterRef, side: str) -> QuerySet[Any]:
    """One side's depth, best first: rows of a `quote` and the `size` that is shown at it."""
    return LIVE.filter(book=book, side=side).values("rank", "quote").annotate(size=Sum(SHOWN)).order_by("rank")


def tape(day: date) -> QuerySet[Trade]:
    """Every trade of the day, as soon as it is registered (MEC 1.1.2.10)."""
    return Trade.objects.filter(trade_date=day, repo=None).select_related("security").order_by("-id")


def auctioned() -> QuerySet[Offer]:
    """The serial auction's offers that wait for a bid, and its running lots. A bid's own quote is never shown."""
    offered = LIVE.filter(Q(lot=None) | Q(lot=F("id")), book__mechanism=Book.Mechanism.SERIAL)
    shown = Case(When(lot=None, then="quote"), When(book__by_rate=True, then=-F("leading")), default="leading")
    return offered.annotate(provisional=shown).select_related("book__security").order_by("id")


def lots(actor: Actor) -> QuerySet[Offer]:
    """What is being auctioned, with `leads` where the reader's firm has the best bid."""
    best = LIVE.filter(lot=OuterRef("pk")).order_by("rank", "id").values("member")[:1]
    return auctioned().alias(best=Subquery(best)).annotate(leads=Q(best=actor.member_id or 0))
