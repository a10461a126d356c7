import pytest

from brokers.aml.models import Case, Thresholds
from brokers.watchlists.models import ListedName
from tests.forms.users import User
from tests.world import ANA, BETO, TODAY, D, at, client_of, refused

pytestmark = pytest.mark.article("CU 2.2.3.3")


@pytest.fixture
def officer(world):
    return User(world.officer)


@pytest.mark.example("case-add", "case", "case-sent")
def test_a_case_is_opened_found_suspicious_and_reported(world, officer):
    world.liquidated()
    officer.open(client_of(ANA)).click("Open a case").press("Save", text="No explica sus fondos")
    officer.press("Add the note", text="Se le llamó")
    officer.press("Mark as unusual", text="No contesta")
    officer.press("Declare suspicious", text="Sigue sin explicar")
    officer.click("Record its sending").press("Save", reported_on=TODAY, report_reference="ROS-17")

    case = Case.objects.get()
    assert (case.state, case.reported_on, case.report_reference) == ("suspicious", TODAY, "ROS-17")
    assert [note["decision"] for note in case.report["notes"]] == ["", "", "unusual", "suspicious"]
    assert [D(trade["value"]) for trade in case.report["trades"]] == [10_000_000]  # 5,000 × 2,000
    assert officer.click("The report, as PDF").page.response.content.startswith(b"%PDF")


@pytest.mark.example("thresholds", "monitor", "case")
def test_a_lower_threshold_raises_an_alert_which_is_dismissed(world, officer):
    world.cash(BETO, 6_000_000)
    world.cash(BETO, 6_000_000)
    officer.open("cases").press("Monitor now")
    assert not Case.objects.exists()  # a split is three transactions

    officer.click("Thresholds").press("Save", split_count=2).press("Monitor now")

    case = Case.objects.get()
    assert (case.client, case.alerts.get().pattern) == (client_of(BETO), "split-cash")
    thresholds = Thresholds.objects.get()
    assert (thresholds.least_volume, thresholds.sector_times, thresholds.split_days) == (100_000_000, 10, 7)

    officer.open(case).press("Dismiss", text="Vendió su carro")
    assert Case.objects.values_list("state", "decided_on").get() == ("dismissed", TODAY)


@pytest.mark.example("client-block", "client-unblock")
def test_a_blocked_client_gives_no_order_until_the_block_is_lifted(world, officer):
    officer.open(client_of(ANA)).click("Block the client").press("Save", reason="En estudio")
    with refused("account-not-enabled"):
        world.order(ANA, 100)

    with at("2026-07-09 12:30"):
        officer.click("Lift the block").press("Save", reason="Aclarado")
        assert world.order(ANA, 100).number == 1


@pytest.mark.example("watchlist-add", "watchlist-remove")
@pytest.mark.parametrize("typed", [{"name": "Muñoz Ana"}, {"name": "Otra Persona", "document_number": "1.990.000.001"}])
def test_a_name_on_the_firms_own_list_is_screened_at_once_and_can_be_removed(officer, typed):
    officer.open("watchlists").click("Add a name").press("Save", **typed)
    assert Case.objects.get().client == client_of(ANA)

    officer.click("Remove").press("Remove")
    assert ListedName.objects.get().removed_on == TODAY
    assert typed["name"] not in officer.sees
