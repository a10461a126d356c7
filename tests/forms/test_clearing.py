"""The clearing house's registers, early settlement, and packages for custodians."""

import pytest

from exchange.core.access import Faculty
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from settlement.clearing.models import Asset, Instruction, Package, Participant
from settlement.clearing.registers import intraday_cap
from settlement.delivery.models import Delivery
from tests.forms.users import Program, User, latest_request
from tests.settlement.clearing.house import FEE, FRIDAY, admitted, cycle, equity, lent, nets, shares, whole_day
from tests.world import DUE, FONDO, TODAY, D, load_text


def participant(code):
    return Participant.objects.get(member__code=code)


def cap_of(code):
    return intraday_cap(Member.objects.get(code=code).pk, FRIDAY, Rulebook())[0]


@pytest.mark.example("participant-add", "request:participants", "participant-edit")
def test_participants_are_added_and_edited(world):
    staff = User(world.staff)
    staff.open("participants").click("Add").asks("Save", member="003", kind="general")
    staff.open("participants").click("Add").asks("Save", member="024", kind="non-clearing", general="003", limit=900)
    assert participant("003").active

    staff.click("Edit").press("Save", active=False)
    edited = participant("024")
    assert not edited.active
    assert edited.general.code == "003"
    assert edited.limit == 900

    staff.click("Edit").asks("Save", kind="clearing", general="", limit="")
    edited = participant("024")
    assert edited.general is None
    assert edited.limit is None


@pytest.mark.example("cleared-asset-add", "request:cleared-assets")
def test_a_share_is_cleared_and_then_withdrawn(world):
    staff = User(world.staff).open("cleared-assets")
    staff.click("Add or change").asks("Save", mnemonic="petroande", fluctuation="12.5")
    assert list(Asset.objects.values_list("fluctuation", "authorised")) == [(D("12.5"), True)]

    staff.click("Add or change").asks("Save", mnemonic="PETROANDE", fluctuation="15", authorised=False)
    assert list(Asset.objects.values_list("fluctuation", "authorised")) == [(15, False)]


@pytest.mark.example("api:participants", "api:cleared-assets")
def test_a_program_keeps_the_registers(world):
    staff = Program(world.staff)
    small = {"member": "024", "kind": "non-clearing", "general": "003"}

    staff.post("api:participants", entries=[{"member": "003", "kind": "general"}, small])
    staff.post("api:cleared-assets", entries=[{"mnemonic": "PETROANDE", "fluctuation": "12"}])

    assert participant("024").general.code == "003"
    assert Asset.objects.get().fluctuation == 12


@pytest.mark.article("CRCC 4.2.1.1")
@pytest.mark.example("participant-allocate", "request:cap-allocation", "api:participants-allocate")
def test_a_general_member_shares_its_intraday_cap(house):
    load_text("participants", "member,kind,general\n024,non-clearing,003")
    equity("003", 10_000_000_000)  # of which the cap is 8%

    general = User(house.key("003", Faculty.LIMITS)).open(participant("024"))
    house.change_rule("controls.movements", TODAY, "0")
    general.click("Assign intraday cap").asks("Save", house.clerks["003"], amount="300,000,000")
    assert cap_of("024") == 300_000_000
    assert cap_of("003") == 500_000_000

    Program(house.clerks["003"]).post("api:participants-allocate", participant("024").pk, amount="100000000")
    assert cap_of("024") == 100_000_000
    assert cap_of("003") == 700_000_000


@pytest.mark.example("omnibus-add")
def test_a_client_settles_through_an_omnibus_account(house):
    clerk = User(house.clerks["003"]).open(participant("003"))
    clerk.click("Open an omnibus account").press("Save", client=FONDO)

    house.deal("017", "003", buys=FONDO)
    cycle(DUE)

    assert Instruction.objects.get(member__code="003").account == "omnibus"


@pytest.mark.article("CRCC 4.4.4.3")
@pytest.mark.example("delivery-advance", "request:advance")
def test_a_cleared_trade_is_settled_early_by_agreement(house):
    house.give("017", "PETROANDE", 5000)
    trade = house.deal("017", "003")
    User(house.clerks["003"]).open(trade.delivery).click("Early settlement").press("Send the request", day=FRIDAY)

    User(house.clerks["017"]).consent(latest_request())
    whole_day(house, FRIDAY)

    assert nets(FRIDAY) == {"003": -10_000_000 - FEE, "017": 10_000_000 - FEE}
    assert shares() == {("003", None): 5000}


