"""Holdings, deliveries and the changes that firms ask for. 5,000 PETROANDE at 2,000 are 10,000,000."""

from datetime import date

import pytest

from exchange.listings.lifetime import report_distress
from exchange.listings.models import Issuer
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from settlement.day.cycles import settle_day
from settlement.delivery.models import Delivery
from settlement.netting.services import net_day
from tests.forms.users import Program, User, latest_request
from tests.settlement.positions import opened
from tests.world import ANA, BETO, DUE, TODAY, D, at, held, load_text, report, states

FRIDAY = date(2026, 7, 17)
HUNDRED = 100_000_000


def delivery_of(trade):
    return Delivery.objects.get(trade=trade)


def bought(day):
    net_day(day=day)
    return {row["member"]: row["bought"] for row in report("net-balance", day) if row["bought"]}


@pytest.mark.example("movement-add")
def test_each_kind_of_movement_is_recorded(world):
    staff = User(world.staff)
    load_text("prices", "date,mnemonic,price\n2026-07-09,PETROANDE,2000")
    for kind, quantity in (("deposit", 1000), ("withdrawal", 100), ("pledge", 300), ("unpledge", 50)):
        staff.open("holdings").click("Record a movement")
        staff.press(
            "Save", kind=kind, member="003", document_number=ANA, asset="PETROANDE", quantity=quantity, memo="D-1"
        )

    (holding,) = report("holdings")
    assert holding["document_number"] == ANA
    assert holding["pledged"] == 250  # 300 − 50
    assert holding["available"] == 650  # 1,000 − 100 − 250


@pytest.mark.example("movement-add")
def test_a_firms_pesos_are_deposited(world):
    User(world.staff).open("movement-add").press("Save", member="003", asset="COP", quantity="1,000.50", memo="Sebra 1")

    assert held() == {("003", None, "COP"): D("1000.50")}


@pytest.mark.example("api:holdings", "api:holdings-move")
def test_a_program_states_a_holding_and_withdraws_from_it(world):
    staff = Program(world.staff)
    holding = {"member": "003", "asset": "PETROANDE", "document_number": ANA}

    staff.post("api:holdings", entries=[holding | {"quantity": "900"}])
    account = staff.post("api:holdings-move", kind="withdrawal", quantity="200", **holding)

    assert D(account["balance"]) == 700
    assert held() == {("003", ANA, "PETROANDE"): 700}


@pytest.mark.article("CU 3.6.3")
@pytest.mark.example("deliveries-mark", "api:deliveries-mark")
def test_purchases_are_marked_singly_by_selection_by_a_program_and_all_at_once(world):
    trades = [world.deal("017", "003", mark=False) for _ in range(5)]
    buyer = User(world.clerks["003"])

    buyer.open(trades[0].delivery).press("Mark for the depository")
    buyer.open(f"/deliveries/?date={DUE}").press("Mark for the depository", trade=[trades[1].pk])
    Program(world.clerks["003"]).post("api:deliveries-mark", trades=[trades[2].pk])
    assert states(*trades) == ["marked"] * 3 + ["pending"] * 2

    buyer.open(f"/deliveries/?date={DUE}").press("Mark all 2 purchases")
    assert states(*trades) == ["marked"] * 5


@pytest.mark.article("CU 3.6.11")
@pytest.mark.example("delivery-new-date", "request:new-date")
def test_a_trade_is_postponed_by_agreement(world):
    trade = world.deal("017", "003")
    seller = User(world.clerks["017"]).open(trade.delivery).click("Postponement or advance")
    seller.press("Send the request", day=FRIDAY)

    User(world.clerks["003"]).consent(latest_request())

    assert bought(DUE) == {}
    assert bought(FRIDAY) == {"003": 10_000_000}


@pytest.mark.example("delivery-new-date", "request:new-date")
def test_staff_enter_a_new_date_that_the_seller_asked_for_by_telephone(world):
    trade = world.deal("017", "003")
    staff = User(world.staff).open(trade.delivery).click("Postponement or advance")
    staff.press("Send the request", side="sell", day=FRIDAY, reason="By telephone")

    User(world.clerks["003"]).consent(latest_request())

    assert delivery_of(trade).due == FRIDAY


@pytest.mark.example("api:deliveries-new-date", "request:new-date")
def test_a_program_asks_for_an_earlier_date(world):
    trade = world.deal("017", "003")
    asked = Program(world.clerks["003"]).post("api:deliveries-new-date", trade.delivery.pk, day="2026-07-10")

    User(world.clerks["017"]).consent(Request.objects.get(pk=asked["id"]))

    assert bought(date(2026, 7, 10)) == {"003": 10_000_000}


