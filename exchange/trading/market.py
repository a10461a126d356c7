"""What the whole market sees of the books. Nothing here names a firm."""

from datetime import date
from typing import Any

from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.functions import Coalesce, Least

from exchange.core.access import Actor
from exchange.trades.models import Trade
from exchange.trading.models import Book, Offer

LIVE = Offer.objects.filter(state=Offer.State.LIVE)
SHOWN = Least("left", Coalesce("visible", "left"))


def resting() -> Any:
    """The offers of the continuous book and of shares, each with what it shows."""
    return LIVE.exclude(book__mechanism=Book.Mechanism.SERIAL).annotate(shown=SHOWN)


def books() -> Any:
    """Each with its best offers."""
    found = Book.objects.filter(pk__in=resting().values("book")).select_related("security")
    for side, name in (("buy", "bid"), ("sell", "ask")):
        best = levels(OuterRef("pk"), side)
        found = found.annotate(
            **{name: Subquery(best.values("quote")[:1]), f"{name}_size": Subquery(best.values("size")[:1])}
        )
    return found


def levels(book: Any, side: str) -> Any:
    return LIVE.filter(book=book, side=side).values("rank", "quote").annotate(size=Sum(SHOWN)).order_by("rank")


def tape(day: date) -> QuerySet[Trade]:
    """Every trade of the day, as soon as it is registered (MEC 1.1.2.10)."""
    return Trade.objects.filter(trade_date=day, repo=None).select_related("security").order_by("-id")


def auctioned() -> Any:
    """The serial auction's offers that wait for a bid, and its running lots. A bid's own quote is never shown."""
    offered = LIVE.filter(Q(lot=None) | Q(lot=F("id")), book__mechanism=Book.Mechanism.SERIAL)
    shown = Case(When(lot=None, then="quote"), When(book__by_rate=True, then=-F("leading")), default="leading")
    return offered.annotate(provisional=shown).select_related("book__security").order_by("id")


def lots(actor: Actor) -> Any:
    """Each with whether the reader's firm has the best bid."""
    best = LIVE.filter(lot=OuterRef("pk")).order_by("rank", "id").values("member")[:1]
    return auctioned().alias(best=Subquery(best)).annotate(leads=Q(best=actor.member_id or 0))
