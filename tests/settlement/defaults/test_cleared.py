"""A default at the clearing house. 5,000 PETROANDE at 2,000 are 10,000,000, and need a margin of 1,000,000."""

from datetime import date

import pytest

from exchange.listings.models import Security
from exchange.workflow.services import accept_request
from settlement.clearing.packages import admit_package
from settlement.day.cycles import close_day, settle_day
from settlement.defaults.close_outs import open_positions
from settlement.defaults.forecasts import run_stress_test
from settlement.defaults.models import CloseOut
from settlement.defaults.requests import ask_close_out
from settlement.netting.bookings import book_charges
from settlement.netting.models import Charge
from settlement.payments.models import Default
from tests.settlement.clearing.house import FEE, FIFTH, admitted, cycle, shares, transferred, whole_day
from tests.settlement.defaults.debtor import (
    NEXT_FRIDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    close,
    firm,
    guarantee,
    owed_by,
    paid_out,
    waiting,
)
from tests.settlement.positions import REPO, price
from tests.world import ANA, DUE, TODAY, D, at, bogota, broken_invariants, held, load_text, refused, states

pytestmark = pytest.mark.article("CU 3.6.10")


@pytest.fixture
def thin(market):
    """003 has pledged just the margin of one trade."""
    price(2000, date(2026, 7, 8))
    market.clear(pledged=0)
    guarantee("003", "COP", 1_000_000)
    guarantee("017", "COP", 10**9)
    guarantee("024", "COP", 10**9)
    return market


def ask(world, at_price, taker="024"):
    terms = {"security": Security.objects.get(mnemonic="PETROANDE"), "taker": taker, "price": D(at_price)}
    return ask_close_out(by=world.staff.actor, default=Default.objects.get(), **terms)


def close_out(world, at_price):
    request = ask(world, at_price)
    accept_request(by=world.clerks["024"].actor, request=request)
    world.approve(request)


def test_an_unpaid_purchase_is_sold_to_a_taker_and_the_loss_is_the_defaulters(thin):
    thin.give("017", "PETROANDE", 5000)
    thin.give("003", "PETROANDE", 700, ANA)
    thin.deal("017", "003", buys=ANA)
    close(thin, DUE)
    assert paid_out(DUE) == {"017": 1_000_000 - FEE}  # 9,000,000 are deferred, and the exchange waits for its fee
    assert shares() == {("003", ANA): 700}
    thin.bar("003", "suspension", "2026-07-14 19:00")
    with at("2026-07-15 09:00"):
        close_out(thin, 1900)
        assert open_positions(Default.objects.get()) == []
    assert CloseOut.objects.get().result == -500_000
    assert owed_by("024", WEDNESDAY) == D("9505206.25")  # at once, so that it has the day to pay
    cycle(WEDNESDAY)
    assert shares() == {("003", ANA): 700}  # the taker has not paid yet
    close(thin, WEDNESDAY)
    assert shares() == {("003", ANA): 700, ("024", None): 5000}
    # The debt is 9,005,355 and 6,168.05 of interest, of which 6,164.38 are 017's. The sale brings 9,500,000,
    # less a fee of 2,000 + 0.025% and its VAT: 5,206.25.
    assert paid_out(WEDNESDAY) == {"017": D("9006164.38"), "003": D("483270.70")}
    assert waiting() == {}


def test_positions_not_yet_due_are_closed_out_on_their_own_day(thin):
    thin.give("017", "PETROANDE", 5000)
    thin.deal("017", "003", quantity=2500)
    with at("2026-07-14 11:00"):
        later = thin.trade(quantity=2500)
        thin.complement(later, "sell", "own")
    close(thin, DUE)
    with at("2026-07-15 09:00"):
        positions = open_positions(Default.objects.get())
        assert [(position.day, position.quantity) for position in positions] == [(WEDNESDAY, 2500), (THURSDAY, 2500)]
        close_out(thin, 1800)
    assert [close_out.result for close_out in CloseOut.objects.all()] == [-500_000, -500_000]
    close(thin, WEDNESDAY)
    close(thin, THURSDAY, failing=())
    assert states(later) == ["settled"]
    assert shares() == {("024", None): 5000}


def test_an_undelivered_sale_is_bought_in(thin):
    other = thin.security("OTRA", kind="share", liquidity="high")
    load_text("cleared-assets", "mnemonic,fluctuation\nOTRA,10")
    guarantee("003", "COP", 500_000)
    thin.give("017", "OTRA", 2500)
    thin.give("024", "PETROANDE", 5000)
    sale = thin.deal("003", "017")
    thin.deal("017", "003", mnemonic=other.mnemonic, quantity=2500)
    close(thin, DUE)
    with at("2026-07-15 09:00"):
        close_out(thin, 2100)
    assert CloseOut.objects.get().result == -500_000  # sold at 2,000 and bought in at 2,100
    close(thin, WEDNESDAY)
    assert states(sale) == ["settled"]
    # The taker gets what the exchange holds: 5,000,000 from 017 and 1,500,000 of guarantees, give or take the fees.
    assert abs(paid_out(WEDNESDAY)["024"] - 6_500_000) < 3 * FEE
    assert shares() == {("017", None): 5000}
    assert ("003", None, "OTRA") not in held()


def test_a_close_out_is_refused_once_the_positions_have_changed(thin):
    thin.give("017", "PETROANDE", 3000)
    thin.deal("017", "003")
    close(thin, DUE)
    with at("2026-07-15 09:00"):
        with refused("in-default"):
            ask(thin, 1900, taker="003")
        request = accept_request(by=thin.clerks["024"].actor, request=ask(thin, 1900))
        thin.give("017", "PETROANDE", 2000)
        settle_day(WEDNESDAY)
        with refused("stale"):
            accept_request(by=thin.legal.actor, request=request)


