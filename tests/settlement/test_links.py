from datetime import date

import pytest

from exchange.workflow.duties import still_open
from rueda.simulator.registers import meet
from settlement.amendments.services import ask_amendment
from settlement.guarantees.letters import COMMITMENT
from settlement.guarantees.models import Call, Leg
from settlement.guarantees.revaluation import revalue_day
from settlement.links.conditions import lack_of
from settlement.links.legs import SATISFIED, add_leg
from settlement.links.services import begin_carousel, join_swap, link_funding, undo_link
from tests.settlement.positions import AUGUST, HUNDRED, figures
from tests.world import (
    ANA,
    BETO,
    CARLA,
    TODAY,
    D,
    at,
    broken_invariants,
    held,
    load_text,
    nothing_changes,
    pdf_text,
    refused,
    side_of,
    signed_in,
    states,
)


@pytest.fixture
def paper(market):
    return market.discount_paper(maturity_date=date(2027, 8, 10), tax_exempt=True)


def deal(market, paper, seller, buyer, **terms):
    return market.deal(seller, buyer, **{"mnemonic": paper.mnemonic, "quantity": HUNDRED, "price": 90} | terms)


def funding(market, first, back, firm="003"):
    side = back.sides.get(member__code=firm)
    return link_funding(by=market.clerks[firm].actor, side=side, first=first.number)


FRIDAY = {"settlement_date": date(2026, 7, 10)}


@pytest.mark.article("CU 3.10.1")
def test_a_fondeo_is_marked_on_the_receipts_of_both_trades_and_both_firms(market, paper):
    first = deal(market, paper, "017", "003")
    back = deal(market, paper, "003", "017", price=99, kind="term", settlement_date=date(2027, 7, 9))
    link = funding(market, first, back)
    with nothing_changes():
        assert funding(market, first, back, "017") == link
    assert "10.000" in signed_in(market.clerks["017"]).get(link.get_absolute_url()).text  # 90 to 99 in 365 days
    assert "Fondeo" in pdf_text(market.printed(first, "sell"))
    assert "Fondeo" in pdf_text(market.printed(back, "sell"))
    assert broken_invariants() == []


@pytest.mark.article("CU 3.10.1")
@pytest.mark.parametrize(
    ("first", "back", "saying"),
    [
        ({"kind": "term", **FRIDAY}, {"kind": "term", "settlement_date": AUGUST}, "the first is spot"),
        ({}, {"quantity": HUNDRED + 1, **FRIDAY}, "same nominal"),
        ({}, {}, "settles after"),
        ({"buys": ANA}, {"sells": BETO, **FRIDAY}, "other way round"),
        ({}, {"buyer": "024", **FRIDAY}, "other way round"),
    ],
)
def test_a_pair_that_is_no_fondeo_is_refused(market, paper, first, back, saying):
    first_trade = deal(market, paper, "017", "003", **first)
    return_trade = deal(market, paper, **{"seller": "003", "buyer": "017"} | back)
    with refused("bad-link", saying):
        funding(market, first_trade, return_trade)


@pytest.mark.article("CU 3.10.1", "CU 3.5.2")
def test_a_fondeo_holds_its_holders_but_yields_to_an_amendment_and_then_says_so(market, paper):
    first = deal(market, paper, "017", "003", buys=ANA)
    back = deal(market, paper, "003", "017", sells=ANA, **FRIDAY)
    market.printed(first, "sell")
    with refused("printed"):
        funding(market, first, back)
    link = link_funding(by=market.staff.actor, side=side_of(back, "sell"), first=first.number)
    assert "reemplaza" in pdf_text(market.printed(first, "sell"))
    with refused("bad-link"):
        market.complement(back, "sell", BETO)
    market.approve(ask_amendment(by=market.staff.actor, kind="own-motion", side=side_of(back, "sell"), reason="Error"))
    assert "did not take place" in signed_in(market.clerks["003"]).get(link.get_absolute_url()).text
    assert states(first) == ["marked"]
    assert broken_invariants() == []


