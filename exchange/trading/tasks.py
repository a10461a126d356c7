from celery import shared_task
from django.db import transaction

from exchange.core import audit, clock, db
from exchange.rulebook.book import Rulebook
from exchange.trading import auctions, matching
from exchange.trading.models import Auction, Book


@shared_task
def follow_clock() -> None:
    """Expire the offers and award the auctions whose time has come. Timers are rows, so a restart loses none."""
    now = clock.now()
    due_books = Book.objects.filter(wakes_at__lte=now)
    late_auctions = Auction.objects.filter(closed=False, award_by__lte=now)
    if due_books.exists() or late_auctions.exists():
        with transaction.atomic(), audit.acting(who="system", via="scheduler"):
            db.lock("trading")
            matching.catch_up(Book.objects.all(), now, Rulebook())
            auctions.close_the_late(now)
