from datetime import date
from functools import partial

import pytest

from exchange.rulebook.services import close_market
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from tests.world import D, at, bogota, broken_invariants, nothing_changes, race, refused, signed_in


@pytest.mark.article("MEC 2.2.1.13")
def test_trades_are_numbered_by_date_and_a_sequence_that_restarts_each_day(world):
    times = ["2026-07-09 11:00", "2026-07-08 10:00", "2026-07-09 10:00"]
    register_trades(by=world.staff.actor, entries=[world.entry(traded_at=bogota(time)) for time in times])
    with refused("unknown"):
        world.trade(mnemonic="NOEXISTE")
    world.trade(traded_at=bogota("2026-07-09 11:30"))
    numbers = list(Trade.objects.order_by("traded_at").values_list("number", flat=True))
    assert numbers == ["20260708-00001", "20260709-00001", "20260709-00002", "20260709-00003"]


@pytest.mark.article("RES 3.2.4.14")
@pytest.mark.parametrize(
    ("traded", "settles"),
    [
        ("2020-08-14", "2020-08-20"),  # three open days, over a holiday Monday
        ("2020-08-18", "2020-08-20"),  # two from this day on
        ("2026-07-09", "2026-07-14"),  # over the new holiday of the 13th
        ("2025-12-29", "2026-01-02"),  # over the year's last business day
    ],
)
def test_shares_settle_by_the_rule_of_their_trade_date(world, traded, settles):
    assert str(world.trade(traded_at=bogota(f"{traded} 10:00")).settlement_date) == settles


def test_a_closure_moves_the_settlement_date_of_new_trades(world):
    close_market(by=world.staff.actor, day=date(2026, 7, 10), reason="Día cívico")
    assert world.trade().settlement_date == date(2026, 7, 15)  # T+2, over the closure, a weekend and the 13th


@pytest.mark.article("CU 3.1.4")
@pytest.mark.parametrize(
    ("traded", "deadline"),
    [
        ("2026-07-08 09:30", "15:30"),
        ("2026-07-08 12:00", "15:30"),
        ("2026-07-08 14:59", "15:30"),  # out of hours: the day's last deadline…
        ("2026-07-08 15:10", "15:40"),  # …or thirty minutes, whichever is later
        ("2026-06-30 11:30", "15:00"),  # month end
    ],
)
def test_shares_have_their_complementation_deadline(world, traded, deadline):
    assert world.trade(traded_at=bogota(traded)).complement_by == bogota(f"{traded[:10]} {deadline}")


@pytest.mark.article("CU 3.3.4")
def test_shares_trade_in_whole_units(world):
    with refused("bad-figure", "whole number. (CU 3.3.4)", field="quantity"):
        world.trade(quantity="10.5")


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"quantity": -5}, "bad-figure"),
        ({"price": 0}, "bad-figure"),
        ({"price": "1.1234567"}, "bad-figure"),
        ({"quantity": 10**14, "price": 10**9}, "bad-figure"),
        ({"quantity": 1, "price": "0.001"}, "bad-figure"),
        ({"price": None}, "no-price"),
        ({"buyer": "999"}, "unknown"),
        ({"traded_at": bogota("2026-07-05 10:00")}, "closed-day"),
        ({"traded_at": bogota("2026-07-10 10:00")}, "future-trade"),
        ({"settlement_date": date(2026, 7, 13)}, "bad-settlement-date"),
        ({"reference": "20260709-00001"}, "bad-reference"),
    ],
)
def test_an_impossible_trade_is_refused(world, terms, code):
    with refused(code):
        world.trade(**terms)


def test_a_known_reference_changes_nothing_and_with_other_terms_is_refused(world):
    trade = world.trade(reference="A")
    with nothing_changes(), at("2026-07-09 18:00"):
        assert world.trade(reference="A") == trade
    with refused("reference-taken", field="quantity"):
        world.trade(reference="A", quantity=7)


def test_a_form_sent_twice_registers_one_trade(world):
    browser = signed_in(world.staff)
    form = browser.get("/trades/add/").context["form"].initial
    form |= {"market": "exchange"}
    form |= {"mnemonic": "PETROANDE", "buyer": "003", "seller": "017", "quantity": "5.000", "price": "2.000,5"}
    for _click in range(2):
        assert browser.post("/trades/add/", form, HTTP_ACCEPT_LANGUAGE="es").url == "/trades/20260709-00001/"
    assert Trade.objects.get().gross == D("10002500.00")  # 5,000 × 2,000.5


@pytest.mark.article("MEC 2.2.1.13")
def test_loads_at_once_share_one_sequence_and_register_each_trade_once(shared_world):
    world = shared_world
    entries = [world.entry() for _ in range(30)]
    overlapping_batches = [entries[0:20], entries[5:25], entries[10:30]]
    loads = [partial(register_trades, by=world.staff.actor, entries=batch) for batch in overlapping_batches]
    race(*loads)
    assert Trade.objects.count() == 30
    assert broken_invariants() == []
