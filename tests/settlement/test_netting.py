from datetime import date

import pytest

from exchange.core.access import SYSTEM
from exchange.core.files import Query
from exchange.jobs.models import Job
from exchange.jobs.services import run_job
from exchange.rulebook.services import close_market
from rueda.catalog import REPORTS
from settlement.bulletin.tasks import publish
from settlement.day.services import start_due_jobs
from settlement.netting.models import NetBalance, Netting
from settlement.netting.services import is_stale, net_day
from tests.world import (
    ANA,
    BETO,
    DUE,
    TODAY,
    D,
    at,
    broken_invariants,
    nothing_changes,
    pdf_text,
    race,
    refused,
    report,
    signed_in,
)


def nets(day=DUE):
    """Each member's net. The standard trade is for 10,000,000, and costs each side a fee of 4,500 + 855 = 5,355."""
    return {row["member"]: row["net"] for row in report("net-balance", day)}


@pytest.mark.article("CU 3.6.2")
def test_each_member_has_one_net_and_commission_stays_out_of_it(world):
    world.liquidated()  # 003 buys 10,000,000; each side's fee is 4,500 and 855 of VAT
    world.liquidated(buyer="024", seller="003", quantity=2000)  # 4,000,000; 3,000 and 570
    net_day(day=DUE)
    assert nets() == {"003": -6_000_000 - 5355 - 3570, "017": 10_000_000 - 5355, "024": -4_000_000 - 3570}
    assert sum(nets().values()) + 2 * (5355 + 3570) == 0
    assert [(row["member"], row["net"]) for row in report("net-positions", DUE)] == [
        ("003", 3000),
        ("017", -5000),
        ("024", 2000),
    ]


@pytest.mark.article("CU 6.1.1")
def test_a_cross_pays_the_fee_on_both_sides(world):
    world.liquidated(buyer="024", seller="024")
    net_day(day=DUE)
    assert nets() == {"024": -2 * 5355}


@pytest.mark.article("CU 3.6.2")
def test_where_a_depository_does_not_net_only_the_fees_enter(world):
    world.change_rule("netting.depositories", TODAY, "-")
    world.liquidated()
    net_day(day=DUE)
    assert nets() == {"003": -5355, "017": -5355}


@pytest.mark.article("MEC 2.4.2.2")
def test_an_uncomplemented_trade_is_left_out_and_the_page_says_so(world):
    world.complement(world.trade(), "buy", ANA)
    net_day(day=DUE)
    assert nets() == {}
    assert "1 trade is left out" in signed_in(world.staff).get(f"/net-balance/?date={DUE}").text


def test_netting_again_changes_nothing_until_something_else_does(world):
    trade = world.liquidated()
    first = net_day(day=DUE)
    with nothing_changes():
        assert net_day(day=DUE) == first
    summed = set(first.liquidations())
    world.complement(trade, "buy", BETO)
    world.liquidated()
    assert is_stale(first)
    assert set(first.liquidations()) == summed  # a statement keeps leading to the trades that it summed
    assert broken_invariants() == []
    assert not is_stale(net_day(day=DUE))
    assert nets()["017"] == 2 * (10_000_000 - 5355)


def test_what_was_due_on_a_day_closed_later_falls_due_on_the_next(world):
    world.liquidated()
    net_day(day=DUE)
    close_market(by=world.staff.actor, day=DUE, reason="Día cívico")
    with refused("closed-day"):
        net_day(day=DUE)
    net_day(day=date(2026, 7, 15))
    assert nets() == {}
    assert nets(date(2026, 7, 15))["017"] == D("9994645.00")  # 10,000,000 − 5,355


def test_a_member_reads_its_statement_down_to_the_trades_on_screen_and_as_pdf(world):
    trade = world.liquidated()
    browser = signed_in(world.clerks["003"])
    signed_in(world.staff).post(f"/net-balance/run/?date={DUE}")
    run_job(Job.objects.get().pk)
    page = browser.get(f"/net-balance/?date={DUE}").text
    # 10,000,000 + 5,355
    assert all(said in page for said in ("The member pays", "10,005,355.00", trade.number))
    document = pdf_text(browser.get(f"/net-balance/{NetBalance.objects.get(member__code='003').pk}/pdf/").content)
    assert all(said in document for said in ("El afiliado paga", "10.005.355,00", trade.number, "PETROANDE"))


