from datetime import date, timedelta

import pytest

from exchange.core.access import Faculty
from settlement.offerings.models import Offering, Tender
from tests.forms.users import Program, User
from tests.settlement.test_offerings import announce, call, martillo, notices, takeover, trades
from tests.world import TODAY, D, pdf_text

TERMS = {
    "mnemonic": "PETROANDE",
    "member": "003",
    "principal": "Grupo Ceiba",
    "president": "Eva Ruiz",
    "day": TODAY,
    "quantity": "1000",
    "price": "100",
}


@pytest.fixture
def trader(world):
    return world.key("017", Faculty.TRADE)


def open_the_session(staff, *days_of_notice):
    for days in days_of_notice:
        staff.click("Record a notice").press("Save", day=TODAY - timedelta(days=days), medium="El Diario")
    staff.press("Open the session")


@pytest.mark.article("CU 3.16.1.1")
@pytest.mark.example(
    "takeover-add", "request:offering", "offering-notice", "offering-next", "offering-tender", "offering-award"
)
def test_a_takeover_bid_goes_from_its_notice_to_its_minutes(staff, trader):
    staff.open("offerings").click("Announce a takeover bid").asks("Save", minimum="600", **TERMS)
    open_the_session(staff, 20)

    User(trader).open(Offering.objects.get()).click("New acceptance").press("Save", holder="A", quantity="300")
    bid_up = {"price": "101", "rival": "017", "rival_price": "100.5"}
    staff.click("New acceptance").press("Save", member="024", holder="B", quantity="900", **bid_up)
    staff.click("Close and award").press("Close and award")

    # The bidder takes 1,000 in turn, and the rival the 200 that are left.
    assert trades() == [("003", "017", 300, 100), ("003", "024", 700, 101), ("017", "024", 200, D("100.5"))]
    assert "Se adjudicaron 1.000 acciones" in pdf_text(staff.click("Minutes").page.response.content)


@pytest.mark.article("CU 3.16.1.4", "CU 3.16.1.10")
@pytest.mark.example("takeover-add", "offering-guarantee", "request:offering-guarantee", "offering-award")
def test_an_exchange_offer_is_guaranteed_and_awarded_below_its_minimum(world, staff, trader):
    world.security("OTRA", kind="share")
    payment = {"paid_with": "OTRA", "paid_at": "700", "cash_percent": "30", "paid_on": date(2026, 8, 10)}
    staff.open("takeover-add").asks("Save", minimum="800", **TERMS, **payment)
    open_the_session(staff, 20)
    seller = User(trader).open(Offering.objects.get()).click("New acceptance")
    seller.press("Save", holder="A", quantity="700", waives_cash=True)

    world.change_rule("controls.movements", TODAY, "0")
    staff.click("Record the guarantee").asks("Save", guarantee="70,000")
    staff.click("Close and award").press("Close and award", below_minimum=True)

    assert trades() == [("003", "017", 700, 100), ("017", "003", 100, 700)]  # 70,000 buy 100 shares at 700


@pytest.mark.example("offering-guarantee")
def test_the_guarantees_form_shows_the_total_that_it_replaces(world, staff):
    world.security("OTRA", kind="share")
    payment = {"paid_with": "OTRA", "paid_at": "700", "cash_percent": "30", "paid_on": date(2026, 8, 10)}
    staff.open("takeover-add").asks("Save", minimum="800", guarantee="50,000.25", **TERMS, **payment)

    staff.click("Record the guarantee")
    assert "It replaces the amount on record" in staff.sees
    staff.press("Save")
    assert Offering.objects.get().guarantee == D("50000.25")

    staff.click("Record the guarantee").press("Save", guarantee="70,000")
    assert Offering.objects.get().guarantee == 70_000


