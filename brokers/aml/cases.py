"""What a compliance officer does. Nothing here may write a duty, a request, a document or a job: others see those."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from brokers.aml.alerts import open_cases
from brokers.aml.models import Block, Case, Note, Thresholds
from brokers.aml.reports import suspicious_activity
from brokers.clients.models import Client
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.refusals import Refusal, require_reason

# The least and the most that each threshold may be.
_RANGES = {"least_volume": (0, 10**15), "history_months": (2, 24), "split_count": (2, 50), "split_days": (1, 31)}
_RANGE_OF_A_MULTIPLE = (None, 1000)  # None: anything above zero


def _lock_own_firm(by: Actor) -> int:
    """Require a compliance officer, lock their firm's cases, and give the firm's id."""
    by.require(Faculty.COMPLIANCE)
    db.lock(f"cases:{by.member_id}")
    return by.member_id or 0


@transaction.atomic
def set_thresholds(*, by: Actor, **values: Any) -> None:
    member_id = _lock_own_firm(by)
    for name, value in values.items():
        least, most = _RANGES.get(name, _RANGE_OF_A_MULTIPLE)
        check_figure(Decimal(value), field=name, places=2, least=least, most=most)
    Thresholds.objects.update_or_create(member_id=member_id, defaults=values)


@transaction.atomic
def open_case(*, by: Actor, client: Client, text: str) -> Case:
    """For what a person noticed, and not the monitor."""
    client = Client.objects.get(pk=client.pk, member=_lock_own_firm(by))
    case = open_cases([client])[client.pk]
    return annotate(by=by, case=case, text=text)


@transaction.atomic
def annotate(*, by: Actor, case: Case, text: str, decision: str = "", alerts_seen: int | None = None) -> Case:
    """Add a note, which may move the case on. No decision covers an alert that came while it was being written."""
    case = Case.objects.get(pk=case.pk, member=_lock_own_firm(by))
    require_reason(text, "text")
    if decision and decision not in Case.NEXT.get(Case.State(case.state), ()):
        cause = _("A case goes from alert to unusual, and then to suspicious or dismissed. This one is: {state}.")
        raise Refusal("bad-step", cause.format(state=case.get_state_display()), article="CU 2.2.3.3")
    if decision and alerts_seen not in (None, case.alerts.count()):
        raise Refusal("stale", _("A new alert has joined this case. Read it before you decide."))
    note = {"author_id": by.operator_id, "at": clock.now(), "decision": decision, "text": text}
    Note.objects.create(member_id=case.member_id, case=case, **note)
    if decision:
        case.state = decision
        case.decided_on = None if decision in Case.OPEN else clock.today()
        case.report = suspicious_activity(case) if decision == Case.State.SUSPICIOUS else None
        case.save()
    return case


@transaction.atomic
def record_sending(*, by: Actor, case: Case, reported_on: date, report_reference: str) -> None:
    case = Case.objects.get(pk=case.pk, member=_lock_own_firm(by))
    if case.state != Case.State.SUSPICIOUS or not case.decided_on:
        raise Refusal("not-suspicious", _("Only a suspicious case is reported."), article="CU 2.2.3.3")
    if not case.decided_on <= reported_on <= clock.today():
        cause = _("It must be between {day} and today.").format(day=formats.day(case.decided_on))
        raise Refusal("bad-day", cause, field="reported_on")
    case.reported_on = reported_on
    case.report_reference = report_reference
    case.save()


@transaction.atomic
def block_client(*, by: Actor, client: Client, reason: str) -> None:
    client = Client.objects.get(pk=client.pk, member=_lock_own_firm(by))
    starting = {"member_id": client.member_id, "starts_at": clock.now(), "reason": reason}
    Block.objects.get_or_create(client=client, ends_at=None, defaults=starting)


@transaction.atomic
def unblock_client(*, by: Actor, client: Client, reason: str) -> None:
    for block in Block.objects.filter(client=client, member=_lock_own_firm(by), ends_at=None):
        block.lift(reason)


def blocked_among(*, clients: Collection[Client], **_signal: Any) -> list[int]:
    blocked = set(Block.objects.filter(ends_at=None).values_list("client", flat=True))
    return [client.pk for client in clients if client.pk in blocked]