def test_beat_starts_each_job_once_when_its_hour_has_come(empty):
    valuing = ("revaluation", "futures", "margins", "bulletin")

    def started(moment):
        known = set(Job.objects.all())
        with at(moment):
            return sorted(
                (job.kind, job.day.day) for job in start_due_jobs() if job not in known and job.kind not in valuing
            )

    assert started("2026-07-09 06:29") == []
    assert started("2026-07-09 06:59") == [("monitoring", 9)]
    assert started("2026-07-09 07:59") == [("reminders", 9)]
    assert started("2026-07-09 08:00") == [("netting", 9), ("netting", 10)]
    assert started("2026-07-09 10:29") == [("settlement", 9), ("stress", 9)]
    assert started("2026-07-09 18:00") == [
        ("close", 9),
        ("monitoring", 9),
        ("netting", 9),
        ("netting", 10),
        ("receipts", 9),
        ("settlement", 9),
    ]  # after downtime
    assert Job.objects.filter(kind="revaluation").count() == 2
    Job.objects.update(state="failed")
    assert started("2026-07-09 18:59") == []
    assert started("2026-07-09 19:00") == [("close", 9)]  # a refused close is tried again
    with at("2026-07-11 12:00"):
        publish(TODAY)
        publish(date(2026, 7, 10))
    assert started("2026-07-11 12:00") == [("close", 9)]  # a Saturday, after a day without a scheduler
    assert "settlement" not in {kind for kind, _day in started("2026-07-14 09:00")}
    with at("2026-07-14 09:00"):
        run_job(Job.objects.filter(kind="close").first().pk)
    assert started("2026-07-14 09:01") == [("close", 10)]


def test_netting_while_clerks_complement_always_sums_to_zero(shared_world):
    world = shared_world
    trades = [world.trade() for _ in range(8)]
    for trade in trades:
        world.complement(trade, "sell", "own")

    def complement_the_purchases():
        for trade in trades:
            world.complement(trade, "buy", ANA)

    def net_again_and_again():
        for _ in range(8):
            net_day(day=DUE)

    race(complement_the_purchases, net_again_and_again, net_again_and_again)
    assert Netting.objects.filter(current=True).count() == 1
    assert broken_invariants() == []


def test_a_security_is_netted_apart_in_each_depository(world):
    bond = world.bond()
    for terms in ({"depository": "DCV"}, {"buyer": "017", "seller": "003"}):
        trade = world.paper_trade(bond, **terms)
        for direction in ("buy", "sell"):
            world.complement(trade, direction, "own")
    net_day(day=TODAY)
    positions = {row["depository"]: row["net"] for row in report("net-positions", member="003")}
    assert positions == {"DCV": 100_000_000, "DECEVAL": -100_000_000}


def test_the_report_warns_while_the_balance_is_missing_or_stale(world):
    def cautions():
        return len(list(REPORTS["net-balance"].cautions(Query(SYSTEM, DUE, DUE))))

    for _trade in range(2):
        world.liquidated()
        assert cautions() == 1
        net_day(day=DUE)
        assert cautions() == 0


@pytest.mark.article("MEC 1.1.2.10")
def test_a_day_that_the_scheduler_missed_gets_its_bulletin_and_its_close_before_today_is_valued(world):
    with at("2026-07-09 09:00"):
        start_due_jobs()

    def waiting():
        return [job for job in start_due_jobs() if job.is_open and job.kind in ("bulletin", "close", "revaluation")]

    with at("2026-07-10 16:00"):
        (job,) = waiting()
        assert (job.kind, job.day) == ("bulletin", TODAY)
        staff = signed_in(world.staff)
        page = f"/bulletin/?date={TODAY}"
        assert f"Publish that of {TODAY}" in staff.get(page).text
        run_job(job.pk)
        assert "Publish that of" not in staff.get(page).text
        (job,) = waiting()
        assert (job.kind, job.day) == ("close", TODAY)
        run_job(job.pk)
        assert [(job.kind, job.day.day) for job in waiting()] == [("revaluation", 10)]
