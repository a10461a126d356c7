"""The list of public offers, and each one's console."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import formats
from exchange.core.access import EVERYONE, FIRM_DATA, Access
from exchange.core.screens.declare import table_class, table_of
from exchange.core.screens.display import badge, shown
from exchange.core.screens.tables import Button, Column, Figure, Key, State
from exchange.core.screens.views import Action, DetailScreen, ListScreen, Panel, url
from exchange.trades.models import Trade
from exchange.trading.models import Offer
from settlement.offerings import martillos, services
from settlement.offerings.announcing_pages import MARTILLO, TAKEOVER
from settlement.offerings.models import Award, Offering, Tender
from settlement.offerings.services import Stage


class Offerings(ListScreen[Offering]):
    access = Access(EVERYONE)
    title = _("Public offers")
    model = Offering
    related = ("security", "member")
    table = table_class(
        Offering,
        "day",
        "kind",
        "security",
        "principal",
        "quantity",
        "price",
        "stage",
        day=Key(),
        quantity=Figure(),
        stage=State(),
    )
    empty = _("No takeover bid or martillo has been announced.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Announce a takeover bid"), url("takeover-add"))
        yield Action(_("Announce a martillo"), url("martillo-add"), primary=True)


class Console(DetailScreen[Offering]):
    """An offer's page, from which its session is run. It refreshes itself while tenders are being taken."""

    access = Access(EVERYONE)
    model = Offering

    def actions(self) -> Iterable[Action]:
        offering = self.record
        is_running = offering.stage not in Offering.ENDED
        if offering.stage in services.ROLES:
            role = services.ROLES[Stage(offering.stage)]
            label = _("New {kind}").format(kind=role.label.lower())
            yield Action(label, url("offering-tender", offering.pk), primary=True)
        if offering.stage == Stage.ANNOUNCED:
            yield Action(_("Record a notice"), url("offering-notice", offering.pk))
        if is_running and offering.paid_on:
            yield Action(_("Record the guarantee"), url("offering-guarantee", offering.pk))
        if next_step := self._next_step():
            yield Action(next_step, url("offering-next", offering.pk), post={"seen": services.step_of(offering)})
        if offering.stage == Stage.ACCEPTING:
            yield Action(_("Close and award"), url("offering-award", offering.pk))
        if is_running and not offering.awards.exists():
            yield Action(_("Revoke"), url("offering-revoke", offering.pk), more=True)
        if offering.minutes:
            yield Action(_("Minutes"), url("offering-minutes", offering.pk), primary=True)

    def _next_step(self) -> StrOrPromise | None:
        """What `martillos.go_on` would do now."""
        offering = self.record
        match offering.stage:
            case Stage.PRIVATE:
                return _("Admit the sellers")
            case Stage.ANNOUNCED:
                return _("Open the session")
            case Stage.RETAIL:
                return _("Award the tranche")
            case Stage.BIDDING:
                oversubscribed = martillos.demand(offering) > services.lot_size(offering)
                return _("Next round") if oversubscribed else _("Award the lot")
        return None

    def panels(self) -> Iterable[Panel]:
        offering = self.record
        yield self._terms()
        tenders = list(Tender.visible_to(self.actor).filter(offering=offering).select_related("member", "rival"))
        if offering.stage == Stage.BIDDING:
            size = services.lot_size(offering)
            demand = martillos.demand(offering)
            yield self._round(size, demand)
            if self.actor.sees_every_firm and demand <= size:
                awarded = martillos.would_award(offering)
                for tender in tenders:
                    tender.preview = awarded.get(tender.pk)
        if FIRM_DATA.allows(self.actor):
            yield self.tenders(tenders)
            if trades := self._trades():
                names = ("number", "security", "buyer", "seller", "quantity", "price", "gross")
                yield Panel(_("Trades"), table=table_of(trades, Trade, *names, number=Key(), quantity=Figure()))

    def _terms(self) -> Panel:
        offering = self.record
        names = ["security", "member", "principal", "president", "day", "quantity", "price"]
        of_its_kind = MARTILLO if offering.is_martillo else TAKEOVER
        names += [name for name in of_its_kind if name != "lots" and getattr(offering, name)]
        facts = [(_("State"), badge(offering.get_stage_display(), offering.tone)), *self.facts_of(offering, *names)]
        if offering.lots:
            lots = [_describe_lot(size, all_or_none) for size, all_or_none in offering.lots]
            facts.append((_("Lots"), " · ".join(lots)))
        facts.append((_("Notices"), shown([notice.day for notice in offering.notices.all()])))
        if offering.stage in Offering.ENDED:
            shares, value = services.result_of(offering)
            facts += [(_("Awarded"), formats.number(shares)), (_("Value"), formats.money(value))]
        return Panel("", facts=facts)

    def _round(self, size: Decimal, demand: Decimal) -> Panel:
        offering = self.record
        facts = [(_("Price"), shown(offering.price_in(offering.round))), (_("Shares"), shown(size))]
        if self.actor.sees_every_firm:
            facts.append((_("Bid for"), shown(demand)))
        return Panel(_("Lot {lot}, round {round}").format(lot=offering.lot, round=offering.round), facts=facts)

    def _trades(self) -> list[Trade]:
        awards = Award.visible_to(self.actor).filter(offering=self.record)
        return [award.trade for award in awards.select_related("trade__security", "trade__buyer", "trade__seller")]

    def tenders(self, tenders: list[Tender]) -> Panel:
        offering = self.record
        columns: dict[str, Column] = {
            "quantity": Figure(),
            "awarded": Figure(),
            "member": Column(accessor="member__code", verbose_name=_("Member")),
        }
        if offering.stage == Stage.BIDDING and self.actor.sees_every_firm:
            columns["preview"] = Figure(verbose_name=_("If awarded now"))
            columns["release"] = Button(
                _("Release the minimum"),
                "tender-release",
                when=lambda tender: tender.minimum and tender.lot == offering.lot,
            )
        if offering.stage not in Offering.ENDED:
            columns["strike"] = Button(_("Strike out"), "tender-strike", when=lambda tender: not tender.awarded)
        of_its_kind = ("lot", "round", "minimum") if offering.is_martillo else ("rival_price", "paid_in_kind")
        for name in of_its_kind:
            columns[name] = Figure()
        names = ("at", "role", "member", "holder", "quantity", "price", *of_its_kind, "awarded")
        return Panel(_("Called out"), table=table_of(tenders, Tender, *names, **columns))

    def context(self) -> dict[str, Any]:
        seconds = 10 if self.record.stage in services.ROLES else 0
        return super().context() | {"refresh": seconds}


def _describe_lot(size: int, all_or_none: bool) -> str:
    shares = formats.number(size)
    return f"{shares} ({Offer.Instruction.ALL.label})" if all_or_none else shares
