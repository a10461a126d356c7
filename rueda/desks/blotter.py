"""The blotter: a firm's sides of one day, with what is left to do and how long is left."""

from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import path
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction, Side, Stage
from brokers.orders.matching import Proposal, propose
from exchange.core import clock, formats
from exchange.core.access import FIRM_DATA, Faculty, actor_of
from exchange.core.screens.display import NOTHING, badge
from exchange.core.screens.filters import Day, Pick, Search
from exchange.core.screens.tables import Figure, Key, Money, Table
from exchange.core.screens.views import Action, ListScreen, url
from exchange.members.views import member_filter
from exchange.trades.models import Direction

TONES = {
    Stage.PENDING: "wait",
    Stage.LATE: "bad",
    Stage.WAITING: "quiet",
    Stage.LIQUIDATED: "info",
    Stage.PRINTED: "good",
    Stage.ANNULLED: "bad",
}


def stage_badge(side: Side) -> str:
    stage = side.stage(clock.now())
    return badge(stage.label, TONES[stage])


def progress_of(side: Side) -> str:
    """All that a firm is told of the other side (CU 3.5.2)."""
    if side.printed_at:
        return str(Stage.PRINTED.label)
    if side.is_complemented:
        return str(_("Complemented"))
    return str(_("Pending"))


class BlotterTable(Table):
    select = tables.Column(
        accessor="selection",
        orderable=False,
        verbose_name=mark_safe('<input type="checkbox" data-select-all aria-labelledby="select-all">'),
    )
    number = Key(
        accessor="trade__number",
        order_by="trade_id",
        verbose_name=_("Trade"),
        linkify=lambda value: url("trade", value),
    )
    time = tables.Column(accessor="trade__traded_at", verbose_name=_("Time"))
    member = tables.Column(accessor="member__code", verbose_name=_("Member"))
    direction = tables.Column()
    security = tables.Column(accessor="trade__security__mnemonic", verbose_name=_("Security"))
    quantity = Figure(accessor="trade__quantity")
    price = Figure(accessor="trade__price", places=2)
    gross = Money(accessor="trade__gross")
    holders = tables.Column(accessor="pk", verbose_name=_("Client"), orderable=False, attrs={"td": {"class": "clip"}})
    stage = tables.Column(accessor="revision", verbose_name=_("State"), order_by=("revision", "printed_at"))
    left = tables.Column(accessor="trade__complement_by", verbose_name=_("Time left"), attrs=Figure.attrs)
    other = tables.Column(verbose_name=_("Other side"), order_by=("other__revision", "other__printed_at"))

    may_complement = False
    proposals: dict[int, Proposal] = {}

    def render_select(self, value: str, record: Side) -> str:
        return format_html('<input type="checkbox" name="side" value="{}" aria-label="{}">', value, record)

    def render_time(self, value: datetime) -> str:
        return formats.hour(value)

    def render_holders(self, record: Any) -> str:
        """The record is a side, with the `current_fractions` that `Blotter.records` prefetches."""
        if proposal := self.proposals.get(record.pk):
            return render_to_string("desks/proposal.html", {"proposal": proposal})
        names = [fraction.holder for fraction in record.current_fractions]
        summary = names[0] if names else ""
        if len(names) > 1:
            summary += f" +{len(names) - 1}"
        if self.may_complement and record.may_change(clock.now()):
            return format_html('<a href="{}" data-open>{}</a>', record.get_absolute_url(), summary or _("Complement…"))
        return summary or NOTHING

    def render_stage(self, record: Side) -> str:
        return stage_badge(record)

    def render_left(self, value: datetime, record: Side) -> str:
        return formats.duration(value - clock.now()) if record.may_change(clock.now()) else NOTHING

    def render_other(self, value: Side) -> str:
        return progress_of(value)

    def before_render(self, request: HttpRequest) -> None:
        self.may_complement = actor_of(request).can(Faculty.COMPLEMENT)


class Blotter(ListScreen[Side]):
    access = FIRM_DATA
    template_name = "desks/blotter.html"
    title = _("Blotter")
    model = Side
    table = BlotterTable
    related = ("trade__security", "member", "other")
    filters = {
        "q": Search("trade__number", "trade__reference", "trade__security__mnemonic"),
        "date": Day("trade_date", label=_("Date"), required=True),
        "member": member_filter(),
        "stage": Pick(
            label=_("State"),
            choices=Stage.choices,
            method=lambda sides, _name, stage: sides.filter(Side.at_stage(stage, clock.now())),
        ),
        "direction": Pick(label=_("Side"), choices=Direction.choices),
    }
    empty = _("No trade is registered on this day.")

    def records(self) -> QuerySet[Side]:
        fractions = Fraction.visible_to(self.actor).filter(current=True).select_related("client")
        return super().records().prefetch_related(Prefetch("fractions", fractions, to_attr="current_fractions"))

    def defaults(self) -> dict[str, str]:
        return {"date": str(clock.today())}

    def hidden(self) -> tuple[str, ...]:
        if self.actor.can(Faculty.COMPLEMENT):
            return super().hidden()
        return (*super().hidden(), "select")

    @cached_property
    def proposals(self) -> dict[int, Proposal]:
        """By side id, the allocations that the clients' open orders suggest for this day."""
        if not self.actor.can(Faculty.COMPLEMENT):
            return {}
        proposals = propose(self.actor)
        return {side_id: proposal for side_id, proposal in proposals.items() if proposal.side.trade_date == self.day}

    def actions(self) -> Iterable[Action]:
        if len(self.proposals) > 1:
            label = _("Accept the {count} proposals").format(count=len(self.proposals))
            tokens = " ".join(proposal.token for proposal in self.proposals.values())
            yield Action(label, url("orders-accept"), primary=True, post={"proposals": tokens})
        yield Action(_("Print the whole day"), url("print", date=self.day), post={})
        yield Action(_("Register a trade"), url("trade-register"))
        yield Action(_("Paste or load"), url("load-complementations"))
        yield Action(_("Liquidations file"), url("report-liquidations", date=self.day, format="xlsx"))

    def context(self) -> dict[str, Any]:
        context = super().context()
        context["table"].proposals = self.proposals
        return context | {"selectable": "select" not in self.hidden(), "refresh": 15}


urlpatterns = [path("blotter/", Blotter.as_view(), name="blotter")]
