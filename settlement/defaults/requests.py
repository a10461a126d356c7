"""Each step that staff take about a default is asked for by one person and approved by another."""

from contextlib import suppress
from decimal import Decimal
from typing import Any, ClassVar

from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.money import ZERO, pesos, plain
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.market.marks import Marks
from exchange.members.models import Member
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request
from settlement.defaults import close_outs, services
from settlement.guarantees.models import Pledge
from settlement.guarantees.worth import Appraiser
from settlement.payments.bar import ARTICLE
from settlement.payments.models import Default

Facts = list[tuple[Any, Any]]


class OfADefault(RequestKind):
    article = ARTICLE
    askers = frozenset({Faculty.OPERATIONS})
    deciders = STAFF
    shown_to_defaulter: ClassVar[bool] = True

    def default(self, request: Request) -> Default:
        return Default.objects.get(pk=request.data["default"])

    def facts(self, request: Request) -> Facts:
        default = self.default(request)
        return [(_("Member in default"), default.member), (_("Date"), formats.day(default.day))]


class AdvanceRequest(OfADefault):
    name = "default-advance"
    title = _("Advance for a default")
    shown_to_defaulter = False

    def terms(self, request: Request) -> dict[str, Any]:
        return {"funder": request.data["funder"], "amount": Decimal(request.data["amount"])}

    def check(self, request: Request) -> None:
        services.check_advance(self.default(request), **self.terms(request))

    def facts(self, request: Request) -> Facts:
        return [
            *super().facts(request),
            (_("Funder"), request.data["funder"]),
            (_("Amount"), formats.money(request.data["amount"])),
            (_("The bank's reference"), request.data["reference"]),
        ]

    def apply(self, request: Request, by: Actor) -> Model:
        default = self.default(request)
        services.record_advance(by=by, default=default, reference=request.data["reference"], **self.terms(request))
        return default


class SaleRequest(OfADefault):
    name = "default-sale"
    title = _("Sale of a defaulter's collateral")

    def terms(self, request: Request) -> dict[str, Any]:
        pledge = Pledge.objects.filter(pk=request.data["pledge"]).first()
        if pledge is None:
            raise Refusal("not-held", _("This guarantee is no longer held for the debt."), field="pledge")
        quantity = Decimal(request.data["quantity"])
        return {"pledge": pledge, "quantity": quantity, "proceeds": Decimal(request.data["proceeds"])}

    def check(self, request: Request) -> None:
        services.check_sale(self.default(request), **self.terms(request))

    def facts(self, request: Request) -> Facts:
        terms = self.terms(request)
        per_unit = Appraiser.today().worth(terms["pledge"]).per_unit
        return [
            *super().facts(request),
            (_("Asset"), terms["pledge"].asset),
            (_("Quantity"), formats.number(terms["quantity"])),
            (_("Proceeds"), formats.money(terms["proceeds"])),
            (_("Worth today"), formats.money(pesos(terms["quantity"], per_unit))),
        ]

    def apply(self, request: Request, by: Actor) -> Model:
        default = self.default(request)
        services.record_sale(by=by, default=default, **self.terms(request))
        return default


class CloseOutRequest(OfADefault):
    """The member that takes the positions over consents first. It is told of no client."""

    name = "default-close-out"
    title = _("Close-out of cleared positions")
    consenters = frozenset({Faculty.COMPLEMENT})

    def terms(self, request: Request) -> dict[str, Any]:
        security = Security.objects.get(pk=request.data["security"])
        return {"security": security, "taker": request.counterparty, "price": Decimal(request.data["price"])}

    def check(self, request: Request) -> None:
        positions = close_outs.check_close_out(self.default(request), **self.terms(request))
        if _to_take(positions) != request.data["to_take"]:
            cause = _("The positions have changed since this was asked for.")
            raise Refusal("stale", cause, remedy=_("Ask for the close-out again."))

    def facts(self, request: Request) -> Facts:
        terms = self.terms(request)
        facts = [
            *super().facts(request),
            (_("Security"), terms["security"]),
            (_("Taken over by"), terms["taker"]),
            (_("Price"), formats.number(terms["price"])),
        ]
        with suppress(Refusal):  # it may never have had one
            latest = Marks(request.filed_on, Rulebook()).quoted(terms["security"])
            facts.append((_("Latest close"), formats.number(latest)))
        for day, shares in request.data["to_take"].items():
            quantity = Decimal(shares)
            label = _("It buys, for {day}") if quantity >= 0 else _("It sells, for {day}")
            value = formats.money(pesos(abs(quantity), terms["price"]))
            facts.append((label.format(day=formats.day(day)), f"{formats.number(abs(quantity))} · $ {value}"))
        return facts

    def apply(self, request: Request, by: Actor) -> Model:
        self.check(request)
        default = self.default(request)
        close_outs.close_out_positions(by=by, default=default, **self.terms(request))
        return default


def _to_take(positions: list[close_outs.OpenPosition]) -> dict[str, str]:
    """The shares that the taker buys, net, by settlement date."""
    shares: dict[str, Decimal] = {}
    for position in positions:
        day = str(position.day)
        shares[day] = shares.get(day, ZERO) + position.quantity
    return {day: plain(quantity) for day, quantity in shares.items()}


class LiftRequest(OfADefault):
    name = "default-lift"
    title = _("Lifting of a defaulter's bar")

    def check(self, request: Request) -> None:
        services.check_lifting(self.default(request))

    def apply(self, request: Request, by: Actor) -> Model:
        default = self.default(request)
        services.lift_bar(by=by, default=default)
        return default


def ask(
    *, by: Actor, kind: type[OfADefault], default: Default, key: str = "", taker: Member | None = None, **terms: Any
) -> Request:
    return file_request(
        by=by,
        kind=kind,
        summary=str(default),
        data={"default": default.pk, **terms},
        member=default.member if kind.shown_to_defaulter else None,
        counterparty=taker,
        key=key,
    )


def ask_close_out(
    *, by: Actor, default: Default, security: Security, taker: str, price: Decimal, key: str = ""
) -> Request:
    """`taker` is the code of the member that takes the positions over."""
    member = Members().get(taker, "taker")
    positions = close_outs.check_close_out(default, security=security, taker=member, price=price)
    terms = {"security": security.pk, "price": price, "to_take": _to_take(positions)}
    return ask(by=by, kind=CloseOutRequest, default=default, key=key, taker=member, **terms)
