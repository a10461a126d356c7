"""The stateful test itself: it catches planted faults, and shortens the history that shows one."""

import subprocess
import sys

import pytest

from exchange.core.refusals import Refusal
from settlement.netting.bookings import book_charges
from settlement.netting.models import Charge
from tests.market import market as verbs
from tests.market.market import Market
from tests.market.playing import Finding, rolled_back, shorten
from tests.market.referee import Fault
from tests.world import DUE, D, tamper


def test_the_model_and_its_checks_import_nothing_from_the_product():
    script = "import sys, tests.market.checks; print(*{name.split('.')[0] for name in sys.modules})"
    imported = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert set(imported.split()).isdisjoint({"django", "exchange", "brokers", "settlement", "rueda"})


def charge(market, kind, amount):
    member = market.world.clerks["003"].member
    book_charges([Charge(key="planted", member=member, day=DUE, kind=kind, amount=D(amount))])


def forgive_a_debt(market):
    charge(market, "correction", "0.01")


def award_what_nobody_pays(market):
    charge(market, "close-out", 1000)


def lose_a_share(market):
    tamper(
        "UPDATE ledger_account SET balance = balance - 1 WHERE pocket = 'available'"
        " AND security_id = (SELECT id FROM listings_security WHERE kind = 'share')"
    )


@pytest.mark.parametrize(
    ("plant", "check"),
    [
        (forgive_a_debt, "nothing_is_had_for_free"),
        (award_what_nobody_pays, "compensation_comes_from_a_firm"),
        (lose_a_share, "assets_are_conserved"),
    ],
)
def test_a_planted_fault_is_caught_at_the_next_step(plant, check):
    market = Market()
    plant(market)
    with pytest.raises(Fault, match=check):
        market.cycle()


def test_a_history_whose_day_cannot_be_closed_is_shortened_to_what_shows_it(monkeypatch):
    def refuse_to_close(day):
        raise Refusal("planted", "Not today.")

    monkeypatch.setattr(verbs, "close_day", refuse_to_close)
    with rolled_back():
        market = Market()
        market.move_price(2100)
        market.deposit("003", "COP", 1000)
        with pytest.raises(Fault, match="the close was refused") as caught:
            market.until("2026-07-09 19:00")
    shortened = shorten(Finding(False, market.referee.history, caught.value), seconds=60)
    assert [str(step) for step in shortened.steps] == ['market.until("2026-07-09 19:00")']
