from decimal import Decimal
from typing import Any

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


class LateClient(RequestKind):
    name, title, article = "future-client", _("Late complementation of a future"), "CU 3.1.8"
    askers, deciders, notifies = frozenset({Faculty.COMPLEMENT}), STAFF, True

    def _parts(self, request: Request) -> tuple[Position, Client, Decimal]:
        data = request.data
        position = Position.objects.get(pk=data["position"], member=request.member_id)
        return position, Client.objects.get(pk=data["client"], member=request.member_id), Decimal(data["commission"])

    def check(self, request: Request) -> None:
        services.assign(*self._parts(request))

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        position, client, commission = self._parts(request)
        return [(_("Contract"), position), (_("Client"), client.label), (_("Commission"), formats.money(commission))]

    def apply(self, request: Request, by: Actor) -> Position:
        (position := services.assign(*self._parts(request))).save()
        return position


def name_or_ask(*, by: Actor, position: Position, client: Client, commission: Decimal, key: str = "") -> Request | None:
    """After the hour, naming a client needs the exchange's approval."""
    try:
        services.name_client(by=by, position=position, client=client, commission=commission)
    except Refusal as refusal:
        if refusal.code != "out-of-hours":
            raise
        data = {"position": position.pk, "client": client.pk, "commission": commission}
        return file_request(by=by, kind=LateClient, summary=str(position), data=data, key=key)
    return None
