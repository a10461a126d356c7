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
    rulebook = Rulebook()
    for (month, _client_id), transactions in _by_month_and_client(query).items():
        exempt = [cash for cash in transactions if cash.control == Control.EXEMPT]
        ordinary = [cash for cash in transactions if cash.control != Control.EXEMPT]
        for cash in ordinary:
            if cash.control == Control.SINGLE:
                yield _row(Control.SINGLE, month, [cash])
        if len(ordinary) > 1 and sum(cash.amount for cash in ordinary) >= rulebook.value(dated.MONTHLY, month):
            yield _row(Control.ACCUMULATED, month, ordinary)
        if exempt:
            yield _row(Control.EXEMPT, month, exempt)


def _by_month_and_client(query: Query) -> dict[tuple[date, int], list[CashTransaction]]:
    first_day = query.start.replace(day=1)
    _start, last_day = month_of(query.end)
    valid = CashTransaction.visible_to(query.by).filter(at__date__range=(first_day, last_day), void_because="")
    groups = defaultdict(list)
    for cash in query.narrow(valid, member=["member"]).select_related("client", "member").order_by("at", "id"):
        month = timezone.localdate(cash.at).replace(day=1)
        groups[month, cash.client_id].append(cash)
    return groups


def _row(kind: str, month: date, transactions: list[CashTransaction]) -> Row:
    first = transactions[0]
    return Row(
        month=f"{month:%Y-%m}",
        kind=str(kind),
        member=first.member.code,
        document_type=first.client.document_type,
        document_number=first.client.document_number,
        name=first.client.name,
        day=timezone.localdate(first.at) if kind == Control.SINGLE else None,
        numbers=" ".join(str(cash.number) for cash in transactions),
        received=sum((cash.amount for cash in transactions if cash.flow == CashTransaction.Flow.IN), ZERO),
        paid=sum((cash.amount for cash in transactions if cash.flow == CashTransaction.Flow.OUT), ZERO),
    )


CASH_REPORT = Report("cash", _("Monthly cash report"), Access.only(Faculty.COMPLIANCE), Row._fields, monthly_rows)