@pytest.mark.article("CU 3.15.6", "CU 3.15.3")
def test_each_firm_numbers_its_own_swaps_and_marks_only_its_own_receipts(market, paper):
    ours = market.clerks["003"].actor
    theirs = market.clerks["017"].actor
    sale = deal(market, paper, "003", "017", sells=ANA)
    purchase = deal(market, paper, "017", "003", buys=ANA, sells=CARLA)
    next_one = deal(market, paper, "003", "017", sells=BETO)
    swap = join_swap(by=ours, side=side_of(sale, "sell"), role="originator")
    assert lack_of(swap) == "The originator must both sell and buy."
    with refused("bad-link"):
        join_swap(by=ours, side=side_of(next_one, "sell"), role="originator", swap=1)
    with refused("unknown"):
        join_swap(by=theirs, side=side_of(purchase, "sell"), role="third-party", swap=1)
    join_swap(by=ours, side=side_of(purchase, "buy"), role="originator", swap=1)
    undo_link(by=ours, link=join_swap(by=ours, side=side_of(next_one, "sell"), role="originator"))
    assert join_swap(by=ours, side=side_of(next_one, "sell"), role="originator").number == 3
    assert join_swap(by=theirs, side=side_of(purchase, "sell"), role="originator").number == 1
    assert lack_of(swap) == ""
    assert "Swap 1" in pdf_text(market.printed(sale, "sell"))
    assert "Swap" not in pdf_text(market.printed(sale, "buy"))
    assert broken_invariants() == []


@pytest.fixture
def carousel(market, paper):
    return begin_carousel(
        by=market.clerks["003"].actor, side=side_of(deal(market, paper, "017", "003", buys=ANA), "buy")
    )


def leg(market, link, day, buyer, rate=25, **terms):
    return add_leg(by=market.clerks["003"].actor, link=link, day=day, buyer=buyer, rate=D(rate), **terms)


@pytest.mark.article("CU 3.17.2", "CU 3.17.3")
def test_legs_follow_one_another_within_a_year_and_are_registered_on_the_day(market, carousel):
    load_text("rates", "date,series,value\n2026-07-06,DTF,20")
    first = leg(market, carousel, AUGUST, BETO, rate=5, index="DTF")
    assert first.seller == f"CC {ANA} · Ana Muñoz"
    assert first.gross == 80_000_000  # 100,000,000 ÷ 1.25: a year to run, at a DTF of 20% + 5
    for day in (AUGUST, date(2027, 7, 13)):
        with refused("bad-settlement-date"):
            leg(market, carousel, day, "024")
    with refused("unknown-client", field="buyer"):
        leg(market, carousel, date(2026, 9, 1), CARLA)
    assert leg(market, carousel, date(2027, 7, 9), "024").seller.endswith("Beto Ríos")
    with at("2026-07-10 09:00"), refused("too-late"):
        leg(market, carousel, date(2027, 7, 9), ANA)
    assert "Carrusel 1" in pdf_text(market.printed(first.side.trade, "buy"))


@pytest.mark.article("CU 3.17.6", "CU 3.17.4")
def test_a_broker_gives_a_letter_for_its_leg_and_a_person_guarantees_until_it_is_done(market, carousel):
    assert leg(market, carousel, date(2026, 7, 17), BETO).guaranteed == []  # the fifth open day is still spot
    later = leg(market, carousel, AUGUST, "024")
    assert figures() == [(3_200_000, 0, 0, 3_200_000)]  # 4% of 80 million, for Beto's sale alone
    (letter,) = still_open(later, kind=COMMITMENT)
    assert "Firm 024 se obliga, sin poder retractarse, a comprar" in pdf_text(
        signed_in(market.clerks["003"]).get(f"/letters/{letter.pk}/").content
    )
    load_text("pledges", f"trade,side,asset,quantity\n{later.side.trade},buy,COP,3200000")
    with refused("future-day"):
        meet(market.clerks["003"].actor, list(still_open(later, kind=SATISFIED)))
    with refused("committed"):
        undo_link(by=market.clerks["003"].actor, link=carousel)
    with at("2026-08-10 15:00"):
        meet(market.clerks["003"].actor, list(still_open(later, kind=SATISFIED)))
    assert held() == {}
    assert broken_invariants() == []


def test_a_carousel_whose_purchase_is_annulled_has_no_legs_left(market, carousel):
    side = leg(market, carousel, AUGUST, BETO).side
    market.approve(ask_amendment(by=market.staff.actor, kind="own-motion", side=side, reason="Error"))
    revalue_day(TODAY)
    assert Leg.objects.get().ended_on == TODAY
    assert Call.objects.get().cleared_on == TODAY
    assert not still_open(Leg.objects.get()).exists()
