from collections.abc import Iterable

from django.db.models import F, Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from exchange.trading import engines
from exchange.trading.engines.book import Command, Fill, Refused
from exchange.trading.models import Auction, Book, Match


@invariant(_("Replaying each book's log gives its matches, and no auction awards more than it called."))
def logs_replay() -> Iterable[object]:
    for order_book in Book.objects.all():
        log = order_book.events.values_list("command", flat=True).iterator(5000)
        try:
            replayed = engines.replay(order_book.mechanism, map(Command.of, log))
        except Refused:
            replayed = None
        matches = Match.objects.filter(event__book=order_book).values_list("buy", "sell", "quantity", "quote")
        stored = [Fill(buy, sell, quantity, order_book.level(quote)) for buy, sell, quantity, quote in matches]
        if replayed != stored:
            yield order_book
    yield from Auction.objects.annotate(given=Sum("answers__awarded")).filter(given__gt=F("quantity"))
