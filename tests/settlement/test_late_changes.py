"""A change made after the day's payment deadline, 17:00, enters the next balance.

The paper bears no tax and trades at par. The fee on 100,000,000 is 2,500 + 100 × 12 and 19% of VAT, or 4,403. On
105,000,000 it is 71.40 more. 5,000 PETROANDE at 2,000 are 10,000,000, with a fee of 5,355.
"""

from datetime import date

import pytest

from exchange.workflow.services import accept_request
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.models import Delivery
from settlement.delivery.requests import NewDate, ask_change
from settlement.netting.bookings import next_balance, open_balance
from settlement.payments.models import Default
from settlement.payments.positions import nets_on
from tests.settlement.clearing.house import FEE, nets, shares, whole_day
from tests.settlement.test_amendments import HUNDRED, NEXT, ask, carry
from tests.world import (
    ANA,
    CARLA,
    DUE,
    TODAY,
    D,
    at,
    bogota,
    broken_invariants,
    held,
    load_text,
    refused,
    signed_in,
    states,
)

pytestmark = pytest.mark.article("CU 3.1.6", "CU 3.7.2")

FRIDAY = date(2026, 7, 10)
PAPER = {"mnemonic": "BONO", "quantity": HUNDRED, "price": 100}
AS_CALLED = {"003": -HUNDRED - 4403, "017": HUNDRED - 4403}


@pytest.fixture
def paper(world):
    world.bond("BONO", tax_exempt=True)
    world.give("017", "BONO", 2 * HUNDRED)


@pytest.fixture
def in_transit(world, paper):
    trade = world.deal("017", "003", settlement_date=DUE, **PAPER)
    with at(f"{DUE} 09:00"):
        settle_day(DUE)
    return trade


def correct(world, trade, quantity):
    carry(world, ask(world, "trade-correction", trade, quantity=D(quantity), mnemonic="BONO"))


def annul(world, trade):
    carry(world, ask(world, "own-motion", trade, by=world.staff))


def close(day=DUE):
    """Gives the members that the close puts in default."""
    with at(f"{day} 18:00"):
        close_day(day)
    assert broken_invariants() == []
    return sorted(Default.objects.values_list("member__code", flat=True))


def next_nets(day=NEXT):
    with at(f"{day} 08:00"):
        settle_day(day)
    assert broken_invariants() == []
    return nets(day)


def test_a_balance_takes_changes_until_its_payment_deadline(world):
    with at(f"{FRIDAY} 16:59:59"):
        assert open_balance(TODAY) == FRIDAY
    with at(f"{FRIDAY} 17:00"):
        assert open_balance(FRIDAY) == DUE
        assert next_balance(TODAY) == DUE


def test_a_correction_at_a_quarter_to_six_puts_no_firm_that_had_paid_in_default(world, in_transit):
    with at(f"{DUE} 16:00"):
        world.pay("003")
    with at(f"{DUE} 17:45"):
        correct(world, in_transit, 110_000_000)
        request = ask(world, "trade-correction", in_transit, quantity=D(105_000_000), mnemonic="BONO")
        page = signed_in(world.staff).get(f"/admin/amendments/amendment/{request.pk}/change/").text
        assert "Late change, left for the next balance" in page
        carry(world, request)
        assert broken_invariants() == []
    assert close() == []
    assert nets(DUE) == AS_CALLED
    assert next_nets() == {"003": D("-5000071.40"), "017": D("4999928.60")}  # 5,000,000, and 71.40 each
    assert held()["003", None, "BONO"] == 105_000_000


def test_a_correction_before_the_deadline_enters_that_days_balance(world, in_transit):
    with at(f"{DUE} 16:59"):
        correct(world, in_transit, 105_000_000)
    assert nets(DUE) == {"003": D("-105004474.40"), "017": D("104995525.60")}  # 105,000,000, and 4,403 + 71.40
    assert next_nets() == {}


def test_a_closed_days_correction_skips_a_balance_that_has_fallen_due(world, in_transit):
    whole_day(world, DUE)
    with at(f"{NEXT} 17:45"):
        correct(world, in_transit, 105_000_000)
    assert close(NEXT) == []
    assert next_nets(date(2026, 7, 16)) == {"003": D("-5000071.40"), "017": D("4999928.60")}


def test_a_trade_corrected_and_then_annulled_after_the_deadline_gives_back_just_what_was_paid(world, in_transit):
    with at(f"{DUE} 16:00"):
        world.pay("003")
    with at(f"{DUE} 17:45"):
        correct(world, in_transit, 105_000_000)
        annul(world, in_transit)
    assert close() == []
    assert nets(DUE) == AS_CALLED
    assert next_nets() == {"003": HUNDRED + 4403, "017": -HUNDRED + 4403}


