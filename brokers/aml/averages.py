"""The quarter's trading averages by sector (CU 2.2.5, 2.2.8)."""

from collections import Counter, defaultdict
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from django.db import transaction
from django.db.models import Count, Sum

from brokers.aml import dated
from brokers.aml.models import SectorAverage
from brokers.aml.volumes import VALUE, traded
from brokers.clients.sectors import Sector
from exchange.core import db
from exchange.core.calendar import last_quarter, quarter_of
from exchange.rulebook.book import Rulebook

# An exact mean would let a firm subtract its own clients and read off the rest.
_COARSE = Context(prec=2, rounding=ROUND_HALF_UP)


@transaction.atomic
def publish_averages(day: date) -> None:
    """Those of the last quarter that has ended, once: two versions of a figure would show what came between them."""
    quarter, _end = last_quarter(day)
    db.lock("sector-averages")
    if SectorAverage.objects.filter(quarter=quarter).exists():
        return
    rows = defaultdict(list)
    book = Rulebook()
    by_client = traded(*quarter_of(quarter)).values("client__sector", "client__member", "client__document_number")
    for row in by_client.annotate(value=Sum(VALUE), trades=Count("id")):
        rows[row["client__sector"]].append(row)
    SectorAverage.objects.bulk_create(
        SectorAverage(quarter=quarter, sector=sector, **_figures(rows[sector], book, day)) for sector in Sector.values
    )


def _figures(rows: list[Any], book: Rulebook, day: date) -> dict[str, Decimal]:
    people: Any = Counter()
    for row in rows:
        people[row["client__document_number"]] += row["value"]
    total = people.total()
    if (
        len(people) < max(1, book.value(dated.FEWEST_CLIENTS, day))
        or len({row["client__member"] for row in rows}) < book.value(dated.FEWEST_FIRMS, day)
        or max(people.values()) * 100 > total * book.value(dated.LARGEST_SHARE, day)
    ):
        return {}
    trades = sum(row["trades"] for row in rows)
    return {"per_client": _COARSE.divide(total, len(people)), "per_trade": _COARSE.divide(total, trades)}
