"""The monthly cash report."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from brokers.cash import dated
from brokers.cash.models import CashTransaction
from exchange.core.access import Access, Faculty
from exchange.core.calendar import month_of
from exchange.core.files import Query, Report
from exchange.core.money import ZERO
from exchange.rulebook.book import Rulebook

Control = CashTransaction.Control


class Row(NamedTuple):
    month: str
    kind: str
    member: str
    document_type: str
    document_number: str
    name: str
    day: date | None
    numbers: str
    received: Decimal
    paid: Decimal


def monthly_rows(query: Query) -> Iterator[Row]:
    """Whole months: each single transaction, each client whose month reached the threshold, each exempt client."""
    book = Rulebook()
    months = defaultdict(list)
    period = month_of(query.start)[0], month_of(query.end)[1]
    standing = CashTransaction.visible_to(query.by).filter(at__date__range=period, void_because="")
    for cash in query.narrow(standing, member=["member"]).select_related("client", "member").order_by("at", "id"):
        months[timezone.localdate(cash.at).replace(day=1), cash.client_id].append(cash)
    for (month, _client), all_of_month in months.items():
        exempt = [each for each in all_of_month if each.control == Control.EXEMPT]
        ordinary = [each for each in all_of_month if each.control != Control.EXEMPT]
        yield from (_row(Control.SINGLE, month, [each]) for each in ordinary if each.control == Control.SINGLE)
        if len(ordinary) > 1 and sum(each.amount for each in ordinary) >= book.value(dated.MONTHLY, month):
            yield _row(Control.ACCUMULATED, month, ordinary)
        if exempt:
            yield _row(Control.EXEMPT, month, exempt)


def _row(kind: str, month: date, among: list[CashTransaction]) -> Row:
    first = among[0]
    client = among[0].client
    received, paid = (sum((each.amount for each in among if each.flow == flow), ZERO) for flow in ("in", "out"))
    day = timezone.localdate(first.at) if kind == Control.SINGLE else None
    numbers = " ".join(str(each.number) for each in among)
    who = (first.member.code, client.document_type, client.document_number, client.name)
    return Row(f"{month:%Y-%m}", str(kind), *who, day, numbers, received, paid)


CASH_REPORT = Report("cash", _("Monthly cash report"), Access.only(Faculty.COMPLIANCE), Row._fields, monthly_rows)
