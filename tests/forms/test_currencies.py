from datetime import date

import pytest

from brokers.fx.models import Deal, Dealer, OwnPosition, Party
from exchange.core.access import SYSTEM, Faculty
from exchange.members.models import Member
from exchange.members.services import record_equity
from exchange.workflow.duties import still_open
from tests.brokers.test_currencies import deal, enrol
from tests.forms.users import Program, User, latest_request
from tests.world import DUE, NOON, TODAY, D, load_text

pytestmark = pytest.mark.article("CU 3.18.2")
SIGNED = {"reason": "Error de digitación", "signed_by": "Rosa Mejía"}


@pytest.fixture
def dealers(world):
    enrol(world, "003")
    enrol(world, "017")
    return world


@pytest.fixture
def buyer(dealers):
    return dealers.clerks["003"]


@pytest.fixture
def seller(dealers):
    return dealers.clerks["017"]


@pytest.fixture
def million_dollars(dealers):
    """The equity of 003: 4,000 million at 4,000. Its own position may be up to 20% of that."""
    record_equity(by=SYSTEM, member=Member.objects.get(code="003"), month=date(2026, 5, 31), amount=D(4 * 10**9))
    load_text("rates", "date,series,value\n2026-06-25,TRM,4000\n2026-06-30,TRM,4000")


def parties():
    return list(Party.objects.values_list("member__code", "holder", "price", "numeral"))


@pytest.mark.article("CU 3.18.1")
@pytest.mark.example("dealer-apply", "request:fx-enrolment")
def test_a_firm_enters_the_register_and_later_changes_its_representative(world):
    trader = world.clerks["003"].code
    administrator = User(world.key("003", Faculty.ADMINISTER))
    administrator.open("dealers").click("Apply, or change the firm's entry")
    administrator.press("Send the request", representative="Rosa Mejía", accounts="Miami 1", traders=[trader])
    User(world.legal).approve(latest_request())

    administrator.open("dealer-apply").press("Send the request", representative="Eva Ruiz")
    User(world.legal).approve(latest_request())

    entry = Dealer.objects.values_list("member__code", "since", "representative", "accounts", "traders").get()
    assert entry == ("003", TODAY, "Eva Ruiz", "Miami 1", [trader])


@pytest.mark.example("deal-add", "deal-complete")
def test_the_buyer_registers_a_trade_and_the_seller_names_its_own_side(buyer, seller):
    User(buyer).open("deal-add").press("Save", dollars="250,000", rate="4100.5", seller="017", buy_numeral="5380")
    made = Deal.objects.get()
    assert made.pesos == 1_025_125_000  # 250,000 × 4,100.5
    assert (made.done_at, made.settlement_date, made.late) == (NOON, TODAY, False)

    User(seller).open(made).click("Name the seller").press("Save", holder="Carla Peña", price="4095", numeral="1840")

    assert parties() == [("003", "", None, "5380"), ("017", "Carla Peña", 4095, "1840")]
    assert not still_open(made).exists()


@pytest.mark.parametrize(
    "typed", [{"sell_holder": "Carla"}, {"sell_price": "4095"}, {"sell_numeral": "1840"}, {"sell_payment": "cash"}]
)
def test_the_buyer_cannot_fill_in_another_firms_side(buyer, typed):
    user = User(buyer).open("deal-add")

    errors = user.is_refused("Save", dollars="1000", rate="4100", seller="017", buy_numeral="5380", **typed)

    assert "The selling firm names its own side" in errors
    assert not Deal.objects.exists()


@pytest.mark.example("deal-add", "deal-party-correct", "request:fx-party")
def test_a_sale_to_a_client_is_registered_and_its_code_corrected(world, buyer):
    client = {"buy_holder": "Ana Muñoz", "buy_price": "4010.25", "buy_numeral": "5380"}
    user = User(buyer).open("deal-add").press("Save", dollars="1000", rate="4000", sell_numeral="1840", **client)

    user.click("Correct").press("Send the request", numeral="2904", **SIGNED)
    User(world.staff).approve(latest_request())

    assert parties() == [("003", "Ana Muñoz", D("4010.25"), "2904"), ("003", "", None, "1840")]


