from collections import defaultdict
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
from exchange.trades.models import Trade
from exchange.workflow.duties import still_open
from exchange.workflow.duty_pages import duties_panel
from settlement.guarantees import collateral
from settlement.guarantees.commitments import usage_of
from settlement.guarantees.endings import choice_of
from settlement.guarantees.models import Call, Cover, Pledge, Recovery
from settlement.guarantees.positions import open_positions
from settlement.guarantees.revaluation import CHOOSE_ENDING, SELL_FOR_CLIENT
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
    access, title, model, related = FIRM_DATA, _("Guarantees"), Cover, ("side__trade__security", "side__member")
    table = table_class(
        Cover,
        *("trade", "kind", "member", "direction", "security", *FIGURES),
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
            method=lambda found, _name, _value: found.filter(call__gt=0),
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
    access, title = CLERKS, _("Limits")
    lead = _(
        "Third parties' term trades and repurchases, against technical equity. "
        "A client counts with its related parties."
    )

    def panels(self) -> Iterable[Panel]:
        yield Panel("", table=UsageTable(list(usage_of(self.actor.member_id or 0)), orderable=False))


class Position(ModelScreen[Side]):
    access, model = FIRM_DATA, Side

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
        covers = list(side.covers.filter(current=True)[:60])
        if (missed := choice_of(side)) and missed.choose_by:
            notice = _(
                "The other side missed a guarantee call. Without a choice by {deadline}, the trade is terminated."
            )
            yield Panel("", warning=notice.format(deadline=formats.moment(missed.choose_by)))
        for recovery in Recovery.objects.filter(side=side):
            line = explain(_("Surplus for the client"), formats.money(recovery.surplus), recovery.working)
            yield Panel("", template="screens/explanations.html", data=[line])
        for cover in covers[:1]:
            yield from (Panel("", warning=explain("", "", flag).line) for flag in cover.flags)
            yield Panel(
                "",
                facts=[
                    (_("State"), badge(cover.state, cover.tone)),
                    (_("Date"), formats.day(cover.day)),
                    (_("Member"), side.member),
                ],
            )
            labels, workings = (
                {"basic": _("Basic"), "variation": _("Variation"), "posted": _("Posted"), "call": _("Call")},
                cover.workings,
            )
            lines = [
                explain(labels[name], formats.money(getattr(cover, name)), workings[name])
                for name in FIGURES
                if name in workings
            ]
            inputs = [*map(workings.get, ("full", "extra", "cover", "letter"))]
            inputs += [*workings.get("legs", ()), *workings.get("pledges", ())]
            yield Panel(
                "",
                template="screens/explanations.html",
                data=lines + [explain("", "", each) for each in inputs if each],
            )
        columns: dict[str, Any] = {
            "asset": Column(verbose_name=_("Asset")),
            "quantity": Figure(verbose_name=_("Quantity")),
        }
        columns["withdraw"] = Button(_("Withdraw"), "pledge-withdraw", when=lambda each: not each.released_on)
        yield Panel(
            _("Pledges"),
            table=table_of(
                side.pledges.all(), Pledge, "asset", "quantity", "owner", "pledged_on", "released_on", **columns
            ),
        )
        yield from duties_panel(_("Letters"), self.actor, *side.pledges.all(), hide=("period",))
        yield Panel(
            _("Calls"), table=table_of(side.calls.all(), Call, "raised_on", "amount", "due", "missed", "cleared_on")
        )
        yield Panel(_("History"), table=table_of(covers, Cover, "day", *FIGURES))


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
    access, title, template_name = Access(OVERSEERS), _("Exposure and shocks"), "guarantees/exposure.html"
    lead = _("Every open position, valued now. Nothing is stored, and no call is raised.")

    def context(self) -> dict[str, Any]:
        form, rows = ShockForm(self.request.GET, actor=self.actor), defaultdict[Any, Any](lambda: defaultdict(Decimal))
        if form.is_valid():
            shocks = {name: value for name, value in form.cleaned_data.items() if value}
            valuer = Valuer(clock.today(), **shocks)
            for cover in map(valuer.cover, chain.from_iterable(valuer.positions(open_positions()))):
                rows[cover.side.member]["unvalued"] += cover.call is None
                for name in FIGURES:
                    rows[cover.side.member][name] += getattr(cover, name) or 0
        table = ExposureTable([dict(sums, member=member) for member, sums in rows.items()], order_by="-call")
        return {"filters": form, "panels": [Panel("", table=table)]}


urlpatterns = [
    path("guarantees/", Covers.as_view(), name="guarantees"),
    path("guarantees/limits/", Limits.as_view(), name="limits"),
    path("guarantees/exposure/", Exposure.as_view(), name="exposure"),
    path("guarantees/revalue/", RunJob.as_view(kind=revaluation, page="guarantees"), name="run-revaluation"),
    path("guarantees/<int:key>/", Position.as_view(), name="position"),
]
