"""Naming a future's client after the deadline, and annulling a future. The exchange decides both."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from exchange.core import db, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.trades.models import Direction
from exchange.workflow.figures import EXCHANGE_ONLY, Figure, Reader, Reading, Subject, Total, figures_of
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.kinds import DECIDING_PAGE
from exchange.workflow.models import Request
from exchange.workflow.services import file_request
from settlement.futures import services
from settlement.futures.models import Close, Future, Position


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


def _holder(position: Position) -> object:
    return position.client.label if position.client else _("Own account")


def _figures_of_position(position: Position) -> Reading:
    section = f"{position.get_direction_display()} · {position.member}"
    yield Figure(_("Client"), _holder(position), section, firm=position.member_id)
    yield from figures_of(position, "commission", "vat", "offset", section=section, firm=position.member_id)


class FutureRequest(AuditedKind):
    """Its data name one of the future's two positions."""

    notifies = True

    def concerns(self, request: Request) -> Position:
        return Position.objects.get(pk=request.data["position"])

    def watch(self, request: Request) -> Reader:
        db.lock("futures")
        return super().watch(request)


class LateClient(FutureRequest):
    name = "future-client"
    names_clients = True
    title = _("Late complementation of a future")
    article = "CU 3.1.8"
    askers = frozenset({Faculty.COMPLEMENT})
    deciders = STAFF

    def check(self, request: Request) -> None:
        services.assign(*_allocation_in(request))

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        position, client, commission = _allocation_in(request)
        return [(_("Contract"), position), (_("Client"), client.label), (_("Commission"), formats.money(commission))]

    def apply(self, request: Request, by: Actor) -> Position:
        position = services.assign(*_allocation_in(request))
        position.save()
        return position

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        position, client, commission = _allocation_in(request)
        sentence = _("Names {client} as the holder of {position}, with a commission of ${commission}").format(
            client=client.name, position=position, commission=formats.money(commission)
        )
        return Subject(sentence, position.future.gross, position.future.contract_name)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        return _figures_of_position(as_of.one(self.concerns(request)))


class Annulment(FutureRequest):
    name = "future-annulment"
    title = _("Annulment of a future")
    article = "MEC 2.3.1.1"
    askers = frozenset({Faculty.OPERATIONS})
    consenters = frozenset({Faculty.COMPLEMENT})  # they are only told
    deciders = frozenset({Faculty.LEGAL})
    decided_at = DECIDING_PAGE

    def future(self, request: Request) -> Future:
        return self.concerns(request).future

    def check(self, request: Request) -> None:
        services.check_annulment(self.future(request), request.reason)

    def firms_concerned(self, request: Request) -> list[int | None]:
        future = self.future(request)
        return [future.buyer_id, future.seller_id]

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        future = self.future(request)
        return [(_("Contract"), self.concerns(request)), (_("Buyer"), future.buyer), (_("Seller"), future.seller)]

    def apply(self, request: Request, by: Actor) -> Position:
        services.annul(self.future(request), request.reason)
        return self.concerns(request)

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        future = self.future(request)
        sentence = _("Annuls future {number}, {contracts} × {contract} at {price}").format(
            number=future.number,
            contracts=formats.number(future.contracts),
            contract=future.contract_name,
            price=formats.number(future.price, 2),
        )
        return Subject(sentence, future.gross, future.contract_name)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        future = as_of.one(self.future(request))
        is_annulled = bool(future.annulled_because)
        gross = ZERO if is_annulled else future.gross
        section = _("Contract")
        yield Figure(_("Annulled"), is_annulled, section)
        yield Figure(_("Contracts"), 0 if is_annulled else future.contracts, section)
        yield Figure(_("Gross"), gross, section, places=2)
        yield from figures_of(future, "price", "maturity", section=section)
        closes = Close.objects.filter(underlying=future.underlying, maturity=future.maturity, day=future.trade_date)
        for close in as_of.each(closes):
            yield from figures_of(close, "price", section=section, firm=EXCHANGE_ONLY)
        for position in as_of.each(future.positions.order_by("direction")):
            yield from _figures_of_position(position)
            yield Total(position.member, position.direction == Direction.BUY, gross, is_notional=True)


def ask_annulment(*, by: Actor, position: Position, reason: str, key: str = "") -> Request:
    """Of the whole future. The exchange enters futures, so the request is no firm's."""
    return file_request(
        by=by,
        kind=Annulment,
        summary=position.future.number,
        data={"position": position.pk},
        reason=reason,
        key=key,
    )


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