@pytest.mark.example("deal-correct", "request:fx-correction")
def test_a_rate_is_corrected_with_the_other_firms_consent(world, buyer, seller):
    made = deal(world, buy_holder="Ana", buy_price=D(4010), settlement_date=DUE)
    User(buyer).open(made).click("Ask for a correction").press("Send the request", rate="4100", **SIGNED)

    User(seller).consent(latest_request())
    User(world.staff).approve(latest_request())

    assert Deal.objects.values_list("dollars", "pesos", "settlement_date").get() == (1000, 4_100_000, DUE)
    assert Party.objects.get().price == 4110  # the commission is still 10 a dollar


@pytest.mark.example("deal-correct", "deal-party-correct", "request:fx-correction", "request:fx-party")
def test_corrections_that_wait_together_do_not_undo_each_other(world, buyer):
    made = deal(world, seller="", buy_holder="Ana", buy_price=D(4010), sell_numeral="1840")
    user = User(buyer)
    waiting = []
    for link, typed in (
        ("Ask for a correction", {"rate": "4005"}),
        ("Ask for a correction", {"dollars": "2000"}),
        ("Correct", {"numeral": "2904"}),
    ):
        user.open(made).click(link).press("Send the request", **typed, **SIGNED)
        waiting.append(latest_request())

    for request in waiting:
        User(world.staff).approve(request)

    assert Deal.objects.get().pesos == 8_010_000  # 2,000 × 4,005
    assert parties()[0] == ("003", "Ana", 4015, "2904")  # the commission is still 10 a dollar


@pytest.mark.example("deal-annul", "request:fx-annulment")
def test_the_seller_has_a_trade_annulled(world, buyer, seller):
    made = deal(world)
    User(seller).open(made).click("Ask for annulment").press("Send the request", **SIGNED)

    User(buyer).consent(latest_request())
    User(world.staff).approve(latest_request())

    assert Deal.objects.get().annulled_at == NOON
    assert not still_open(made).exists()


@pytest.mark.example("api:currency-trades", "api:currency-trades-complete")
def test_programs_register_and_complete_a_trade(buyer, seller):
    terms = {"done_at": "2026-07-09T11:45:00-05:00", "dollars": "250000", "rate": "4100.5"}
    made = Program(buyer).post("api:currency-trades", seller="017", buy_numeral="5380", **terms)
    assert (made["pesos"], made["late"]) == ("1025125000.00", True)  # 250,000 × 4,100.5, after more than ten minutes

    Program(seller).post("api:currency-trades-complete", made["id"], numeral="1840")
    assert parties() == [("003", "", None, "5380"), ("017", "", None, "1840")]


@pytest.mark.example("api:currency-trades-correct", "api:currency-parties-correct", "api:currency-trades-annul")
def test_a_program_has_a_trade_corrected_and_then_annulled(world, buyer, seller):
    made = deal(world, buy_holder="Ana")
    program = Program(buyer)
    staff = User(world.staff)

    program.post("api:currency-trades-correct", made.pk, dollars="500", **SIGNED)
    User(seller).consent(latest_request())
    staff.approve(latest_request())
    assert Deal.objects.get().pesos == 2_000_000  # 500 × 4,000

    program.post("api:currency-parties-correct", Party.objects.get().pk, price="4010", **SIGNED)
    staff.approve(latest_request())
    assert parties() == [("003", "Ana", 4010, "5380")]

    program.post("api:currency-trades-annul", made.pk, **SIGNED)
    User(seller).consent(latest_request())
    staff.approve(latest_request())
    assert Deal.objects.get().annulled_at == NOON


@pytest.mark.article("CU 3.18.3")
@pytest.mark.example("own-position-add", "api:own-positions")
@pytest.mark.usefixtures("million_dollars")
def test_the_own_position_is_reported_and_stated_again(buyer):
    user = User(buyer).open("own-position-add").press("Save", total="201,000", spot="0")
    assert OwnPosition.objects.get().excess == 1000  # over 200,000
    assert "1,000.00 35.00" in user.sees  # the penalty is 3.5%

    again = Program(buyer).post("api:own-positions", total="-50100", spot="0")
    assert again["excess"] == "-100.00"  # it may be short by 5%, or 50,000
    assert OwnPosition.objects.count() == 1
