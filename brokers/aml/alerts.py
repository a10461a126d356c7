"""Raising an alert once, into its client's open case."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from brokers.aml.models import Alert, Case, Pattern
from brokers.clients.models import Client
from exchange.core import clock, db
from exchange.core.models import Counter
from exchange.core.workings import Working


class Bar(NamedTuple):
    """One bar of an alert's chart."""

    label: str
    within: Decimal  # the part that is within the limit
    beyond: Decimal  # the part that draws attention


@dataclass(frozen=True)
class Finding:
    """Something noticed about a client. It becomes an alert, unless one with its key was ever raised."""

    client: Client
    pattern: Pattern
    occasion: object  # the month, trade or listing that it is about
    working: Working
    bars: Sequence[Bar] = ()

    @property
    def key(self) -> str:
        return f"{self.client.pk}:{self.pattern}:{self.occasion}"


def against(label: str, value: Decimal, limit: Decimal) -> Bar:
    return Bar(label, within=min(value, limit), beyond=max(value - limit, Decimal(0)))


@transaction.atomic
def raise_alerts(findings: Iterable[Finding]) -> None:
    by_key = _one_for_each_key(findings)
    for member_id in sorted({finding.client.member_id for finding in by_key.values()}):
        db.lock(f"cases:{member_id}")
    already_raised = set(Alert.objects.filter(key__in=by_key).values_list("key", flat=True))
    today = clock.today()
    new = [finding for key, finding in by_key.items() if key not in already_raised]
    cases = open_cases([finding.client for finding in new])
    alerts = [
        Alert(
            member_id=finding.client.member_id,
            case=cases[finding.client.pk],
            pattern=finding.pattern,
            key=finding.key,
            raised_on=today,
            working=finding.working,
            bars=[list(bar) for bar in finding.bars],
        )
        for finding in new
    ]
    db.copy_in(alerts)


def _one_for_each_key(findings: Iterable[Finding]) -> dict[str, Finding]:
    """Of several with one key the first is kept, in the place of the last."""
    by_key: dict[str, Finding] = {}
    for finding in findings:
        first = by_key.pop(finding.key, finding)
        by_key[finding.key] = first
    return by_key


def open_cases(clients: Sequence[Client]) -> dict[int, Case]:
    """Each client's undecided case, opened if there is none. The caller holds their firms' `cases` locks."""
    cases = {case.client_id: case for case in Case.objects.filter(client__in=clients, decided_on=None)}
    today = clock.today()
    without_case = [client for client in clients if client.pk not in cases]
    new = {client.pk: Case(member_id=client.member_id, client=client, opened_on=today) for client in without_case}
    for member_id in sorted({case.member_id for case in new.values()}):
        of_firm = [case for case in new.values() if case.member_id == member_id]
        for case, number in zip(of_firm, Counter.take(f"case:{member_id}", len(of_firm)), strict=True):
            case.number = number
    db.copy_in(list(new.values()))
    return cases | new
