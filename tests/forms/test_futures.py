"""A TRM contract is 5,000 dollars, and the basic guarantee of the nearest maturity is 7%."""

import pytest

from exchange.workflow.models import Request
from settlement.futures.models import Balance, Future, Position, Risk
from tests.forms.users import Program, User, latest_request
from tests.settlement.test_futures import JL3, future, name
from tests.world import ANA, BETO, TODAY, D, at, client_of, load_text

TERMS = {"reference": "F1", "underlying": "TRM", "code": "JL3", "buyer": "003", "seller": "017", "contracts": 10}


def risk_of(firm):
    return Risk.objects.filter(member__code=firm).latest("id")


def holder_of(position):
    return Position.objects.values_list("client__document_number", "commission", "vat").get(pk=position.pk)


@pytest.mark.article("CU 3.13.2")
@pytest.mark.example("future-add", "future-client")
def test_a_future_is_entered_and_its_buyer_named(world):
    User(world.staff).open("future-add").press("Save", price="4000", **TERMS)
    assert (Future.objects.get().gross, Future.objects.get().maturity) == (200_000_000, JL3)  # 10 × 5,000 × 4,000

    position = Position.objects.get(direction="buy")
    User(world.clerks["003"]).open(position).click("Name the client").press("Save", client=ANA, commission="20,000")
    assert holder_of(position) == (ANA, 20_000, 3800)  # 19% of VAT


@pytest.mark.example("future-client")
def test_naming_another_client_keeps_the_commission(world):
    position = future()
    name(world, position, ANA, 20_000)
    User(world.clerks["003"]).open(position).click("Name the client").press("Save", client=BETO)
    assert holder_of(position) == (BETO, 20_000, 3800)


@pytest.mark.article("CU 3.1.8")
@pytest.mark.example("future-client", "request:future-client")
def test_after_the_hour_a_client_is_named_by_one_request_however_often_it_is_sent(world):
    position = future()
    with at("2026-07-09 15:00"):
        clerk = User(world.clerks["003"]).open(position).click("Name the client")
        form = clerk.page
        clerk.press("Save", client=ANA, commission="1000")
        clerk.page = form
        clerk.press("Save", client=ANA, commission="1000")
        assert holder_of(position)[0] is None

        User(world.staff).approve(Request.objects.get())

    assert holder_of(position) == (ANA, 1000, 190)


@pytest.mark.example("api:futures", "api:futures-positions-client", "request:future-client")
def test_programs_enter_a_future_and_name_its_client_in_time_and_late(world):
    entry = TERMS | {"traded_at": "2026-07-09T10:05:00-05:00", "price": "4000"}
    Program(world.staff).post("api:futures", entries=[entry])
    position = Position.objects.get(direction="buy")
    clerk = Program(world.clerks["003"])

    named = clerk.post("api:futures-positions-client", position.pk, client=client_of(ANA).pk, commission="20000")
    assert D(named["vat"]) == 3800

    with at("2026-07-09 15:00"):
        clerk.post("api:futures-positions-client", position.pk, client=client_of(BETO).pk, commission="1000")
        User(world.staff).approve(latest_request())
    assert holder_of(position) == (BETO, 1000, 190)


@pytest.mark.article("CU 3.1.8")
@pytest.mark.example("futures-offset", "api:futures-positions-offset")
def test_each_firm_offsets_its_opposite_positions(world):
    future(10)
    bought_back = future(4, buyer="017", seller="003")
    with at("2026-07-09 14:10"):
        clerk = User(world.clerks["003"]).open("futures").press("Offset opposite positions")
        Program(world.clerks["017"]).post("api:futures-positions-offset", bought_back.pk)

    assert "Contracts offset: 4." in clerk.sees
    assert list(Position.objects.values_list("offset", flat=True)) == [4, 4, 4, 4]


@pytest.mark.article("RES 3.2.4.13")
@pytest.mark.example("futures-close", "futures-guarantee", "run-futures")
def test_a_guarantee_is_recorded_and_a_lower_close_is_valued(world):
    future(10)
    staff = User(world.staff).open("futures-accounts").press("Value and settle")
    assert (risk_of("003").basic, risk_of("003").variation) == (14_000_000, 0)  # 7% of 200,000,000

    staff.click("Record a guarantee").press("Save", member="003", amount="14,000,000")
    staff.open("futures-contracts").click("Set a closing price")
    staff.press("Save", underlying="TRM", code="JL3", price="3900")
    staff.open("futures-accounts").press("Value and settle")

    assert (risk_of("003").posted, risk_of("003").variation) == (14_000_000, 5_000_000)  # 10 × 5,000 × 100


@pytest.mark.example("future-annul", "request:future-annulment", "futures-guarantee")
def test_a_future_is_annulled_and_its_guarantee_given_back(world):
    position = future(10)
    staff = User(world.staff).open("futures-guarantee").press("Save", member="003", amount="14,000,000")

    staff.open(position).click("Annul").press("Send the request", reason="Precio errado")
    assert "the buyer at 003 Firm 003 loses a position of $200,000,000.00" in staff.sees  # 10 × 5,000 × 4,000
    assert Future.objects.get().annulled_because == ""
    User(world.legal).approve(latest_request())
    assert "Annulled: Precio errado" in staff.open(position).sees
    staff.open("futures-guarantee").press("Save", member="003", amount="-14,000,000")

    assert (risk_of("003").basic, risk_of("003").posted) == (0, 0)


@pytest.mark.article("CU 3.13.2", "CU 3.13.5")
@pytest.mark.example("run-futures", "futures-paid", "request:futures-payment")
def test_a_matured_future_is_settled_collected_and_paid(world):
    world.change_rule("controls.payments", TODAY, "1000000")  # which the debtor's payment uses up
    name(world, future(10), ANA)
    with at(f"{JL3} 08:00"):
        load_text("rates", f"date,series,value\n{JL3},TRM,4020")
        staff = User(world.staff).open("futures-accounts").press("Value and settle")
        staff.open("futures-paid", Balance.objects.get(member__code="017").pk).press("Save")
        staff.open("futures-accounts").click("Record as paid").asks("Save")

    paid = Balance.objects.exclude(paid_at=None).values_list("member__code", "net")
    assert dict(paid) == {"003": 965_000, "017": -1_000_000}  # 10 × 5,000 × 20, of which 3.5% is withheld
