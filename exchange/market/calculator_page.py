"""The bond calculator's page: price, yield, duration and cash flows."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import EVERYONE, Access
from exchange.core.charts import bar_chart
from exchange.core.money import PERCENT, pesos, rounded
from exchange.core.refusals import Refusal
from exchange.core.screens.forms import DateField, Form, NumberField, add_refusal
from exchange.core.screens.tables import Figure, Shown, Table
from exchange.core.screens.views import Panel, Screen
from exchange.core.workings import explain
from exchange.listings.models import Security
from exchange.listings.terms import TERM_FIELDS
from exchange.market.calculator import BondEntry, Calculation, calculate
from exchange.market.quotes import Quotes
from exchange.rulebook.book import Rulebook

ASKED = ("security", "settlement_date", "yield_rate", "price", "nominal")


class CalculatorForm(Form):
    model = Security
    borrowed = (*ASKED, *TERM_FIELDS, "index_rate", "previous_index_rate")
    security = forms.ModelChoiceField(
        Security.objects.exclude(maturity_date=None),
        label=_("Security"),
        to_field_name="mnemonic",
        required=False,
        empty_label=_("Other terms, below"),
    )
    settlement_date = DateField(label=_("Settlement date"))
    yield_rate = NumberField(label=_("Yield %"), required=False)
    price = NumberField(label=_("Or dirty price %"), required=False)
    nominal = NumberField(label=_("Nominal, optional"), required=False)
    index_rate = NumberField(label=_("Index today %"), required=False, help_text=_("Empty takes the stored one."))
    previous_index_rate = NumberField(label=_("Index at the start of the period %"), required=False)


class FlowTable(Table):
    day = Shown(verbose_name=_("Date"))
    days = Figure(verbose_name=_("Days"))
    interest = Figure(verbose_name=_("Interest"), places=6)
    principal = Figure(verbose_name=_("Principal"), places=6)
    present = Figure(verbose_name=_("Present value"), places=6)


class Calculator(Screen):
    access = Access(EVERYONE)
    template_name = "market/calculator.html"
    title = _("Bond calculator")

    @cached_property
    def form(self) -> CalculatorForm:
        asked = self.request.GET if "settlement_date" in self.request.GET else None
        initial = {"settlement_date": clock.today(), "security": self.request.GET.get("security")}
        return CalculatorForm(asked, actor=self.actor, initial=initial)

    def panels(self) -> Iterable[Panel]:
        if not self.form.is_valid():
            return []
        data = dict(self.form.cleaned_data)
        security = data.pop("security")
        nominal = data.pop("nominal")
        quotes = Quotes()
        if security:
            data |= {name: getattr(security, name) for name in TERM_FIELDS}
        trade_date = min(clock.today(), data["settlement_date"])
        try:
            result = calculate(BondEntry(**data, trade_date=trade_date), Rulebook().calendar, quotes)
            facts = self.figures(result)
            if nominal and 0 < nominal < 10**15:
                unit = security.unit if security else Security.Unit.COP
                unit_value = quotes.unit_value(unit, trade_date)
                gross = pesos(nominal, rounded(result.valuation.dirty_price, 3), PERCENT, unit_value)
                facts.append((_("Gross"), f"$ {formats.money(gross)}"))
        except Refusal as refusal:
            add_refusal(self.form, refusal)
            return []
        title = f"{security} · {security.coupon_summary}" if security else ""
        return [Panel(title, facts=facts), *self.flows(result)]

    def figures(self, result: Calculation) -> list[tuple[Any, Any]]:
        valuation = result.valuation
        figures = (
            (_("Dirty price"), valuation.dirty_price, 6),
            (_("Accrued interest"), valuation.accrued, 6),
            (_("Clean price"), valuation.clean_price, 6),
            (_("Yield %"), valuation.yield_rate, 6),
            (_("Duration, years"), valuation.duration, 4),
            (_("Modified duration"), valuation.modified_duration, 4),
        )
        return [(label, formats.number(rounded(value, places), places)) for label, value, places in figures]

    def flows(self, result: Calculation) -> Iterable[Panel]:
        fixings = [explain(_("Fixing"), formats.percent(quote.value), quote.working) for quote in result.fixings]
        if fixings:
            yield Panel("", template="screens/explanations.html", data=fixings)
        flows = result.flows.flows
        rows = [
            {
                "day": flow.day,
                "days": flow.days,
                "interest": rounded(flow.interest, 6),
                "principal": rounded(flow.principal, 6),
                "present": rounded(present, 6),
            }
            for flow, present in zip(flows, result.valuation.present_values, strict=True)
        ]
        title = _("Flows for each hundred of nominal")
        chart = bar_chart(title, [(formats.day(flow.day), flow.interest, flow.principal) for flow in flows])
        yield Panel(title, chart=chart, legend=(_("Interest"), _("Principal")), table=FlowTable(rows, orderable=False))

    def context(self) -> dict[str, Any]:
        form = self.form
        terms = [field for field in form if field.name not in ASKED]
        is_unlisted = form.is_bound and not form["security"].value()
        terms_open = is_unlisted or any(field.errors for field in terms)
        return {"form": form, "asked": [form[name] for name in ASKED], "terms": terms, "terms_open": terms_open}


urlpatterns = [path("calculator/", Calculator.as_view(), name="calculator")]
