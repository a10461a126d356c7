"""How much each client traded."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.db.models import F, QuerySet, Sum
from django.db.models.functions import Round, TruncMonth

from brokers.complementation.models import Fraction
from exchange.core.money import ZERO

# A client's share of the trade's gross amount.
VALUE = Round(F("quantity") * F("side__trade__gross") / F("side__trade__quantity"), 2)


def months_ending(last: date, count: int) -> list[date]:
    """That many months up to and including `last`, the oldest first."""
    return [last - relativedelta(months=back) for back in reversed(range(count))]


def traded(start: date, end: date) -> QuerySet[Fraction]:
    """The clients' parts of the trades of a period."""
    return Fraction.objects.filter(
        current=True,
        client__isnull=False,
        side__trade__annulled_at=None,
        side__trade__repo=None,
        side__trade_date__range=(start, end),
    ).order_by()


class Volumes:
    """By client and month."""

    def __init__(self, fractions: QuerySet[Fraction]) -> None:
        self._sums: dict[tuple[int, date, str], Decimal] = {}
        self.months: dict[int, set[date]] = defaultdict(set)
        groups = fractions.values_list("client", TruncMonth("side__trade_date"), "side__direction")
        for client, month, direction, value in groups.annotate(value=Sum(VALUE)):
            self._sums[client, month, direction] = value
            self.months[client].add(month)

    def sides(self, client: int, month: date) -> tuple[Decimal, Decimal]:
        """Bought, and sold."""
        return self._sums.get((client, month, "buy"), ZERO), self._sums.get((client, month, "sell"), ZERO)

    def total(self, client: int, *months: date) -> Decimal:
        return sum((value for month in months for value in self.sides(client, month)), ZERO)
