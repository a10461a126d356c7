from datetime import date

import pytest

from exchange.core import audit
from exchange.market.models import Rate
from tests.forms.users import User
from tests.world import TODAY, D, load_text, refused, report, signed_in


def stored():
    return [(row["date"].day, row["series"], row["value"]) for row in report("rates", date(2026, 1, 1), end=TODAY)]


def test_a_validity_range_gives_each_of_its_days_the_value(empty):
    load_text(
        "rates", "VALOR,UNIDAD,VIGENCIADESDE,VIGENCIAHASTA\n3685.53,COP,14/03/2026,16/03/2026", values={"series": "trm"}
    )
    assert stored() == [(day, "TRM", D("3685.53")) for day in (14, 15, 16)]


def test_a_header_that_names_its_series_cannot_be_loaded_as_another(empty):
    text = "Periodo(MMM DD, AAAA);Tasa Representativa del Mercado (TRM)\n2026/03/14;3685,53"
    with refused("no-value"):
        load_text("rates", text, values={"series": "UVR"})
    load_text("rates", text)
    assert stored() == [(14, "TRM", D("3685.53"))]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("date,value\n2026-03-14,3685.53", "no-series"),
        ("date,series,value\n2026-03-14,TRM,3.685", "bad-figure"),
        ("date,series,value\n2026-03-14,DTF,9125", "bad-figure"),
        ("date,to,series,value\n2026-03-14,2026-03-13,DTF,9", "bad-range"),
        ("date,series,value\n2026-03-14,DTF,9\n2026-03-14,DTF,8", "repeated"),
    ],
)
def test_a_rate_that_cannot_be_is_refused(empty, text, code):
    with refused(code):
        load_text("rates", text)


def test_a_changed_value_is_kept_with_its_predecessor(world):
    for value in ("9.1", "9.2", "9.3"):
        User(world.staff).open("rate-add").asks("Save", series="USURY", day="2026-07-01", value=value)
    rate = Rate.objects.get()
    assert (rate.value, rate.previous) == (D("9.3"), D("9.2"))
    assert ("value", D("9.1"), D("9.2")) in audit.history(rate)[1].fields


def test_a_price_on_a_closed_day_draws_only_a_warning(world):
    outcome = load_text("prices", 'Fecha,Último\n"05 jul 2026","2.273,0"', values={"mnemonic": "petroande"})
    assert outcome.created[0].price == 2273
    assert [warning.code for warning in outcome.warnings] == ["closed-day"]  # 5 July is a Sunday
    with refused("missing-column", "--mnemonic"):
        load_text("prices", "date,price\n2026-07-08,2000")


def test_the_ranges_of_a_days_yield_index_cannot_overlap(empty):
    load_text("yield-index", "date,from_days,to_days,rate\n2026-07-08,0,30,9\n2026-07-08,31,90,9.2")
    with refused("overlap", "row 2"):
        load_text("yield-index", "date,from_days,to_days,rate\n2026-07-08,90,180,9.4")


@pytest.mark.parametrize("address", ["/rates/?series=UVR", "/prices/?security=PETROANDE", "/yield-index/"])
def test_each_history_has_its_chart(world, address):
    browser = signed_in(world.staff)
    assert "<polyline" not in browser.get(address).text
    world.fill()
    assert "<polyline" in browser.get(address).text