def test_the_price_of_shares_that_have_not_come_is_deferred_only_when_they_do(thin):
    thin.give("024", (bond := thin.bond(tax_exempt=True)).mnemonic, 10**7)
    thin.deal("017", "003")
    thin.deal("024", "017", mnemonic=bond.mnemonic, quantity=10**7, price=100, settlement_date=DUE)
    close(thin, DUE)
    assert paid_out(DUE) == {"024": D("9996882.20")}  # in full: 10,000,000 less a fee of 3,117.80
    assert set(waiting()) == {"not-due", "exchange"}
    close(thin, WEDNESDAY)
    with at("2026-07-16 09:00"):
        thin.give("017", "PETROANDE", 5000)
    close(thin, THURSDAY)
    assert paid_out(THURSDAY) == {"017": 1_000_000}  # all that the exchange ever held for them
    assert waiting()["017"] == D("9006164.38")
    close(thin, NEXT_FRIDAY, failing=())
    assert (waiting(), shares()) == ({}, {("003", None): 5000})


def test_an_unpaid_cleared_repurchase_is_not_paid_to_its_creditor(thin):
    thin.give("003", "PETROANDE", 100_000)
    thin.give("017", "COP", 10**8)
    thin.deal("003", "017", **REPO | {"return_date": DUE})
    whole_day(thin, TODAY)
    close(thin, DUE)
    assert paid_out(DUE) == {"017": 1_000_000}  # the defaulter's cash guarantee, and no more
    assert shares() == {}
    with at("2026-07-15 09:00"):
        close_out(thin, 1900)
    close(thin, WEDNESDAY)
    assert (waiting(), shares()) == ({}, {("024", None): 100_000})


def test_the_house_does_not_deliver_against_a_sale_that_may_still_unwind(thin):
    bond = thin.bond(tax_exempt=True)
    thin.give("003", bond.mnemonic, 11_000_000)
    thin.give("017", "PETROANDE", 5000)
    thin.deal("017", "003")
    sale = thin.deal("003", "024", mnemonic=bond.mnemonic, quantity=11_000_000, price=100, settlement_date=DUE)
    cycle(DUE)
    assert (states(sale), shares(), owed_by("003", DUE)) == (["transit"], {}, 0)
    with at("2026-07-14 18:00"):
        close_day(DUE)
    assert (states(sale), shares()) == (["failed"], {})
    assert held()["003", None, bond.mnemonic] == 11_000_000
    assert broken_invariants() == []


def test_it_delivers_once_that_sale_is_paid_for(thin):
    bond = thin.bond(tax_exempt=True)
    thin.give("003", bond.mnemonic, 11_000_000)
    thin.give("017", "PETROANDE", 5000)
    thin.deal("017", "003")
    thin.deal("003", "024", mnemonic=bond.mnemonic, quantity=11_000_000, price=100, settlement_date=DUE)
    cycle(DUE)
    with at("2026-07-14 11:00"):
        thin.pay("024")
    assert shares() == {("003", None): 5000}


def test_an_earlier_purchase_that_was_paid_for_hides_no_gap(thin):
    trade = thin.deal("017", "003")
    whole_day(thin, DUE)
    firms = {"payer": trade.buyer_id, "payee": firm("024").pk}
    book_charges(Charge.between(Charge.Kind.CLOSE_OUT, trade, D(3_000_000), day=WEDNESDAY, **firms))
    close(thin, WEDNESDAY)
    assert paid_out(WEDNESDAY) == {"024": 1_000_000}
    assert list(waiting()) == ["024"]


def test_nobody_is_deferred_for_shares_that_are_settled_in_cash_instead(thin):
    trade = thin.deal("017", "003")
    close(thin, DUE)
    for day in (WEDNESDAY, THURSDAY, NEXT_FRIDAY, TUESDAY):
        close(thin, day)
    firms = {"payer": trade.seller_id, "payee": firm("024").pk}
    book_charges(Charge.between(Charge.Kind.CLOSE_OUT, trade, D(500_000), day=FIFTH, **firms))
    close(thin, FIFTH)
    assert paid_out(FIFTH) == {"024": 500_000}
    close(thin, date(2026, 7, 23))
    assert waiting() == {}


def test_a_custodian_in_default_admits_no_purchase_and_is_closed_out(house, custodian):
    house.give("017", "PETROANDE", 6000)
    house.deal("017", "003", buys=ANA)
    admitted(house, custodian)
    close(house, DUE, failing=("501",))
    with at("2026-07-15 09:00"):
        house.deal("017", "003", buys=ANA, quantity=1000, traded_at=bogota("2026-07-15 08:50"))
        package = transferred(house)
        with refused("in-default"):
            admit_package(by=custodian.actor, package=package)
        close_out(house, 2100)
    close(house, WEDNESDAY, failing=("501",))
    assert (waiting(), shares()) == ({}, {("024", None): 5000, ("017", None): 1000})


def test_the_stress_test_sees_a_general_clearing_member_before_the_cash_passes_to_it(house):
    load_text("participants", "member,kind,general\n024,non-clearing,003")
    house.deal("017", "024")
    with at("2026-07-14 08:15"):
        largest, _two = run_stress_test(DUE)
    assert (largest.first.code, largest.unpaid) == ("003", 10_000_000)
