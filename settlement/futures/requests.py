"""Naming a future's client after the deadline, with the exchange's approval."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from exchange.core import formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request
from settlement.futures import services
from settlement.futures.models import Position


class _Allocation(NamedTuple):
    position: Position
    client: Client
    commission: Decimal


def _allocation_in(request: Request) -> _Allocation:
    return _Allocation(
        position=Position.objects.get(pk=request.data["position"], member=request.member_id),
        client=Client.objects.get(pk=request.data["client"], member=request.member_id),
        commission=Decimal(request.data["commission"]),
    )


class LateClient(RequestKind):
    name = "future-client"
    title = _("Late complementation of a future")
    article = "CU 3.1.8"
    askers = frozenset({Faculty.COMPLEMENT})
    deciders = STAFF
    notifies = True

    def check(self, request: Request) -> None:
        services.assign(*_allocation_in(request))

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        position, client, commission = _allocation_in(request)
        return [(_("Contract"), position), (_("Client"), client.label), (_("Commission"), formats.money(commission))]

    def apply(self, request: Request, by: Actor) -> Position:
        position = services.assign(*_allocation_in(request))
        position.save()
        return position


def name_or_ask(*, by: Actor, position: Position, client: Client, commission: Decimal, key: str = "") -> Request | None:
    """Name a position's client or, after the deadline, file a request for the exchange to approve."""
    try:
        services.name_client(by=by, position=position, client=client, commission=commission)
    except Refusal as refusal:
        if refusal.code != "out-of-hours":
            raise
        data = {"position": position.pk, "client": client.pk, "commission": commission}
        return file_request(by=by, kind=LateClient, summary=str(position), data=data, key=key)
    return None
