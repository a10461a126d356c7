"""Raising an alert once, into its client's open case."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db import transaction

from brokers.aml.models import Alert, Case, Pattern
from brokers.clients.models import Client
from exchange.core import clock, db
from exchange.core.models import Counter
from exchange.core.workings import Working

Bar = tuple[str, Decimal, Decimal]


@dataclass(frozen=True)
class Finding:
    client: Client
    pattern: Pattern
    occasion: object  # the month, trade or listing that it is about
    working: Working
    bars: Sequence[Bar] = ()

    @property
    def key(self) -> str:
        return f"{self.client.pk}:{self.pattern}:{self.occasion}"


def against(label: str, value: Decimal, limit: Decimal) -> Bar:
    return label, min(value, limit), max(value - limit, Decimal(0))


@transaction.atomic
def raise_alerts(findings: Iterable[Finding]) -> None:
    found = {finding.key: finding for finding in reversed(list(findings))}  # of two with one key, the first
    for member_id in sorted({finding.client.member_id for finding in found.values()}):
        db.lock(f"cases:{member_id}")
    known = set(Alert.objects.filter(key__in=found).values_list("key", flat=True))
    today = clock.today()
    new = [finding for key, finding in reversed(found.items()) if key not in known]
    cases = open_cases([finding.client for finding in new])
    alerts = [
        Alert(
            member_id=each.client.member_id,
            case=cases[each.client.pk],
            pattern=each.pattern,
            key=each.key,
            raised_on=today,
            working=each.working,
            bars=list(each.bars),
        )
        for each in new
    ]
    db.copy_in(alerts)


def open_cases(clients: Sequence[Client]) -> dict[int, Case]:
    """Each client's undecided case, opened if there is none. The caller holds their firms' `cases` locks."""
    cases = {case.client_id: case for case in Case.objects.filter(client__in=clients, decided_on=None)}
    today = clock.today()
    new = {c.pk: Case(member_id=c.member_id, client=c, opened_on=today) for c in clients if c.pk not in cases}
    for member_id in sorted({case.member_id for case in new.values()}):
        of_firm = [case for case in new.values() if case.member_id == member_id]
        for case, number in zip(of_firm, Counter.take(f"case:{member_id}", len(of_firm)), strict=True):
            case.number = number
    db.copy_in(list(new.values()))
    return cases | new
