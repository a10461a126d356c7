from datetime import date

import pytest

from brokers.aml.averages import publish_averages
from brokers.aml.cases import annotate, set_thresholds
from brokers.aml.models import Alert, Case, SectorAverage
from brokers.aml.tasks import monitoring
from brokers.clients.models import Party
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.workings import explain
from exchange.jobs.services import run_now
from tests.world import ANA, BETO, CARLA, FONDO, TODAY, D, at, bogota, load_text, refused, report

pytestmark = pytest.mark.article("CU 2.2.3.3")


def alerts():
    run_now(by=SYSTEM, kind=monitoring, day=clock.today())
    return [(alert.case.client.document_number, alert.pattern) for alert in Alert.objects.all()]


def buys(world, client, millions, day="2026-07-09", firm="003"):
    with at(f"{day} 12:00"):
        trade = world.trade(
            buyer=firm, seller="024" if firm != "024" else "003", quantity=D(millions) * 1000, price=1000
        )
        world.complement(trade, "buy", (client, None, 0))


def second_quarter(world, *millions, firms=("003", "017", "024")):
    """One client of sector 3.9 for each amount."""
    for n, amount in enumerate(millions):
        firm = firms[n % len(firms)]
        client = world.client(firm, f"700{n}", f"Cementera {n}", sector="3.9")
        buys(world, client.document_number, amount, "2026-05-12", firm)


def cement():
    return SectorAverage.objects.values_list("per_client", "per_trade").get(quarter="2026-T2", sector="3.9")


@pytest.mark.article("CU 2.2.5", "CU 2.2.8")
def test_the_quarters_averages_are_published_once_and_coarsely(world):
    second_quarter(world, 10, 20, 30, 40, 13)
    buys(world, "7000", 10, "2026-06-30")
    buys(world, "7000", 500, "2026-07-01")
    publish_averages(TODAY)
    world.client("003", "7000", "Cementera 0", sector="3.1")
    publish_averages(TODAY)
    assert cement() == (25_000_000, 21_000_000)  # 123 million, over five clients and over six trades
    row = report("sector-averages", by=world.clerks["017"].actor)[0]
    assert set(row) == {"quarter", "sector", "per_client", "per_trade"}


@pytest.mark.article("CU 2.2.5")
@pytest.mark.parametrize(
    ("millions", "firms"),
    [([10] * 4, ("003", "017", "024")), ([10] * 6, ("003", "017")), ([61, 10, 10, 10, 9], ("003", "017", "024"))],
    ids=["few clients", "few firms", "one dominates"],
)
def test_an_average_that_could_point_to_a_client_is_withheld(world, millions, firms):
    second_quarter(world, *millions, firms=firms)
    publish_averages(TODAY)
    assert cement() == (None, None)


@pytest.mark.article("CU 2.2.5")
def test_volume_out_of_line_with_the_sector(world):
    second_quarter(world, *[20] * 5)
    buys(world, "7000", 200)
    assert alerts() == []
    buys(world, "7000", "0.001")
    assert alerts() == [("7000", "sector")]
    evidence = explain("", "", Alert.objects.get().working).line
    assert "200,001,000.00: over 10 times its sector's average of 20,000,000.00" in evidence


def test_volume_beyond_declared_finances_by_the_firms_own_threshold(world):
    for firm, client in (("003", ANA), ("017", CARLA)):
        world.client(firm, client, "Modesta", equity=D(80_000_000), monthly_income=D(10_000_000))
        buys(world, client, 200, firm=firm)
    assert alerts() == []
    set_thresholds(by=world.officer.actor, finances_times=D("0.99"))
    assert alerts() == [(ANA, "finances")]
    # The limit is 0.99 × (80 + 12 × 10) = 198 million, and it bought 200.
    assert Alert.objects.get().bars == [["2026-07", "198000000.00", "2000000.00"]]
    with refused("bad-figure", field="split_count"):
        set_thresholds(by=world.officer.actor, split_count=1)


def test_volume_out_of_line_with_the_clients_own_past(world):
    for client, now in ((ANA, 151), (BETO, 150)):  # the limit is 5 × the busiest month's 30
        buys(world, client, 30, "2026-03-10")
        buys(world, client, 20, "2026-05-12")
        buys(world, client, now)
    buys(world, FONDO, 1, "2026-05-12")
    buys(world, FONDO, 900)
    assert alerts() == [(ANA, "history")]


def test_split_cash_is_several_small_amounts_within_days(world):
    for day in ("07-01", "07-05", "07-09"):
        world.cash(BETO, 9_000_000, at=bogota(f"2026-{day} 10:00"))
    for _ in range(3):
        world.cash(FONDO, 3_333_333)
    for day in ("07-02", "07-05", "07-09"):
        world.cash(ANA, 3_400_000, at=bogota(f"2026-{day} 10:00"))
    assert alerts() == [(ANA, "split-cash")]


def test_one_courier_splitting_cash_across_clients(world):
    for client in (ANA, BETO, FONDO):
        world.cash(client, 4_000_000, orderer="Un Mensajero", orderer_number="77001")
    assert alerts() == [(ANA, "split-cash"), (BETO, "split-cash"), (FONDO, "split-cash")]


def test_the_same_beneficiary_on_both_sides_within_one_firm(world):
    nora = world.verified("1990000009", Party(role="beneficiary", name="Ana", document_number=ANA)).document_number
    world.client("017", ANA, "Ana at another firm")
    for seller_firm, seller in (("003", BETO), ("017", ANA), ("003", nora)):
        trade = world.trade(seller=seller_firm)
        world.complement(trade, "buy", (ANA, None, 0))
        world.complement(trade, "sell", (seller, None, 0))
    assert alerts() == [(ANA, "both-sides"), (nora, "both-sides")]


@pytest.mark.article("CU 2.2.4.4")
def test_a_beneficiary_who_is_neither_the_client_nor_the_one_ordering(world):
    pablo = {"beneficiary": "Pablo", "beneficiary_number": "77001"}
    world.order(ANA, 1, **pablo)
    world.cash(FONDO, 1, **pablo)
    world.order(BETO, 1, orderer="Pablo", orderer_number="77001", **pablo)
    assert alerts() == [(ANA, "third-party"), (FONDO, "third-party")]


def test_an_overdue_form_and_trading_on_an_incomplete_one(world):
    world.client("003", ANA, "Ana", form_date=date(2025, 7, 8))
    world.client("003", BETO, "Beto", form_date=date(2025, 7, 9))
    load_text("clients", "member,document_type,document_number,name\n003,CC,5001,Activa\n003,CC,5002,Quieta")
    buys(world, "5001", 1)
    assert alerts() == [(ANA, "form"), ("5001", "form")]


def test_an_alert_is_raised_once_and_a_new_one_after_a_dismissal_opens_a_new_case(world):
    world.order(ANA, 1, beneficiary="Pablo", beneficiary_number="77001")
    assert alerts() == alerts() == [(ANA, "third-party")]
    annotate(by=world.officer.actor, case=Case.objects.get(), text="Her son", decision="dismissed")
    with at("2026-08-20 12:00"):
        assert len(alerts()) == 1
        for number in ("77002", "77003"):
            world.order(ANA, 1, beneficiary="Otro", beneficiary_number=number)
        alerts()
    assert [(case.number, case.state, case.alerts.count()) for case in Case.objects.all()] == [
        (2, "alert", 2),
        (1, "dismissed", 1),
    ]
