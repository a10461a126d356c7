from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core import formats
from exchange.core.access import FIRM_DATA, Access
from exchange.core.screens.declare import RecordAction, form_of, table_class, table_of
from exchange.core.screens.filters import Day, Pick
from exchange.core.screens.forms import Form, LineField
from exchange.core.screens.tables import Column, Key, Money, Shown
from exchange.core.screens.views import (
    ALL_TIME,
    Action,
    Command,
    DetailScreen,
    FormScreen,
    ListScreen,
    ModelScreen,
    Panel,
    url,
)
from exchange.core.workings import explain
from exchange.market.models import Series
from exchange.trades.models import Direction, Trade
from exchange.workflow.duty_pages import duties_panel
from settlement.guarantees.models import Leg
from settlement.links import conditions, services
from settlement.links.legs import add_leg
from settlement.links.models import Link, Part

LINKING = Access.only(*services.LINKERS)
_SWAP_ROLES = [(role.value, role.label) for role in (Part.Role.ORIGINATOR, Part.Role.AGENT, Part.Role.THIRD_PARTY)]
_LEG_INDICES = [(series.value, series.label) for series in (Series.DTF, Series.IPC, Series.IBR)]


def link_actions(side: Side) -> Iterable[Action]:
    """For the trade's page."""
    trade = side.trade
    name = side.get_direction_display().lower()
    link = services.link_of(side) if side.mark else None
    if link:
        yield Action(str(link), link.get_absolute_url(), more=True)
    elif trade.security.maturity_date and not (trade.is_repo_leg or trade.annulled_at):
        yield Action(_("Return of a fondeo"), url("link-funding", side.pk), more=True)
        yield Action(_("Part of a swap: {side}").format(side=name), url("link-swap", side.pk), more=True)
        if side.direction == Direction.BUY:
            yield Action(_("Begin a carousel"), url("link-carousel", side.pk), more=True, post={})


class Links(ListScreen[Link]):
    access = FIRM_DATA
    title = _("Linked trades")
    model = Link
    related = ("member", "originator")
    table = table_class(Link, "number", "kind", "member", "originator", "opened_on", "undone_on", number=Key())
    filters = {"kind": Pick(label=_("Kind"), choices=Link.Kind.choices), "date": Day("opened_on", label=_("Date"))}
    empty = _("Nothing is linked. Fondeos, swaps and carousels begin on a trade's page, under More.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Export"), url("report-links", format="xlsx", **ALL_TIME))


class LinkPage(DetailScreen[Link]):
    access = FIRM_DATA
    model = Link

    def actions(self) -> Iterable[Action]:
        if not self.record.undone_on:
            if self.record.kind == Link.Kind.CAROUSEL:
                yield Action(_("Add a leg"), url("link-leg", self.record.pk), primary=True)
            yield Action(_("Undo"), url("link-undo", self.record.pk))

    def panels(self) -> Iterable[Panel]:
        link = self.record
        fault = "" if link.undone_on else conditions.fault_of(link)
        details = ("member", "counterparty", "originator", "opened_on", "undone_on")
        filled = [name for name in details if getattr(link, name)]
        yield Panel("", warning=fault or conditions.lack_of(link), facts=self.facts_of(link, *filled))
        if link.kind == Link.Kind.FUNDING and not (fault or link.undone_on):
            rate, working = conditions.funding_rate(link)
            line = explain(_("Yield %"), formats.number(rate, 3), working)
            yield Panel("", template="screens/explanations.html", data=[line])
        parts = Part.visible_to(self.actor).filter(link=link).select_related("side__trade__security")
        columns: dict[str, Column] = {
            "trade": Column(accessor="side__trade", verbose_name=_("Trade"), linkify=True),
            "direction": Column(accessor="side__direction", verbose_name=_("Side")),
            "security": Column(accessor="side__trade__security", verbose_name=_("Security")),
            "due": Shown(accessor="side__trade__settlement_date", verbose_name=_("Settlement date")),
            "gross": Money(accessor="side__trade__gross", verbose_name=_("Gross")),
        }
        yield Panel(_("Trades"), table=table_of(parts, Part, "role", **columns))
        if link.kind == Link.Kind.CAROUSEL:
            legs = list(Leg.visible_to(self.actor).filter(side__parts__link=link))
            names = ("day", "seller", "buyer", "index", "yield_rate", "gross", "ended_on")
            yield Panel(_("Legs"), table=table_of(legs, Leg, *names, gross=Money(verbose_name=_("Gross"))))
            yield from duties_panel(_("Letters"), self.actor, *legs, hide=("period",))