@pytest.mark.article("RES 3.2.3.11")
@pytest.mark.example("martillo-add", "offering-tender", "offering-next", "tender-release")
def test_a_martillo_is_awarded_after_two_rounds_and_a_released_minimum(staff, trader):
    staff.open("offerings").click("Announce a martillo").asks("Save", step="2", **TERMS)
    open_the_session(staff, 30, 25, 20)
    offering = Offering.objects.get()
    bidder = User(trader).open(offering).click("New bid").press("Save", holder="A", quantity="600")
    staff.click("New bid").press("Save", member="024", holder="B", quantity="500", minimum="500")
    staff.press("Next round")
    bidder.open(offering).click("New bid").press("Save", holder="A", quantity="600")

    staff.open(offering).click("Release the minimum").press("Save")
    staff.press("Award the lot")

    assert set(trades()) == {("017", "003", 600, 102), ("024", "003", 400, 100)}


@pytest.mark.article("RES 3.2.3.19")
@pytest.mark.example("martillo-add", "offering-tender", "offering-next")
def test_new_shares_go_first_to_small_orders_and_then_in_two_lots(staff):
    tranche = {"purpose": "primary", "retail": "200", "retail_cap": "50"}
    staff.open("martillo-add").asks("Save", step="2", lots="500*; 300", **TERMS, **tranche)
    open_the_session(staff, 30, 25, 20)

    staff.click("New retail order").press("Save", member="017", holder="A", quantity="40").press("Award the tranche")
    staff.click("New bid").press("Save", member="024", holder="B", quantity="660").press("Award the lot")
    staff.click("New bid").press("Save", member="024", holder="B", quantity="100").press("Award the lot")

    assert [quantity for _buyer, _seller, quantity, _price in trades()] == [40, 660, 100]  # 500, and the 160 left over
    assert Offering.objects.get().stage == "awarded"


@pytest.mark.article("RES 3.2.3.25")
@pytest.mark.example("martillo-add", "offering-tender", "offering-next")
def test_private_sellers_are_admitted_to_a_privatisation(staff):
    admission = {"purpose": "privatisation", "admission": "pro-rata", "most_private": "300"}
    staff.open("martillo-add").asks("Save", step="2", **TERMS, **admission)
    staff.click("New private seller").press("Save", member="017", holder="A", quantity="400")
    staff.click("New private seller").press("Save", member="024", holder="B", quantity="200")

    staff.press("Admit the sellers")

    assert dict(Tender.objects.values_list("holder", "admitted")) == {"A": 200, "B": 100}


@pytest.mark.example("tender-strike", "offering-revoke")
def test_a_bid_is_struck_out_and_the_martillo_revoked(world, staff):
    offering = martillo(world)
    call(world, offering, "017", "A", 500)

    staff.open(offering).click("Strike out").press("Strike out", reason="Mal anotada")
    assert Tender.recorded.get().struck == "Mal anotada"

    staff.click("Revoke").press("Revoke")
    assert (Offering.objects.get().stage, trades()) == ("revoked", [])


@pytest.mark.example("api:public-offers-next", "api:public-offers-tender")
def test_programs_run_a_martillo(world, trader):
    offering = announce(world, "martillo", step=2)
    notices(world, offering, 30, 25, 20)
    exchange = Program(world.staff)
    assert exchange.post("api:public-offers-next", offering.pk)["stage"] == "bidding"

    Program(trader).post("api:public-offers-tender", offering.pk, holder="A", quantity="800", seen="bidding-1-1")

    assert exchange.post("api:public-offers-next", offering.pk, seen="bidding-1-1")["stage"] == "awarded"
    assert trades() == [("017", "003", 800, 100)]


@pytest.mark.example("api:public-offers-tender", "api:public-offers-award")
def test_a_program_records_an_acceptance_and_awards_a_takeover_bid(world):
    offering = takeover(world)
    exchange = Program(world.staff)
    exchange.post("api:public-offers-tender", offering.pk, member="024", quantity="1200")

    assert exchange.post("api:public-offers-award", offering.pk)["stage"] == "awarded"
    assert trades() == [("003", "024", 1000, 100)]
