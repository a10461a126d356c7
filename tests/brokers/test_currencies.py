from datetime import date

import pytest

from brokers.fx import positions, requests, services
from brokers.fx.models import Deal
from exchange.core.access import SYSTEM, Faculty
from exchange.members.models import Member
from exchange.members.services import record_equity
from exchange.workflow.models import Duty, Request
from exchange.workflow.services import accept_request
from rueda.api.models import Event
from tests.world import TODAY, D, at, bogota, load_text, refused, signed_in


def enrol(world, firm, representative="Rosa Mejía"):
    by = world.key(firm, Faculty.ADMINISTER).actor
    world.approve(
        requests.ask_enrolment(by=by, representative=representative, traders=[world.clerks[firm].code], accounts="")
    )


@pytest.fixture
def dealers(world):
    enrol(world, "003")
    enrol(world, "017")
    return world


def deal(world, done="2026-07-09 11:55", dollars=1000, rate=4000, **terms):
    stated = {"seller": "017", "buy_numeral": "5380"} | terms
    return services.register_deal(
        by=world.clerks["003"].actor, done_at=bogota(done), dollars=D(dollars), rate=D(rate), **stated
    )


@pytest.mark.article("CU 3.18.1")
def test_only_a_registered_trader_deals_and_not_while_the_firm_has_no_representative(dealers):
    with refused("not-a-dealer"):
        deal(dealers, seller="024")
    unregistered = dealers.key("003", Faculty.TRADE).actor
    with refused("not-a-dealer"):
        positions.report_position(by=unregistered, total=D(0), spot=D(0))
    enrol(dealers, "003", representative="")
    with refused("not-a-dealer"):
        deal(dealers)


@pytest.mark.article("CU 3.18.2")
@pytest.mark.parametrize(
    ("done", "now", "late"),
    [
        ("09 11:50", "09 12:00", False),
        ("09 11:49:59", "09 12:00", True),
        ("09 17:01", "10 08:10", False),
        ("09 16:59", "10 08:00", True),
    ],
)
def test_a_trade_is_late_after_ten_minutes_of_the_registers_hours(dealers, done, now, late):
    with at(f"2026-07-{now}"):
        assert deal(dealers, f"2026-07-{done}").late == late


@pytest.mark.article("CU 3.18.2")
def test_the_selling_firm_names_its_own_side_and_the_market_sees_neither(dealers):
    made = deal(dealers, buy_holder="Ana Muñoz", buy_price=D(4010))
    with refused("not-waiting"):
        services.complete_deal(by=dealers.clerks["003"].actor, deal=made, numeral="1")
    services.complete_deal(by=dealers.clerks["017"].actor, deal=made, holder="Carla Peña", numeral="1840")
    deal(dealers, dollars=3000, rate=4100, seller="", sell_holder="Beto", sell_numeral="1840")
    # 1,000 × 4,000 + 3,000 × 4,100 = 16,300,000 pesos, for 4,000 dollars: a mean of 4,075.
    assert services.summary(TODAY) == [
        {"market": "C", "usd": 4000, "cop": 16_300_000, "low": 4000, "high": 4100, "mean": 4075, "close": 4100}
    ]
    sellers_page = signed_in(dealers.clerks["017"]).get(made.get_absolute_url()).text
    assert "Carla" in sellers_page
    assert "Ana" not in sellers_page
    board = signed_in(dealers.clerks["024"]).get("/currencies/").text
    assert "4,075.00" in board
    assert "Firm 003" not in board


@pytest.mark.article("CU 3.18.2")
def test_an_annulment_is_for_the_same_day_and_a_correction_for_the_next_too(dealers):
    asked = {"by": dealers.clerks["003"].actor, "deal": deal(dealers), "reason": "Error", "signed_by": "Rosa"}
    with at("2026-07-09 17:01"), refused("too-late"):
        requests.ask_about(kind=requests.Annulment, **asked)
    with at("2026-07-10 17:00"):
        request = requests.ask_about(kind=requests.Correction, dollars=D(500), rate=D(4001), **asked)
        dealers.approve(accept_request(by=dealers.clerks["017"].actor, request=request))
    assert Deal.objects.get().pesos == 2_000_500  # 500 × 4,001


