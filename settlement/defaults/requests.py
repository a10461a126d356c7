"""Each step that staff take about a default is asked for by one person and approved by another."""

from contextlib import suppress
from decimal import Decimal
from typing import Any, ClassVar

from django.db.models import Model, Q
from django.utils.translation import gettext_lazy as _

from exchange.core import db, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.money import ZERO, pesos, plain
from exchange.core.refusals import Refusal
from exchange.core.screens.display import shown
from exchange.listings.models import Security
from exchange.market.marks import Marks
from exchange.members.models import Member
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.workflow.figures import EXCHANGE_ONLY, Figure, Reader, Reading, Subject, figures_of
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request
from settlement.defaults import close_outs, services
from settlement.defaults.models import Step
from settlement.guarantees.figures import of_pledges
from settlement.guarantees.models import Pledge
from settlement.guarantees.worth import Appraiser
from settlement.liquidation import books
from settlement.payments.bar import ARTICLE
from settlement.payments.models import Default

Facts = list[tuple[Any, Any]]


class OfADefault(AuditedKind):
    article = ARTICLE
    askers = frozenset({Faculty.OPERATIONS})
    deciders = STAFF
    shown_to_defaulter: ClassVar[bool] = True

    def default(self, request: Request) -> Default:
        return Default.objects.get(pk=request.data["default"])

    def facts(self, request: Request) -> Facts:
        default = self.default(request)
        return [(_("Member in default"), default.member), (_("Date"), formats.day(default.day))]

    def concerns(self, request: Request) -> Default:
        return self.default(request)

    def watch(self, request: Request) -> Reader:
        self.lock()
        return super().watch(request)

    def lock(self) -> None:
        """The first lock that carrying it out takes."""
        books.hold()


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

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        terms = self.terms(request)
        sentence = _("Takes an advance of ${amount} from {funder} for the default of {member}").format(
            amount=formats.money(terms["amount"]), funder=terms["funder"], member=self.default(request).member
        )
        return Subject(sentence, terms["amount"])

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        default = self.default(request)
        advances = as_of.each(default.advances.all())
        advanced = sum((advance.amount for advance in advances), ZERO)
        drawn = sum((advance.drawn for advance in advances), ZERO)
        yield from figures_of(default, "owed")
        yield Figure(_("Advances"), advanced, firm=EXCHANGE_ONLY, places=2)
        yield Figure(_("Not yet drawn"), advanced - drawn, firm=EXCHANGE_ONLY, places=2)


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
        facts = [
            *super().facts(request),
            (_("Asset"), terms["pledge"].asset),
            (_("Quantity"), formats.number(terms["quantity"])),
            (_("Proceeds"), formats.money(terms["proceeds"])),
        ]
        if request.state in Request.OPEN:
            facts += [(figure.label, formats.money(str(figure.value))) for figure in self._worth(request)]
        return facts

    def _worth(self, request: Request) -> list[Figure]:
        """What the quantity sold is worth today, if it can be valued."""
        terms = self.terms(request)
        with suppress(Refusal):
            per_unit = Appraiser.today().worth(terms["pledge"]).per_unit
            return [Figure(_("Worth on the day"), pesos(terms["quantity"], per_unit), places=2)]
        return []

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        terms = self.terms(request)
        sentence = _("Sells {quantity} of {asset}, pledged by {member}, for ${amount}").format(
            quantity=formats.number(terms["quantity"]),
            asset=terms["pledge"].asset,
            member=self.default(request).member,
            amount=formats.money(terms["proceeds"]),
        )
        return Subject(sentence, terms["proceeds"], terms["pledge"].asset)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        default = self.default(request)
        sales = as_of.each(default.steps.filter(kind=Step.Kind.SOLD))
        yield Figure(Step.Kind.SOLD.label, sum((sale.amount for sale in sales), ZERO), places=2)
        if as_of.is_now:
            yield Figure(_("Left to pay"), services.left_to_pay(default), places=2)
            yield from self._worth(request)
        security_id = self.terms(request)["pledge"].security_id
        yield from of_pledges(Pledge.objects.filter(member=default.member_id, security=security_id), as_of)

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
        if request.state in Request.OPEN:
            facts += [(figure.label, shown(figure.value)) for figure in self._latest_close(request)]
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

    def lock(self) -> None:
        db.lock("trade-register")

    def _latest_close(self, request: Request) -> list[Figure]:
        with suppress(Refusal):  # it may never have had one
            latest = Marks(request.filed_on, Rulebook()).quoted(self.terms(request)["security"])
            return [Figure(_("Latest close"), latest)]
        return []

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        terms = self.terms(request)
        mnemonic = terms["security"].mnemonic
        sentence = _("Passes the positions of {member} in {security} to {taker}, at {price}").format(
            member=self.default(request).member,
            security=mnemonic,
            taker=terms["taker"],
            price=formats.number(terms["price"]),
        )
        shares = sum((abs(Decimal(quantity)) for quantity in request.data["to_take"].values()), ZERO)
        return Subject(sentence, pesos(shares, terms["price"]), mnemonic)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        """The taker reads what it takes. What the positions had cost, and so their result, is the defaulter's."""
        default = self.default(request)
        security = self.terms(request)["security"]
        taker_id = request.counterparty_id
        with_taker = Q(trade__buyer=taker_id) | Q(trade__seller=taker_id)
        done = as_of.each(default.close_outs.filter(with_taker, trade__security=security))
        bought = ZERO
        for close_out in done:
            trade = as_of.one(close_out.trade)
            bought += trade.quantity if trade.buyer_id == taker_id else -trade.quantity
        yield Figure(_("Close-out trades"), len(done), str(request.counterparty), firm=taker_id)
        yield Figure(_("Shares taken over"), bought, str(request.counterparty), firm=taker_id)
        section = str(default.member)
        result = sum((close_out.result for close_out in done), ZERO)
        yield Figure(_("Result"), result, section, firm=default.member_id, places=2)
        if as_of.is_now:
            positions = [position for position in close_outs.open_positions(default) if position.security == security]
            for day, shares in _to_take(positions).items():
                label = _("Open position, for {day}").format(day=formats.day(day))
                yield Figure(label, Decimal(shares), section, firm=default.member_id)
            yield from self._latest_close(request)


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
        services.lift_bar(by=by, default=default, under=request)
        return default

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        default = self.default(request)
        sentence = _("Lifts the bar on {member}, for its default of {day}")
        return Subject(sentence.format(member=default.member, day=formats.day(default.day)), default.owed)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        default = as_of.one(self.default(request))
        yield Figure(_("State"), default.state)
        yield from figures_of(default, "owed", "paid_on")
        yield from of_pledges(Pledge.objects.filter(member=default.member_id), as_of)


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
