"""Collateral and letters. Each side of a term trade of 10,000,000 in shares owes a basic guarantee of 10%."""

from datetime import date

import pytest

from exchange.core.access import Faculty
from exchange.members.models import Member
from exchange.workflow.duties import still_open
from exchange.workflow.models import Duty
from rueda.simulator.registers import blank_page
from settlement.day.cycles import settle_day
from settlement.guarantees.models import Pledge, Recovery
from settlement.guarantees.revaluation import revalue_day
from tests.forms.test_amendments import ask_for
from tests.forms.test_fails import august_user
from tests.forms.users import Program, User, latest_request
from tests.settlement.clearing.house import equity
from tests.settlement.positions import AUGUST, HUNDRED, REPO, TERM, post, price
from tests.world import ANA, BETO, CARLA, TODAY, at, client_of, held, liquidations, load_text, report, side_of


def cover():
    """The buyer's."""
    return report("guarantees")[0]


def pockets():
    return {row["asset"]: (row["available"], row["pledged"]) for row in report("holdings")}


def at_position(operator, trade):
    return User(operator).open(trade).click("Guarantees of buy")


def sign(user):
    user.press("Mark as met", file=blank_page(), document_date=TODAY)


@pytest.fixture
def term(market):
    trade = market.deal("017", "003", **TERM)
    revalue_day(TODAY)
    return trade


@pytest.mark.article("MEC 2.5.2.3.12")
@pytest.mark.example("run-revaluation")
def test_staff_revalue_after_a_fall(market):
    post(market, market.deal("017", "003", **TERM), "buy", "COP", 1_000_000)
    price(1900)

    User(market.staff).open("guarantees").press("Revalue now")

    assert cover()["call"] == 500_000  # 5,000 × (2,000 − 1,900)


@pytest.mark.example("run-revaluation")
def test_revaluing_now_values_today_whatever_day_is_shown(market, term):
    with at("2026-07-10 09:00"):
        User(market.staff).open("guarantees").press("Revalue now")

    assert len(report("guarantees", date(2026, 7, 10))) == 2


@pytest.mark.article("CU 3.12.4")
@pytest.mark.example("pledge-add", "pledge-withdraw", "request:pledge-withdrawal")
def test_a_call_is_met_in_cash_for_which_shares_are_then_substituted(market, term):
    market.give("003", "COP", 1_000_000)
    market.give("003", "PETROANDE", 500)
    buyer = at_position(market.clerks["003"], term).click("Pledge an asset").press("Save")
    assert cover()["call"] == 0

    buyer.click("Pledge an asset").press("Save", asset="PETROANDE", quantity=500)
    buyer.open("pledge-withdraw", Pledge.objects.get(security=None).pk)
    market.change_rule("controls.movements", TODAY, "0")
    buyer.asks("Withdraw", market.key("003", Faculty.ADMINISTER))  # the firm has no other clerk

    assert pockets() == {"COP": (1_000_000, 0), "PETROANDE": (0, 500)}
    assert cover()["posted"] == 1_000_000  # 500 × 2,000


@pytest.mark.article("CU 3.11.1")
@pytest.mark.example("pledge-add")
def test_a_third_partys_shares_count_once_it_authorises_them(market, term):
    market.give("003", "PETROANDE", 500, BETO)
    buyer = at_position(market.clerks["003"], term).click("Pledge an asset")
    buyer.press("Save", asset="PETROANDE", quantity=500, owner=BETO)
    assert cover()["call"] == 1_000_000

    sign(buyer.open(Duty.objects.get(kind="annex-11")))

    assert cover()["call"] == 0


@pytest.mark.example("api:pledges", "api:pledges-withdraw")
def test_a_program_pledges_and_withdraws_the_excess(market, term):
    market.give("003", "COP", 1_200_000)
    buyer = Program(market.clerks["003"])
    cash = {"trade": term.number, "side": "buy", "asset": "COP"}

    buyer.post("api:pledges", entries=[cash | {"quantity": "1000000"}, cash | {"quantity": "200000"}])
    buyer.post("api:pledges-withdraw", Pledge.objects.get(quantity=200_000).pk)

    assert pockets() == {"COP": (200_000, 1_000_000)}


@pytest.mark.example("extra-add")
def test_staff_demand_more(market, term):
    at_position(market.staff, term).click("Demand more").press("Save", amount="250,000", reason="Volatile")

    assert cover()["call"] == 1_250_000


