from collections.abc import Iterable

from django.db.models import F, Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from exchange.trading import engines
from exchange.trading.engines.book import Command, Refused
from exchange.trading.models import Auction, Book, Match


@invariant(_("Replaying each book's log gives its matches, and no auction awards more than it called."))
def logs_replay() -> Iterable[object]:
    for book in Book.objects.all():
        stored = Match.objects.filter(event__book=book).values_list("buy", "sell", "quantity", "quote")
        try:
            fills = engines.replay(
                book.mechanism, map(Command.of, book.events.values_list("command", flat=True).iterator(5000))
            )
        except Refused:
            fills = None
        if fills != [(buy, sell, quantity, book.level(quote)) for buy, sell, quantity, quote in stored]:
            yield book
    yield from Auction.objects.annotate(given=Sum("answers__awarded")).filter(given__gt=F("quantity"))