@pytest.mark.article("CU 3.18.3")
def test_the_own_position_is_held_to_the_equity_of_two_months_before_and_each_calendar_day_is_fined(dealers):
    """4,000 million at 4,000 are a million dollars: from −50,000 to 200,000."""
    member = Member.objects.get(code="003")
    clerk = dealers.clerks["003"].actor
    record_equity(by=SYSTEM, member=member, month=date(2026, 5, 31), amount=D(4 * 10**9))
    record_equity(by=SYSTEM, member=member, month=date(2026, 6, 30), amount=D(1))
    load_text("rates", "date,series,value\n2026-06-25,TRM,9000\n2026-06-26,TRM,3990\n2026-06-30,TRM,4040")
    for day, total, excess in (("09", 200_000, 0), ("10", 201_000, 1000), ("14", -50_100, -100), ("15", -50_000, 0)):
        with at(f"2026-07-{day} 16:00"):
            assert positions.report_position(by=clerk, total=D(total), spot=D(0)).excess == excess
    with at("2026-08-03 09:00"):
        # 1,000 on each day from the 10th to the 13th, and 100 on the 14th; 3.5 % of 4,100.
        assert positions.penalty(member.pk, TODAY) == (4100, D("143.50"))


@pytest.mark.article("MEC 1.1.7.2")
@pytest.mark.parametrize("firm", ["003", "017"])
def test_a_barred_firm_deals_on_neither_side(dealers, firm):
    dealers.bar(firm, "exclusion")
    with refused("member-barred"):
        deal(dealers)


def test_a_corrected_rate_keeps_each_partys_commission(dealers):
    made = deal(dealers, seller="", buy_holder="Ana", buy_price=D(4010), sell_price=D(4000), sell_numeral="1840")
    asked = {"deal": made, "reason": "Tasa", "signed_by": "R", "dollars": D(1000), "rate": D(4100)}
    dealers.approve(requests.ask_about(by=dealers.clerks["003"].actor, kind=requests.Correction, **asked))
    assert dict(made.parties.values_list("direction", "price")) == {"buy": 4110, "sell": 4100}


@pytest.mark.article("CU 3.18.3")
def test_each_dealer_owes_its_position_each_day_and_no_other_firm_sees_its_traders_codes(dealers):
    positions.open_position_reports(TODAY)
    positions.open_position_reports(TODAY)
    assert sorted(Duty.objects.filter(kind="own-position").values_list("member__code", flat=True)) == ["003", "017"]
    assert "/currencies/position/add/" in signed_in(dealers.clerks["003"]).get("/queue/").text
    assert dealers.clerks["003"].code not in signed_in(dealers.clerks["024"]).get("/currencies/firms/").text


@pytest.mark.article("CU 3.18.2")
def test_a_correction_changes_only_the_terms_that_it_states(dealers):
    asked = {"by": dealers.clerks["003"].actor, "kind": requests.Correction, "reason": "Fecha", "signed_by": "R"}
    made = deal(dealers, seller="", buy_holder="Ana", sell_numeral="1840")
    with refused("bad-range", field="settlement_date"):
        requests.ask_about(deal=made, settlement_date=date(2026, 7, 8), **asked)
    dealers.approve(requests.ask_about(deal=made, settlement_date=date(2026, 7, 10), market="L", **asked))
    now = Deal.objects.values_list("settlement_date", "market", "pesos").get()
    assert now == (date(2026, 7, 10), "L", 4_000_000)


@pytest.mark.article("CU 3.18.2")
def test_a_firm_corrects_its_own_party_and_the_other_firm_never_learns_who_it_is(dealers):
    party = deal(dealers, buy_holder="Ana Muñoz").parties.get()
    clerk = signed_in(dealers.clerks["003"])
    form = {"key": "1", "reason": "Otra", "signed_by": "R", "holder": "Carla Peña", "payment": "cash"}
    address = f"/currencies/parties/{party.pk}/correct/"
    assert address in clerk.get(party.deal.get_absolute_url()).text
    assert "four digits" in clerk.post(address, form | {"numeral": "12"}).text
    page = clerk.post(address, form | {"numeral": "1840"}, follow=True).text
    assert "Ana Muñoz" in page
    assert "Carla Peña" in page
    request = Request.objects.get(kind="fx-party")
    other = signed_in(dealers.clerks["017"])
    assert [other.get(page).status_code for page in (address, request.get_absolute_url())] == [404, 404]
    told = Event.objects.filter(member__code="017").count()
    dealers.approve(request)
    assert Event.objects.filter(member__code="017").count() == told
    assert party.deal.parties.values_list("holder", "numeral", "payment").get() == ("Carla Peña", "1840", "cash")


def test_a_correction_cannot_leave_a_firm_dealing_with_itself(dealers):
    party = deal(dealers, seller="", buy_holder="Ana", sell_numeral="1840").parties.get(direction="buy")
    with refused("no-party", field="holder"):
        requests.ask_about_party(by=dealers.clerks["003"].actor, party=party, reason="Otra", signed_by="R", holder="")