@pytest.mark.article("MEC 2.5.2.3.11")
@pytest.mark.example("pledge-letter")
def test_a_pension_fund_gives_a_letter_in_place_of_guarantees(market, term):
    Member.objects.filter(code="003").update(kind="pension-fund")
    fund = at_position(market.clerks["003"], term).press("Give a commitment letter")
    assert cover()["call"] == 1_000_000

    sign(fund)

    assert cover()["call"] == 0


@pytest.mark.example("general-add", "general-release")
def test_a_firm_gives_a_general_guarantee_and_staff_release_it(market):
    market.give("003", "COP", 900)
    User(market.clerks["003"]).open("general-guarantees").click("Add").press("Save", asset="COP", quantity=700)
    assert pockets() == {"COP": (200, 700)}

    User(market.staff).open("general-guarantees").click("Release").press("Release")

    assert pockets() == {"COP": (900, 0)}


@pytest.mark.example("general-add")
def test_staff_record_a_general_guarantee_that_came_from_outside(market):
    User(market.staff).open("general-add").press("Save", member="017", asset="PETROANDE", quantity=40)

    assert held() == {("017", None, "PETROANDE"): 40}
    assert pockets() == {"PETROANDE": (0, 40)}


@pytest.mark.article("CU 3.11.1", "MEC 2.5.2.1.7")
@pytest.mark.example("client-contract", "letters-demand")
def test_a_client_signs_its_contract_and_is_then_asked_to_confirm_its_trade(market):
    equity("003", HUNDRED)
    sign(User(market.clerks["003"]).open(client_of(ANA)).press("Contract for term trades (annex 9)"))
    trade = market.deal("017", "003", buys=ANA, **TERM)

    User(market.staff).open(trade).press("Demand the buyers' letters")

    letter = Duty.objects.get(kind="annex-10")
    assert letter.subject.client == client_of(ANA)
    assert letter.member.code == "003"


@pytest.mark.article("CU 3.11.5")
@pytest.mark.example("amend", "request:replacement")
@pytest.mark.parametrize(("returned", "posted"), [(True, 0), (False, 1_000_000)])
def test_a_client_in_default_is_replaced_by_another(market, returned, posted):
    equity("003", HUNDRED)
    market.contract(ANA)
    market.contract(BETO)
    market.give("003", "PETROANDE", 500, ANA)
    trade = market.deal("017", "003", buys=ANA, **TERM)
    revalue_day(TODAY)
    buyer = at_position(market.clerks["003"], trade).click("Pledge an asset")
    buyer.press("Save", asset="PETROANDE", quantity=500, owner=ANA)

    ask_for(buyer, trade, "Replacement of a client in default")
    newcomer = {"form-0-client": BETO, "form-0-commission_percent": "0"}
    buyer.press("Send the request", reason="Did not pay", signed_by="Rosa", return_pledges=returned, **newcomer)
    buyer.meet_checklist(latest_request())
    User(market.staff).approve(latest_request())

    assert liquidations(trade, "buy")[0].fraction.client == client_of(BETO)
    assert cover()["posted"] == posted
    record = buyer.open(latest_request()).sees
    assert "Replaces a buying client who has defaulted" in record
    assert ("Guarantees PETROANDE 500 — −500" in record) == returned


@pytest.mark.article("CU 3.14.14")
@pytest.mark.example("api:sides-amend", "request:replacement", "position-recover", "request:sale-account")
def test_a_firm_repurchases_in_its_clients_place_and_accounts_for_the_sale(market):
    equity("017", 10 * HUNDRED)
    load_text("rates", "date,series,value\n2026-07-01,BANK,18.25\n2026-07-01,USURY,40")
    repo = market.deal("017", "003", sells=CARLA, **REPO | {"repo_rate": 0})
    market.give("017", "PETROANDE", 100_000, CARLA)
    settle_day(TODAY)
    market.pay("003", TODAY)
    side = side_of(repo.repurchase, "buy")
    market.change_rule("controls.movements", TODAY, "0")
    with at("2026-08-10 09:00"):
        terms = {"kind": "replacement", "reason": "Did not pay", "signed_by": "Rosa"}
        own = {"account": "own", "quantity": "100000"}
        Program(market.clerks["017"]).post("api:sides-amend", side.pk, entries=[own], **terms)
        august_user(market).approve(latest_request())
        settle_day(AUGUST)
        market.pay("017", AUGUST)

    with at("2026-08-20 09:00"):
        firm = august_user(market, "017").open("queue").click("Account for the sale")
        firm.click("Account for the sale").asks("Save", market.key("017", Faculty.COMPLEMENT), dealt="150,000,000")

    assert Recovery.objects.get().surplus == 49_000_000  # ten days at twice 18.25% are 1% of 100,000,000
    assert [duty.kind for duty in still_open(side)] == ["surplus-receipt"]
