from functools import partial

import pytest

from brokers.complementation.models import Fraction
from brokers.complementation.services import complement_sides
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from tests.world import (
    ANA,
    BETO,
    CARLA,
    FONDO,
    D,
    at,
    broken_invariants,
    liquidations,
    load_text,
    nothing_changes,
    race,
    refused,
    side_of,
)

HEADER = "trade,side,member,account,document_type,document_number,quantity,commission_percent,officer,pass_fee\n"


def current(trade, direction):
    """Each current fraction's client (none for the firm's own), quantity and commission."""
    rows = []
    for fraction in Fraction.objects.filter(side__trade=trade, side__direction=direction, current=True):
        document_number = fraction.client.document_number if fraction.client else None
        rows.append((document_number, fraction.quantity, fraction.commission_percent))
    return rows


@pytest.mark.article("CU 3.5.1", "MEC 2.4.2.2")
def test_a_side_is_split_among_clients_and_the_firms_own_account(world):
    trade = world.trade()
    world.complement(trade, "buy", (ANA, 3000, "0.33"), (FONDO, 1500, 0), ("own", 500), pass_fee=True)
    assert current(trade, "buy") == [(ANA, 3000, D("0.33")), (FONDO, 1500, 0), (None, 500, 0)]
    side = side_of(trade, "buy")
    assert (side.officer, side.pass_fee) == (world.clerks["003"].code, True)
    assert side.fractions.first().depository_account == ANA[-7:]


@pytest.mark.article("CU 3.5.1")
@pytest.mark.parametrize(
    ("fractions", "code"),
    [
        ([(ANA, 4999)], "bad-sum"),
        ([(ANA, 5000), (BETO, 1)], "bad-sum"),
        ([(ANA, 5001), (BETO, -1)], "bad-figure"),
        ([(ANA, "4999.5"), (BETO, "0.5")], "bad-figure"),
        ([(ANA, 5000, "-0.1")], "bad-figure"),
        ([(ANA, 5000, 125)], "bad-figure"),
        ([("own", 5000, "0.1")], "own-with-commission"),
        ([("", 5000)], "no-client"),
    ],
)
def test_fractions_that_cannot_be_are_refused(world, fractions, code):
    trade = world.trade()
    with refused(code):
        world.complement(trade, "buy", *fractions)


def test_another_firms_client_is_refused_in_the_words_used_for_an_unknown_one(world):
    trade = world.trade()
    said = []
    for number in (CARLA, "1999999999"):
        with refused("unknown-client") as caught:
            world.complement(trade, "buy", number)
        said.append(str(caught.value).replace(number, "…"))
    assert said[0] == said[1]


def test_a_firm_complements_only_its_own_side(world):
    trade = world.trade()
    with refused("other-firm"):
        complement_sides(by=world.clerks["003"].actor, entries=world.fractions(trade, "sell", "own"))
    with refused("unknown"):
        complement_sides(by=world.clerks["024"].actor, entries=world.fractions(trade, "sell", "own"))
    with refused("no-faculty"):
        complement_sides(by=world.staff.actor, entries=world.fractions(trade, "sell", "own", member="017"))


def test_a_firm_acts_only_as_it_is_allowed_to(world):
    trade = world.trade()
    Member.objects.filter(code="003").update(for_own_account=False, for_third_parties=False)
    with refused("no-own-account"):
        world.complement(trade, "buy", "own")
    with refused("own-account-only"):
        world.complement(trade, "buy", ANA)


@pytest.mark.article("CU 3.5.2")
def test_a_side_changes_freely_until_the_deadline_and_the_old_fractions_stay_on_record(world):
    trade = world.liquidated()
    with at("2026-07-09 15:30"):
        world.complement(trade, "buy", (BETO, 5000, 1))
    assert current(trade, "buy") == [(BETO, 5000, 1)]
    assert Fraction.objects.filter(current=False).get().client.document_number == ANA
    assert [bought.commission for bought in liquidations(trade, "buy")] == [100_000]  # 1% of 10,000,000
    assert broken_invariants() == []


@pytest.mark.article("CU 3.1.4")
def test_after_the_deadline_a_change_is_refused_and_a_repeat_is_harmless(world):
    trade = world.trade()
    world.complement(trade, "buy", ANA)
    with at("2026-07-09 15:30:01"):
        with refused("deadline-passed", "CU 3.1.4.2"):
            world.complement(trade, "buy", BETO)
        with refused("deadline-passed"):
            world.complement(trade, "sell", CARLA)
        with nothing_changes():
            assert world.complement(trade, "buy", ANA).unchanged


def test_a_double_click_has_one_effect(world):
    trade = world.trade()
    world.complement(trade, "buy", ANA, revision=0)
    with nothing_changes():
        world.complement(trade, "buy", ANA, revision=0)


def test_one_bad_side_keeps_the_whole_file_out(world):
    good = world.trade()
    bad = world.trade()
    rows = f"{good.number},buy,003,client,CC,{ANA},5000,0,,\n{bad.reference},buy,003,client,CC,{ANA},4000,0,,"
    with refused("bad-sum", "row 3, column quantity"):
        load_text("complementations", HEADER + rows)


def test_a_sides_rows_must_agree_on_its_officer(world):
    reference = world.trade().reference
    rows = f"{reference},buy,003,own,,,1,,A1,\n{reference},buy,003,own,,,4999,,B2,"
    with refused("rows-disagree", field="officer"):
        load_text("complementations", HEADER + rows)


def test_of_two_clerks_on_one_side_the_second_is_told(shared_world):
    world = shared_world
    trade = world.trade()
    results = race(
        lambda: world.complement(trade, "buy", ANA, revision=0),
        lambda: world.complement(trade, "buy", BETO, revision=0),
    )
    assert [result.code for result in results if isinstance(result, Refusal)] == ["stale"]
    assert len(current(trade, "buy")) == 1


@pytest.mark.article("MEC 2.4.2.3")
def test_both_sides_at_once_liquidate_the_trade_once(shared_world):
    world = shared_world
    for _round in range(5):
        trade = world.trade()
        race(partial(world.complement, trade, "buy", "own"), partial(world.complement, trade, "sell", "own"))
        assert trade.liquidations.count() == 2
    assert broken_invariants() == []


def test_another_clients_depository_account_is_refused(world):
    trade = world.trade()
    for holder in (BETO, "own"):
        with refused("other-account"):
            world.complement(trade, "buy", holder, depository_account=ANA[-7:])


def test_saving_again_takes_up_a_mended_tax_status_while_the_side_is_open(world):
    trade = world.paper_trade(world.discount_paper(), price=90)
    world.complement(trade, "sell", CARLA)
    # A subject buyer has 4% of the discount of 10,000,000 withheld. By 14:00 the side is closed.
    for moment, status, withheld in (("12:00", "subject", 400_000), ("12:30", "exempt", 0), ("14:00", "subject", 0)):
        world.client("003", ANA, "Ana Muñoz", tax_status=status)
        with at(f"2026-07-09 {moment}"):
            world.complement(trade, "buy", ANA)
        assert liquidations(trade, "buy")[0].withholding == withheld


def test_a_commission_that_a_file_leaves_out_draws_a_warning(world):
    outcome = world.complement(world.trade(), "buy", ANA)
    assert [warning.code for warning in outcome.warnings] == ["no-commission"]