def test_a_late_correction_leaves_with_a_trade_that_is_unwound(world, in_transit):
    with at(f"{DUE} 17:45"):
        correct(world, in_transit, 105_000_000)
        assert not any(nets_on(DUE, without=[in_transit.pk]).values())
    assert close() == ["003"]
    assert states(in_transit) == ["failed"]
    assert nets(DUE) == {}
    assert next_nets() == {}


def test_nobody_defaults_on_an_unpaid_trade_that_is_annulled(world, in_transit):
    with at(f"{DUE} 17:45"):
        annul(world, in_transit)
    assert close() == []
    assert nets(DUE) == {}
    assert next_nets() == {}


def test_an_unpaid_trade_is_annulled_in_the_next_balance_if_its_seller_counted_on_it(world, in_transit):
    world.give("024", "PETROANDE", 5000)
    world.deal("024", "017")
    with at(f"{DUE} 12:00"):
        settle_day(DUE)
    with at(f"{DUE} 17:45"):
        annul(world, in_transit)
        world.pay("003")
    assert close() == []
    assert nets(DUE)["017"] == HUNDRED - 4403 - 10_000_000 - FEE
    assert next_nets() == {"003": HUNDRED + 4403, "017": -HUNDRED + 4403}


def test_a_trade_registered_after_the_deadline_settles_with_the_next_balance(world, paper):
    settle_day(TODAY)
    with at(f"{TODAY} 17:05"):
        trade = late_deal(world, **PAPER)
        back = {"kind": NewDate, "delivery": Delivery.objects.get(trade=trade), "day": TODAY}
        with refused("balance-due"):
            accept_request(by=world.clerks["017"].actor, request=ask_change(by=world.clerks["003"].actor, **back))
    assert close(TODAY) == []
    assert nets(TODAY) == {}
    assert held() == {("017", None, "BONO"): 2 * HUNDRED}
    whole_day(world, FRIDAY)
    assert nets(FRIDAY) == AS_CALLED
    assert states(trade) == ["settled"]


def late_deal(world, **terms):
    return world.deal("017", "003", traded_at=bogota(f"{TODAY} 17:02"), settlement_date=TODAY, **terms)


def test_a_late_gross_trade_settles_that_day_and_pays_its_fees_the_next(world):
    world.tes()
    world.give("017", "TESA", HUNDRED)
    world.give("003", "COP", HUNDRED)
    settle_day(TODAY)
    with at(f"{TODAY} 17:05"):
        trade = late_deal(world, **PAPER | {"mnemonic": "TESA"})
    assert close(TODAY) == []
    assert states(trade) == ["settled"]
    assert next_nets(FRIDAY) == {"003": -4403, "017": -4403}


@pytest.mark.article("CU 3.1.4")
@pytest.mark.parametrize(("marked", "state"), [(True, "marked"), (False, "failed")])
def test_a_late_complementation_waits_for_the_next_balance_and_saves_no_unmarked_trade(world, paper, marked, state):
    trade = world.trade(settlement_date=DUE, **PAPER)
    world.complement(trade, "buy", "own", release=marked)
    with at(f"{DUE} 09:00"):
        settle_day(DUE)
    with at(f"{DUE} 17:10"):
        carry(world, ask(world, "late-complementation", trade, "own", side="sell"))
    assert close() == []
    assert states(trade) == [state]
    assert nets(DUE) == {}
    assert next_nets() == (AS_CALLED if marked else {})


@pytest.mark.article("MEC 2.3.1.1")
def test_a_cleared_trade_annulled_after_the_deadline_never_pays_a_seller_that_did_not_deliver(house):
    load_text("participants", "member,kind,general\n003,non-clearing,024\n024,general,")
    trade = house.deal("017", "003", buys=ANA)
    with at(f"{DUE} 16:30"):
        settle_day(DUE)
        house.pay_all()
    called = nets(DUE)
    assert called == {"003": -FEE, "017": -FEE, "024": -10_000_000}  # the seller's price is withheld
    with at(f"{DUE} 17:45"):
        annul(house, trade)
    assert close() == []
    assert nets(DUE) == called
    assert next_nets() == {"003": FEE, "017": FEE, "024": 10_000_000}


def test_naming_a_cleared_seller_that_lacks_the_shares_withholds_from_the_next_balance(house):
    house.give("017", "PETROANDE", 5000, CARLA)
    trade = house.deal("017", "003", sells=CARLA)
    with at(f"{DUE} 16:30"):
        settle_day(DUE)
        house.pay_all()
    with at(f"{DUE} 17:45"):
        carry(house, ask(house, "complementation", trade, "own", side="sell"))
    assert close() == []
    assert nets(DUE) == {"003": -10_000_000 - FEE, "017": 10_000_000 - FEE}
    house.give("017", "PETROANDE", 5000)
    assert next_nets() == {}  # withheld, and given back on delivery
    assert shares() == {("003", None): 5000, ("017", CARLA): 5000}
