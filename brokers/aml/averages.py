"""The quarter's trading averages by sector (CU 2.2.5, 2.2.8)."""

from collections import defaultdict
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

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


class _ClientVolume(NamedTuple):
    member_id: int
    document: str
    value: Decimal
    trades: int


@transaction.atomic
def publish_averages(day: date) -> None:
    """Those of the last quarter that has ended, once: two versions of a figure would show what came between them."""
    quarter, _end = last_quarter(day)
    db.lock("sector-averages")
    if SectorAverage.objects.filter(quarter=quarter).exists():
        return
    rulebook = Rulebook()
    by_client = traded(*quarter_of(quarter)).values_list("client__sector", "client__member", "client__document_number")
    by_sector = defaultdict(list)
    for sector, member_id, document, value, trades in by_client.annotate(value=Sum(VALUE), trades=Count("id")):
        by_sector[sector].append(_ClientVolume(member_id, document, value, trades))
    SectorAverage.objects.bulk_create(
        SectorAverage(quarter=quarter, sector=sector, **_figures(by_sector[sector], rulebook, day))
        for sector in Sector.values
    )


def _figures(volumes: list[_ClientVolume], rulebook: Rulebook, day: date) -> dict[str, Decimal]:
    """A sector's averages, or nothing if they could point to a client."""
    by_person: dict[str, Decimal] = defaultdict(Decimal)  # one person may be a client of several firms
    for volume in volumes:
        by_person[volume.document] += volume.value
    total = sum(by_person.values(), Decimal(0))
    if len(by_person) < max(1, rulebook.value(dated.FEWEST_CLIENTS, day)):
        return {}
    if len({volume.member_id for volume in volumes}) < rulebook.value(dated.FEWEST_FIRMS, day):
        return {}
    if max(by_person.values()) * 100 > total * rulebook.value(dated.LARGEST_SHARE, day):
        return {}
    trades = sum(volume.trades for volume in volumes)
    return {"per_client": _COARSE.divide(total, len(by_person)), "per_trade": _COARSE.divide(total, trades)}
