"""The histories of rates, prices and the yield index, and the forms that enter one value."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core import clock
from exchange.core.access import EVERYONE, Access, Faculty
from exchange.core.charts import line_chart
from exchange.core.screens.filters import Day, Pick
from exchange.core.screens.forms import DateField, Form
from exchange.core.screens.tables import Figure, Key, Table
from exchange.core.screens.views import DetailScreen, ListScreen, M, Panel, RegisterForm
from exchange.listings.views import security_choices
from exchange.market import files
from exchange.market.controls import Prices, Rates, YieldIndex
from exchange.market.models import IndexRange, Price, Rate, Series

READING = Access(EVERYONE)
KEEPING = Access.only(Faculty.OPERATIONS)
PERIOD = {"start": Day("day", "gte", label=_("From")), "end": Day("day", "lte", label=_("To"))}


class RateTable(Table):
    day = Key()
    series = tables.Column()
    value = Figure(places=2)
    previous = Figure(places=2)


class PriceTable(Table):
    day = Key()
    security = tables.Column(linkify=True)
    price = Figure(places=2)
    previous = Figure(places=2)


class IndexTable(Table):
    day = Key()
    from_days = Figure()
    to_days = Figure()
    rate = Figure(places=2)
    previous = Figure(places=2)
    deviation = Figure(places=2)


class History(ListScreen[M]):
    """A list of observations, under a chart of the chosen series."""

    access = READING
    charted: tuple[str, str]  # the filter that chooses a series, and the field to draw

    def panels(self) -> Iterable[Panel]:
        chooser, field = self.charted
        if self.filterset.is_valid() and self.filterset.form.cleaned_data[chooser]:
            series: QuerySet[Any] = self.filterset.qs.order_by("day")
            points: list[tuple[date, Decimal]] = list(series.values_list("day", field))
            yield Panel("", chart=line_chart(self.title, points))


class RateList(History[Rate]):
    title = _("Rates")
    model = Rate
    table = RateTable
    file_kind = "rates"
    add_url = "rate-add"
    charted = ("series", "value")
    filters = {"series": Pick(label=_("Series"), choices=Series.choices), **PERIOD}
    empty = _("No value of this series is stored. Load the file as its publisher gives it.")

    def defaults(self) -> dict[str, str]:
        return {"series": Series.TRM}


class PriceList(History[Price]):
    title = _("Prices")
    model = Price
    table = PriceTable
    file_kind = "prices"
    add_url = "price-add"
    charted = ("security", "price")
    related = ("security",)
    filters = {"security": Pick("security__mnemonic", label=_("Security"), choices=security_choices), **PERIOD}


def _range_choices() -> list[tuple[int, str]]:
    ranges = IndexRange.objects.order_by("from_days", "-day").distinct("from_days")
    return [(span.from_days, f"{span.from_days}-{span.to_days}") for span in ranges]


class IndexList(History[IndexRange]):
    title = _("Yield index")
    model = IndexRange
    table = IndexTable
    file_kind = "yield-index"
    add_url = "index-range-add"
    charted = ("range", "rate")
    filters = {"range": Pick("from_days", label=_("Days to maturity"), choices=_range_choices), **PERIOD}

    def defaults(self) -> dict[str, str]:
        choices = _range_choices()
        if not choices:
            return {}
        from_days, _label = choices[0]
        return {"range": str(from_days)}


class RatePage(DetailScreen[Rate]):
    access = READING
    model = Rate
    facts = ("series", "day", "value", "previous")


class PricePage(DetailScreen[Price]):
    access = READING
    model = Price
    facts = ("security", "day", "price", "previous")


class IndexPage(DetailScreen[IndexRange]):
    access = READING
    model = IndexRange
    facts = ("day", "from_days", "to_days", "rate", "deviation", "previous")


class RateForm(Form):
    model = Rate
    borrowed = ("series", "value", "day", "until")
    until = DateField(label=_("Valid until"), required=False)


class PriceForm(Form):
    model = Price
    borrowed = ("mnemonic", "price", "day")
    mnemonic = forms.ChoiceField(label=_("Security"), choices=security_choices)


class IndexForm(Form):
    model = IndexRange
    borrowed = ("day", "from_days", "to_days", "rate", "deviation")


class ObservationEditor(RegisterForm[M]):
    access = KEEPING
    lead = _("A value that is already stored for that day is replaced, and stays on record.")

    def initial(self) -> dict[str, Any]:
        return {"day": clock.today()}


class RateEditor(Controlled, ObservationEditor[Rate]):
    control = Rates
    title = _("Enter a rate")
    form_class = RateForm
    loader = files.RATES
    cancel_url = "rates"


class PriceEditor(Controlled, ObservationEditor[Price]):
    control = Prices
    title = _("Enter a price")
    form_class = PriceForm
    loader = files.PRICES
    cancel_url = "prices"


class IndexEditor(Controlled, ObservationEditor[IndexRange]):
    control = YieldIndex
    title = _("Enter a yield")
    form_class = IndexForm
    loader = files.YIELD_INDEX
    cancel_url = "yield-index"


urlpatterns = [
    path("rates/", RateList.as_view(), name="rates"),
    path("rates/add/", RateEditor.as_view(), name="rate-add"),
    path("rates/<int:key>/", RatePage.as_view(), name="rate"),
    path("prices/", PriceList.as_view(), name="prices"),
    path("prices/add/", PriceEditor.as_view(), name="price-add"),
    path("prices/<int:key>/", PricePage.as_view(), name="price"),
    path("yield-index/", IndexList.as_view(), name="yield-index"),
    path("yield-index/add/", IndexEditor.as_view(), name="index-range-add"),
    path("yield-index/<int:key>/", IndexPage.as_view(), name="index-range"),
]