class FromSide(FormScreen, ModelScreen[Side]):
    access = LINKING
    model = Side
    cancel_url = "links"
    use_case: ClassVar[Callable[..., Link]]

    def heading(self) -> str:
        return f"{self.title}: {self.record}"

    def perform(self, data: dict[str, Any]) -> str:
        return type(self).use_case(by=self.actor, side=self.record, **data).get_absolute_url()


class Funding(FromSide):
    title = _("Return of a fondeo")
    use_case = services.link_funding
    lead = _("The first trade is spot, of the same day, in the same security, and the other way round.")
    form_class = form_of(None, first=forms.ChoiceField(label=_("First trade")))

    def adjust(self, form: Form) -> None:
        back = self.record.trade
        alike = Trade.visible_to(self.actor).filter(trade_date=back.trade_date, security=back.security_id)
        opposite = alike.filter(buyer=back.seller_id, seller=back.buyer_id).exclude(pk=back.pk)
        form.offer("first", [(trade.number, f"{trade} · {formats.number(trade.quantity)}") for trade in opposite])


class Swap(FromSide):
    title = _("Part of a swap")
    use_case = services.join_swap
    new = _("Empty begins the firm's next swap, with this side's client as its originator.")
    form_class = form_of(
        None,
        swap=forms.TypedChoiceField(label=_("Swap"), coerce=int, empty_value=None, required=False, help_text=new),
        role=forms.ChoiceField(label=_("Role"), choices=_SWAP_ROLES),
    )

    def adjust(self, form: Form) -> None:
        swaps = Link.visible_to(self.actor).filter(member=self.record.member_id, kind=Link.Kind.SWAP, undone_on=None)
        form.offer("swap", [(swap.number, f"{swap} · {swap.originator}") for swap in swaps[:200]])


class Carousel(Command, ModelScreen[Side]):
    access = LINKING
    model = Side

    def perform(self) -> str:
        return services.begin_carousel(by=self.actor, side=self.record).get_absolute_url()


class AddLeg(RecordAction[Link]):
    access = LINKING
    model = Link
    title = _("Add a leg")
    use_case = add_leg
    argument = "link"
    lead = _("The seller is whoever bought last.")
    buyer = LineField(label=_("Buyer"), max_length=230, help_text=_("A client's document, or a member's code."))
    index = forms.ChoiceField(label=_("Index"), required=False, choices=[("", _("Fixed rate")), *_LEG_INDICES])
    form_class = form_of(Leg, "day", "buyer", "index", "rate", buyer=buyer, index=index)


class Undo(RecordAction[Link]):
    access = LINKING
    model = Link
    title = _("Undo")
    submit = _("Undo")
    lead = _("The trades stand, and their receipts lose the mark. The number is not used again.")
    form_class = form_of(None)
    use_case = services.undo_link
    argument = "link"


urlpatterns = [
    path("links/", Links.as_view(), name="links"),
    path("links/<int:key>/", LinkPage.as_view(), name="link"),
    path("links/<int:key>/leg/", AddLeg.as_view(), name="link-leg"),
    path("links/<int:key>/undo/", Undo.as_view(), name="link-undo"),
    path("blotter/<int:key>/funding/", Funding.as_view(), name="link-funding"),
    path("blotter/<int:key>/swap/", Swap.as_view(), name="link-swap"),
    path("blotter/<int:key>/carousel/", Carousel.as_view(), name="link-carousel"),
]
