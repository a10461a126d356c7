"""A trade's page."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side, Stage
from brokers.complementation.sides import fractions_of
from exchange.core import audit, clock, formats
from exchange.core.access import FIRM_DATA
from exchange.core.screens.display import badge, link
from exchange.core.screens.views import Action, DetailScreen, Panel, url
from exchange.core.workings import explain
from exchange.trades.models import Direction, Trade
from exchange.workflow.duty_pages import duties_panel
from rueda.desks.blotter import progress_of, stage_badge
from rueda.desks.timeline import events_of
from rueda.desks.trade_history import history_of
from settlement.clearing.models import Acceptance
from settlement.links.views import link_actions
from settlement.liquidation.models import Liquidation


class TradePage(DetailScreen[Trade]):
    access = FIRM_DATA
    model = Trade
    lookup = "number"
    facts = (
        "reference",
        "traded_at",
        "kind",
        "market",
        "security",
        "depository",
        "buyer",
        "seller",
        "quantity",
        "price",
    )

    @cached_property
    def sides(self) -> list[Side]:
        return list(Side.visible_to(self.actor).filter(trade=self.record).select_related("trade", "member", "other"))

    def actions(self) -> Iterable[Action]:
        for side in self.sides:
            buying = side.direction == Direction.BUY
            if side.may_change(clock.now()):
                label = _("Complement the purchase") if buying else _("Complement the sale")
                yield Action(
                    label, url("complement", side.pk, back=self.request.path), primary=not side.is_complemented
                )
            if side.covers.exists():
                yield Action(
                    _("Guarantees of {side}").format(side=side.get_direction_display().lower()),
                    url("position", side.pk),
                )
            if not self.record.annulled_at:
                label = _("Amend the purchase") if buying else _("Amend the sale")
                yield Action(label, url("amend-options", side.pk))
            yield from link_actions(side)
            if side.trade.kind == Trade.Kind.TERM and side.is_complemented:
                label = _("Demand the buyers' letters") if buying else _("Demand the seller's letters")
                yield Action(label, url("letters-demand", side.pk), more=True, post={})
            if side.stage(clock.now()) == Stage.LIQUIDATED:
                label = _("Print the purchase") if buying else _("Print the sale")
                yield Action(label, url("print"), primary=True, post={"side": side.selection})

    def panels(self) -> Iterable[Panel]:
        trade = self.record
        delivery = trade.delivery
        if trade.annulled_at:
            yield Panel("", warning=_("Trade {trade} is annulled.").format(trade=trade))
        state = link(delivery.get_absolute_url(), badge(delivery.get_state_display(), delivery.tone))
        yield Panel("", facts=[*self.facts_of(trade, *self.facts, "settlement_date"), (_("Delivery"), state)])
        for answer in Acceptance.objects.filter(trade=trade).exclude(reason=""):
            warning = _("Clearing house: {state}. {reason}.")
            yield Panel(
                "", warning=warning.format(state=answer.get_state_display(), reason=answer.get_reason_display())
            )
        if trade.is_repo_leg:
            yield self._other_leg_panel()
        yield Panel("", template="desks/timeline.html", data=events_of(self.actor, trade, self.sides))
        yield self._workings_panel()
        yield from self._side_panels()

    def _other_leg_panel(self) -> Panel:
        other_leg = self.record.repo or self.record.repurchase
        facts = [
            (other_leg.get_kind_display(), self.linked(other_leg)),
            *self.facts_of(other_leg, "settlement_date", "gross", "repo_rate"),
        ]
        return Panel("", facts=facts)

    def _workings_panel(self) -> Panel:
        """The arithmetic and the article behind each of the trade's own figures."""
        trade = self.record
        figures = {
            "price": (_("Price"), formats.number(trade.price, 3)),
            "yield_rate": (_("Yield %"), formats.number(trade.yield_rate or 0, 3)),
            "gross": (_("Gross"), formats.money(trade.gross)),
            "settlement_date": (_("Settlement date"), formats.day(trade.settlement_date)),
            "complement_by": (_("Complement by"), formats.moment(trade.complement_by)),
        }
        fixings = trade.workings.get("fixings", ())
        explained = [explain(_("Fixing"), formats.percent(fixing["value"]), fixing) for fixing in fixings]
        for name, (label, value) in figures.items():
            if name in trade.workings:
                explained.append(explain(label, value, trade.workings[name]))
        return Panel("", template="screens/explanations.html", data=explained)

    def _side_panels(self) -> Iterator[Panel]:
        """Each side that the user may see, with its fractions, their liquidations and their letters."""
        fractions = fractions_of(self.sides)
        liquidations = defaultdict(list)
        current = Liquidation.visible_to(self.actor).filter(trade=self.record, superseded=None)
        for liquidation in current.select_related("receipt"):
            liquidations[liquidation.fraction_id].append(liquidation)
        for side in self.sides:
            data = {
                "side": side,
                "stage": stage_badge(side),
                "other_side": progress_of(side.other),
                "fractions": [(fraction, liquidations[fraction.pk]) for fraction in fractions[side.pk]],
            }
            yield Panel(f"{side.get_direction_display()} · {side.member}", template="desks/side.html", data=data)
            yield from duties_panel(_("Letters"), self.actor, *fractions[side.pk], hide=("period",))

    def changes(self) -> list[audit.Change]:
        return history_of(self.actor, self.record)


urlpatterns = [path("trades/<key>/", TradePage.as_view(), name="trade")]