@pytest.mark.article("CU 3.6.8")
@pytest.mark.example("delivery-special", "request:special", "delivery-confirm")
def test_a_special_settlement_is_agreed_and_confirmed_by_both_firms(world):
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003")
    User(world.clerks["003"]).open(trade.delivery).click("Special settlement").press("Send the request")
    User(world.clerks["017"]).consent(latest_request())
    assert bought(DUE) == {}

    with at("2026-07-14 09:00"):
        User(world.clerks["003"]).open(trade.delivery).click("Confirm receipt").press("Save")
        User(world.clerks["017"]).open(trade.delivery).click("Confirm receipt").press("Save", transfer_number="D-1")

    assert delivery_of(trade).transfer_number == "D-1"
    assert held() == {("003", None, "PETROANDE"): 5000}


@pytest.mark.article("CU 3.6.7")
@pytest.mark.example("delivery-special", "request:special", "delivery-confirm")
def test_a_cross_needs_no_consent_and_one_confirmation(world):
    world.give("003", "PETROANDE", 5000, ANA)
    cross = world.deal("003", "003", sells=ANA, buys=BETO)
    User(world.clerks["003"]).open(cross.delivery).click("Special settlement").press("Send the request")

    with at("2026-07-14 09:00"):
        User(world.clerks["003"]).open(cross.delivery).click("Confirm receipt").press("Save", transfer_number="422")

    assert held() == {("003", BETO, "PETROANDE"): 5000}


@pytest.mark.example("api:deliveries-special", "api:deliveries-confirm", "request:special")
def test_programs_settle_a_trade_directly(world):
    world.give("017", "PETROANDE", 5000)
    delivery = world.deal("017", "003").delivery
    Program(world.clerks["017"]).post("api:deliveries-special", delivery.pk)
    User(world.clerks["003"]).consent(latest_request())

    with at("2026-07-14 09:00"):
        Program(world.clerks["003"]).post("api:deliveries-confirm", delivery.pk)
        answer = Program(world.clerks["017"]).post("api:deliveries-confirm", delivery.pk, transfer_number="D-1")

    assert answer["state"] == "settled"
    assert held() == {("003", None, "PETROANDE"): 5000}


@pytest.mark.article("CU 3.6.12")
@pytest.mark.example("delivery-new-depository", "request:new-depository")
def test_a_trade_moves_to_deceval_and_into_the_net_balance(world):
    trade = world.deal("017", "003", mnemonic=world.tes().mnemonic, quantity=HUNDRED, price=100)
    buyer = User(world.clerks["003"]).open(trade.delivery).click("Change of depository")
    buyer.press("Send the request", depository="DECEVAL")

    User(world.clerks["017"]).consent(latest_request())
    User(world.staff).approve(latest_request())

    assert delivery_of(trade).depository == "DECEVAL"
    assert bought(TODAY) == {"003": HUNDRED}


@pytest.mark.article("CU 3.6.5", "CU 3.6.15")
@pytest.mark.example("delivery-contingency", "request:contingency")
@pytest.mark.parametrize("dividend", ["", "12.5"])
def test_the_contingency_route_delivers_a_trade_that_was_never_marked(world, dividend):
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003", mark=False)
    with at("2026-07-14 09:00"):
        buyer = User(world.clerks["003"]).open(trade.delivery).click("Contingency route")
        buyer.press("Send the request", isin="COZ230206345", quantity="5,000", reference="C-9", dividend=dividend)
        assert ("Dividends owed 62,500.00" in buyer.sees) == bool(dividend)  # 12.5 × 5,000
        buyer.meet_checklist(latest_request())

        User(world.clerks["017"]).consent(latest_request())
        User(world.staff).approve(latest_request())
        settle_day(DUE)

    assert states(trade) == ["transit"]


@pytest.mark.article("MEC 2.5.3.5.3")
@pytest.mark.example("delivery-recall", "request:recall")
def test_a_repos_buyer_recalls_its_money_after_the_issuers_collapse(market):
    repurchase = opened(market).repurchase
    report_distress(by=market.staff.actor, issuer=Issuer.objects.get(), kind="winding-up", reason="Resolution 12")
    lender = User(market.clerks["003"]).open(repurchase.delivery)
    lender.click("Early repurchase after the issuer's collapse").press("Send the request", day=FRIDAY)

    User(market.staff).approve(latest_request())

    assert delivery_of(repurchase).due == FRIDAY
    assert Trade.objects.get(pk=repurchase.pk).gross == D("100209117.37")  # 100,000,000 × 1.1^(8/365)
