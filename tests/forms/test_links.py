"""Fondeos, swaps and carousels, on 100,000,000 of paper that matures on 10 August 2027."""

from datetime import date

import pytest

from settlement.guarantees.models import Leg
from settlement.links.models import Link
from tests.forms.users import User
from tests.settlement.positions import AUGUST
from tests.settlement.test_links import deal
from tests.world import ANA, BETO, TODAY, load_text, side_of


@pytest.fixture
def paper(market):
    return market.discount_paper(maturity_date=date(2027, 8, 10), tax_exempt=True)


@pytest.mark.article("CU 3.10.1")
@pytest.mark.example("link-funding", "link-undo")
def test_two_trades_are_linked_as_a_fondeo_and_unlinked(market, paper):
    first = deal(market, paper, "017", "003")
    back = deal(market, paper, "003", "017", price=99, kind="term", settlement_date=date(2027, 7, 9))

    clerk = User(market.clerks["003"]).open(back).click("Return of a fondeo").press("Save", first=first.number)
    assert "10.000" in clerk.sees  # from 90 to 99 in 365 days
    assert side_of(first, "buy").mark

    clerk.click("Undo").press("Undo")
    assert Link.objects.get().undone_on == TODAY
    assert not side_of(first, "buy").mark


@pytest.mark.article("CU 3.15.3")
@pytest.mark.example("link-swap")
def test_a_swap_is_begun_and_joined_by_its_originator_and_a_third_party(market, paper):
    sale = deal(market, paper, "003", "017", sells=ANA)
    purchase = deal(market, paper, "017", "003", buys=ANA)
    third_partys = deal(market, paper, "003", "017", sells=BETO)
    clerk = User(market.clerks["003"])

    clerk.open(sale).click("Part of a swap: sell").press("Save", role="originator")
    assert "The originator must both sell and buy." in clerk.sees
    clerk.open(purchase).click("Part of a swap: buy").press("Save", swap=1, role="originator")
    clerk.open(third_partys).click("Part of a swap: sell").press("Save", swap=1, role="third-party")

    assert "The originator must both sell and buy." not in clerk.sees
    assert sorted(Link.objects.get().parts.values_list("role", flat=True)) == ["originator"] * 2 + ["third-party"]


@pytest.mark.article("CU 3.17.2")
@pytest.mark.example("link-carousel", "link-leg")
@pytest.mark.parametrize("terms", [{"buyer": BETO, "rate": "25"}, {"buyer": "024", "index": "DTF", "rate": "5"}])
def test_a_carousel_is_begun_and_given_a_leg(market, paper, terms):
    load_text("rates", "date,series,value\n2026-07-06,DTF,20")
    purchase = deal(market, paper, "017", "003", buys=ANA)

    clerk = User(market.clerks["003"]).open(purchase).press("Begin a carousel")
    clerk.click("Add a leg").press("Save", day=AUGUST, **terms)

    leg = Leg.objects.get()
    assert leg.seller == f"CC {ANA} · Ana Muñoz"
    assert leg.gross == 80_000_000  # a year to run, at 25%
