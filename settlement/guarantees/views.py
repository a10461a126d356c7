"""The screens that read guarantees: the day's covers, one position, a firm's limits, and the stress test."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import chain
from typing import Any

from django import forms
from django.db.models import Max, QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core import clock, formats
from exchange.core.access import FIRM_DATA, OVERSEERS, Access, Faculty
from exchange.core.screens.declare import table_class, table_of
from exchange.core.screens.display import badge
from exchange.core.screens.filters import Day, Pick, Search
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Button, Column, Figure, Key, Money, State, Table, TotalledMoney
from exchange.core.screens.views import Action, ListScreen, ModelScreen, Panel, Screen, url
from exchange.core.workings import explain
from exchange.jobs.views import RunJob
from exchange.members.models import Member
from exchange.trades.models import Trade
from exchange.workflow.duties import still_open
from exchange.workflow.duty_pages import duties_panel
from settlement.guarantees import collateral
from settlement.guarantees.commitments import usage_of
from settlement.guarantees.duties import CHOOSE_ENDING, SELL_FOR_CLIENT
from settlement.guarantees.endings import choice_of
from settlement.guarantees.models import Call, Cover, Pledge, Recovery
from settlement.guarantees.positions import open_positions
from settlement.guarantees.releases import still_held
from settlement.guarantees.tasks import revaluation
from settlement.guarantees.valuation import Valuer

CLERKS = Access.only(Faculty.COMPLEMENT)
FIGURES = ("basic", "variation", "posted", "call")


class UsageTable(Table):
    limit = Column(verbose_name=_("Limit"))
    used = Money(verbose_name=_("Used"))
    most = Money(verbose_name=_("Allowed"))
    left = Money(verbose_name=_("Left"))


class Covers(ListScreen[Cover]):
    access = FIRM_DATA
    title = _("Guarantees")
    model = Cover
    related = ("side__trade__security", "side__member")
    table = table_class(
        Cover,
        "trade",
        "kind",
        "member",
        "direction",
        "security",
        *FIGURES,
        trade=Key(accessor="side__trade__number", verbose_name=_("Trade")),
        kind=Column(accessor="side__trade__kind", verbose_name=_("Kind")),
        member=Column(accessor="side__member__code", verbose_name=_("Member")),
        direction=Column(accessor="side__direction", verbose_name=_("Side")),
        security=Column(accessor="side__trade__security__mnemonic", verbose_name=_("Security")),
        state=State(verbose_name=_("State"), order_by="call"),
    )
    filters = {
        "q": Search("side__trade__number", "side__trade__security__mnemonic", "side__member__code"),
        "date": Day("day", label=_("Date"), required=True),
        "state": Pick(
            label=_("State"),
            choices=[("called", _("Called"))],
            method=lambda covers, _name, _value: covers.filter(call__gt=0),
        ),
    }
    empty = _("No position was valued on this day.")

    def records(self) -> QuerySet[Cover]:
        return super().records().filter(current=True)

    def defaults(self) -> dict[str, str]:
        return {"date": str(Cover.objects.aggregate(last=Max("day", default=clock.today()))["last"])}

    def actions(self) -> Iterable[Action]:
        yield Action(_("Revalue now"), url("run-revaluation"), primary=True, post={})
        yield Action(_("Exposure and shocks"), url("exposure"))
        yield Action(_("Limits"), url("limits"))
        yield Action(_("General guarantees"), url("general-guarantees"))
        yield Action(_("Load a file"), url("load-pledges"))
        yield Action(_("Export"), url("report-guarantees", date=self.filterset.data["date"], format="xlsx"))

    def context(self) -> dict[str, Any]:
        return super().context() | {"refresh": 5}


class Limits(Screen):
    access = CLERKS
    title = _("Limits")
    lead = _(
        "Third parties' term trades and repurchases, against technical equity. "
        "A client counts with its related parties."
    )

    def panels(self) -> Iterable[Panel]:
        yield Panel("", table=UsageTable(list(usage_of(self.actor.member_id or 0)), orderable=False))


class Position(ModelScreen[Side]):
    access = FIRM_DATA
    model = Side

    def heading(self) -> str:
        return _("Guarantees of {side}").format(side=self.record)

    def actions(self) -> Iterable[Action]:
        if choice_of(self.record):
            yield Action(CHOOSE_ENDING.title, url("position-choose", self.record.pk), primary=True)
        if still_open(self.record, kind=SELL_FOR_CLIENT).exists():
            yield Action(SELL_FOR_CLIENT.title, url("position-recover", self.record.pk), primary=True)
        if open_positions().filter(pk=self.record.pk).exists():
            if self.record.member.kind in collateral.BY_LETTER and self.record.trade.kind == Trade.Kind.TERM:
                yield Action(_("Give a commitment letter"), url("pledge-letter", self.record.pk), post={})
            yield Action(_("Pledge an asset"), url("pledge-add", self.record.pk), primary=True)
            yield Action(_("Demand more"), url("extra-add", self.record.pk))
        yield Action(_("Trade"), self.record.trade.get_absolute_url())

    def panels(self) -> Iterable[Panel]:
        side = self.record
        covers = list(side.covers.filter(current=True)[:60])  # the latest first
        missed = choice_of(side)
        if missed and missed.choose_by:
            notice = _(
                "The other side missed a guarantee call. Without a choice by {deadline}, the trade is terminated."
            )
            yield Panel("", warning=notice.format(deadline=formats.moment(missed.choose_by)))
        if still_held(side).exists():
            yield Panel("", warning=_("The position has ended, but its pledges stay held for the firm's debt."))
        for recovery in Recovery.objects.filter(side=side):
            line = explain(_("Surplus for the client"), formats.money(recovery.surplus), recovery.working)
            yield Panel("", template="screens/explanations.html", data=[line])
        if covers:
            yield from self._cover_panels(covers[0])
        yield self._pledges_panel()
        yield from duties_panel(_("Letters"), self.actor, *side.pledges.all(), hide=("period",))
        yield Panel(
            _("Calls"), table=table_of(side.calls.all(), Call, "raised_on", "amount", "due", "missed", "cleared_on")
        )
        yield Panel(_("History"), table=table_of(covers, Cover, "day", *FIGURES))

    def _cover_panels(self, cover: Cover) -> Iterable[Panel]:
        """Its warnings, its state, and how each figure was worked out."""
        for flag in cover.flags:
            yield Panel("", warning=explain("", "", flag).line)
        facts = [
            (_("State"), badge(cover.state, cover.tone)),
            (_("Date"), formats.day(cover.day)),
            (_("Member"), self.record.member),
        ]
        yield Panel("", facts=facts)

        labels = {"basic": _("Basic"), "variation": _("Variation"), "posted": _("Posted"), "call": _("Call")}
        workings = cover.workings
        lines = []
        for name in FIGURES:
            if name in workings:
                lines.append(explain(labels[name], formats.money(getattr(cover, name)), workings[name]))
        inputs = [workings.get(name) for name in ("full", "extra", "cover", "letter", "divided")]
        inputs += workings.get("legs", [])
        inputs += workings.get("pledges", [])
        lines += [explain("", "", working) for working in inputs if working]
        yield Panel("", template="screens/explanations.html", data=lines)

    def _pledges_panel(self) -> Panel:
        table = table_of(
            self.record.pledges.all(),
            Pledge,
            "asset",
            "quantity",
            "owner",
            "pledged_on",
            "released_on",
            asset=Column(verbose_name=_("Asset")),
            quantity=Figure(verbose_name=_("Quantity")),
            withdraw=Button(_("Withdraw"), "pledge-withdraw", when=lambda pledge: not pledge.released_on),
        )
        return Panel(_("Pledges"), table=table)


class ExposureTable(Table):
    member = Column(verbose_name=_("Member"), footer=_("Total"))
    basic = TotalledMoney(verbose_name=_("Basic"))
    variation = TotalledMoney(verbose_name=_("Variation"))
    posted = TotalledMoney(verbose_name=_("Posted"))
    call = TotalledMoney(verbose_name=_("Call"))
    unvalued = Figure(verbose_name=_("Not valued"))


class ShockForm(Form):
    rate_shock = forms.DecimalField(label=_("Add to yields, in points"), required=False, min_value=-20, max_value=100)
    price_shock = forms.DecimalField(label=_("Add to prices, percent"), required=False, min_value=-99, max_value=500)


class Exposure(Screen):
    access = Access(OVERSEERS)
    title = _("Exposure and shocks")
    template_name = "guarantees/exposure.html"
    lead = _("Every open position, valued now. Nothing is stored, and no call is raised.")

    def context(self) -> dict[str, Any]:
        form = ShockForm(self.request.GET, actor=self.actor)
        rows = []
        if form.is_valid():
            shocks = {name: value for name, value in form.cleaned_data.items() if value}
            rows = [{"member": member, **sums} for member, sums in self._sums_by_member(shocks).items()]
        return {"filters": form, "panels": [Panel("", table=ExposureTable(rows, order_by="-call"))]}

    def _sums_by_member(self, shocks: dict[str, Decimal]) -> dict[Member, dict[str, Decimal]]:
        by_member: dict[Member, dict[str, Decimal]] = {}
        valuer = Valuer(clock.today(), **shocks)
        for position in chain.from_iterable(valuer.positions(open_positions())):
            cover = valuer.cover(position)
            member = cover.side.member
            if member not in by_member:
                by_member[member] = dict.fromkeys(("unvalued", *FIGURES), Decimal(0))
            sums = by_member[member]
            if cover.call is None:
                sums["unvalued"] += 1
            for name in FIGURES:
                sums[name] += getattr(cover, name) or 0
        return by_member


urlpatterns = [
    path("guarantees/", Covers.as_view(), name="guarantees"),
    path("guarantees/limits/", Limits.as_view(), name="limits"),
    path("guarantees/exposure/", Exposure.as_view(), name="exposure"),
    path("guarantees/revalue/", RunJob.as_view(kind=revaluation, page="guarantees"), name="run-revaluation"),
    path("guarantees/<int:key>/", Position.as_view(), name="position"),
]