@pytest.mark.article("CRCC 4.4.4.2")
@pytest.mark.example("delivery-advance", "request:advance")
@pytest.mark.parametrize(("typed", "fee"), [({}, 2000), ({"recalculate": False}, 14_000)])  # 2,000 a day
def test_a_loan_is_returned_early(house, typed, fee):
    second_leg = lent(house).repurchase
    borrower = User(house.clerks["003"]).open(second_leg.delivery).click("Early settlement")
    borrower.press("Send the request", day=FRIDAY, **typed)

    User(house.clerks["017"]).consent(latest_request())
    whole_day(house, FRIDAY)

    assert nets(FRIDAY) == {"003": -fee, "017": fee}


@pytest.mark.example("api:deliveries-advance", "request:advance")
def test_a_program_asks_for_early_settlement(house):
    delivery = house.deal("017", "003").delivery
    Program(house.clerks["017"]).post("api:deliveries-advance", delivery.pk, day=str(FRIDAY))

    User(house.clerks["003"]).consent(latest_request())

    assert Delivery.objects.get().due == FRIDAY


@pytest.fixture
def fraction(house):
    """The fund's purchase of 5,000 shares, with the package reference A01."""
    house.give("017", "PETROANDE", 5000)
    trade = house.trade()
    house.complement(trade, "sell", "own")
    house.complement(trade, "buy", FONDO, package="A01")
    return trade.sides.get(direction="buy").fractions.get()


@pytest.mark.article("CRCC 4.4.6.5")
@pytest.mark.example("package-add", "package-transfer", "package-admit")
def test_an_admitted_package_settles_under_its_custodian(house, custodian, fraction):
    broker = User(house.clerks["003"]).open("packages").click("Add").press("Create", reference="A01")
    broker.click("Send to an agent").press("Send to an agent", agent="501")

    User(custodian).open(Package.objects.get()).press("Admit")
    whole_day(house, DUE)

    assert shares() == {("501", None): 5000}
    assert nets(DUE)["501"] == -10_000_000


@pytest.mark.example("package-add", "package-dissolve", "package-transfer", "package-reject")
def test_a_package_is_dissolved_made_again_and_rejected(house, custodian, fraction):
    broker = User(house.clerks["003"])
    broker.open("package-add").press("Create", fraction_ids=[fraction.pk]).press("Dissolve")
    broker.open("package-add").press("Create", fraction_ids=[fraction.pk])
    broker.click("Send to an agent").press("Send to an agent", agent="501", fund_manager="5-16")

    User(custodian).open(Package.objects.latest("id")).click("Reject").press("Save", reason="Not our client")
    whole_day(house, DUE)

    assert list(Package.objects.order_by("id").values_list("state", flat=True)) == ["dissolved", "rejected"]
    assert shares() == {("003", FONDO): 5000}


@pytest.mark.article("CRCC 4.4.6.9")
@pytest.mark.example("package-reject")
def test_a_custodian_returns_a_package_that_it_had_admitted(house, custodian, fraction):
    package = admitted(house, custodian)

    User(custodian).open(package).click("Return").press("Save", reason="Not our client")
    whole_day(house, DUE)

    assert shares() == {("003", FONDO): 5000}


@pytest.mark.example(
    "api:packages", "api:packages-dissolve", "api:packages-transfer", "api:packages-admit", "api:packages-reject"
)
def test_programs_take_a_package_through_each_of_its_states(house, custodian, fraction):
    broker = Program(house.clerks["003"])
    agent = Program(custodian)
    first = broker.post("api:packages", reference="A01")["id"]
    assert broker.post("api:packages-dissolve", first)["state"] == "dissolved"

    second = broker.post("api:packages", fraction_ids=[fraction.pk])["id"]
    assert broker.post("api:packages-transfer", second, agent="501")["state"] == "transferred"
    assert agent.post("api:packages-admit", second)["state"] == "admitted"
    assert agent.post("api:packages-reject", second, reason="Not our client")["state"] == "returned"
