"""What is left of an amendment afterwards: the trade's history, and the comparison that an upgrade rebuilds."""

from dataclasses import replace

import pytest

from exchange.core.access import Faculty
from exchange.workflow.effects import rebuild_comparisons, stored_effect
from exchange.workflow.models import StoredComparison
from exchange.workflow.services import accept_request, reject_request
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.models import Delivery
from settlement.delivery.requests import NewDate, ask_change
from settlement.futures.models import Position
from tests.forms.users import User, latest_request
from tests.settlement.test_amendments import NEXT, ask, carry
from tests.settlement.test_deciding import LATER, bond_trade
from tests.world import ANA, BETO, DUE, at, broken_invariants, load_text, tamper


def history(operator, trade):
    return User(operator).open(f"{trade.get_absolute_url()}?tab=history").sees


def correct_twice(world):
    trade = bond_trade(world)
    world.complement(trade, "buy", (ANA, None, "0.15"))
    with at(LATER):
        carry(world, ask(world, "complementation", trade, (BETO, None, "0.15")))
        carry(world, ask(world, "trade-correction", trade, mnemonic="SERIE-A", quantity=105_000_000))
    return trade


def test_a_trades_history_says_what_changed_by_whom_and_under_which_request(shared_world):
    world = shared_world
    trade = correct_twice(world)
    moved = ask_change(by=world.clerks["003"].actor, kind=NewDate, delivery=Delivery.objects.get(), day=NEXT)
    accept_request(by=world.clerks["017"].actor, request=moved)

    told = history(world.clerks["003"], trade)

    assert "Revision" not in told
    assert "Commission %: 0.1 → 0.15 2" in told  # the firm's own change, under no request
    holders = f"Holder: Ana Muñoz · CC {ANA} → Beto Ríos · CC {BETO}"
    assert f"{holders} Depository account: {ANA[-7:]} → {BETO[-7:]} Under a request: Correction of the compl" in told
    assert "Gross: 100,000,000 → 105,000,000 Under a request: Correction of the trade" in told
    assert f"Filed by {world.clerks['003'].name}, and approved by {world.legal.name}." in told
    assert "2026-07-14 → 2026-07-15 Under a request: Postponement or advance" in told
    assert "Carla" not in told
    assert not [
        secret for secret in ("Ana", "Beto", "complementation") if secret in history(world.clerks["017"], trade)
    ]
    reader = world.key("003", Faculty.CONSULT)  # who may not open the request itself
    assert "Under a request: Correction of the trade" in history(reader, trade)


def test_the_history_names_the_requests_even_where_one_transaction_made_them_all(world):
    told = history(world.staff, correct_twice(world))

    assert told.count("Under a request: Correction of the complementation") == 1
    assert "Gross: 100,000,000 → 105,000,000 Under a request: Correction of the trade" in told


def without_links(comparison):
    return replace(comparison, rows=[replace(row, before_url="", after_url="") for row in comparison.rows])


@pytest.mark.article("CU 3.7.2")
def test_an_upgrade_rebuilds_the_very_figures_that_an_approval_stores(shared_world):
    world = shared_world
    world.give("017", "PETROANDE", 10_000)
    shares = [world.deal("017", "003", buys=ANA) for _ in range(2)]
    bond = bond_trade(world)
    late = world.trade()
    world.complement(late, "sell", "own")
    with at(LATER):
        approved = [
            carry(world, ask(world, "complementation", bond, (ANA, 60_000_000, 1), (BETO, 40_000_000, 1))),
            carry(world, ask(world, "trade-correction", bond, mnemonic="SERIE-A", quantity=105_000_000)),
            carry(world, ask(world, "late-complementation", late, ANA)),
        ]
        rejected = ask(world, "trade-correction", bond, mnemonic="SERIE-A", quantity=101_000_000)
        reject_request(by=world.clerks["017"].actor, request=rejected, note="No")
        approved += [carry(world, ask(world, "own-motion", trade, by=world.staff)) for trade in (bond, late)]
    with at("2026-07-14 09:00"):
        settle_day(DUE)
        world.pay_all()
        approved.append(carry(world, ask(world, "complementation", shares[0], (BETO, None, 1))))
    with at("2026-07-14 18:00"):
        close_day(DUE)
    with at("2026-07-15 09:00"):
        approved.append(carry(world, ask(world, "own-motion", shares[1], by=world.staff)))
    stored = [without_links(stored_effect(request).comparison) for request in approved]
    tamper("DELETE FROM workflow_storedcomparison")

    rebuild_comparisons()

    assert [without_links(stored_effect(request).comparison) for request in approved] == stored
    # The last one took 5,000 shares back from Ana, and gave 003 its 10,000,000 back in the next balance.
    moved = {row.label: row.difference for row in stored[-1].changed}
    assert moved["Ana Muñoz · PETROANDE · Available"] == "−5,000"
    assert moved["003 Firm 003 · Correction of a closed day"] == "+10,000,000.00"
    left = stored_effect(rejected)
    assert left.comparison.headline.endswith("from 105,000,000 of SERIE-A to 101,000,000 of SERIE-A.")
    assert "do not give its figures" in left.source
    assert StoredComparison.objects.get(request=rejected).amount == 105_000_000
    assert broken_invariants() == []


def test_an_annulled_future_moves_no_cash_and_its_history_names_the_request(shared_world):
    world = shared_world
    header = "reference,traded_at,underlying,code,buyer,seller,contracts,price"
    load_text("futures", f"{header}\nF1,2026-07-09 10:05,TRM,AG3,003,017,10,4100.5")
    position = Position.objects.get(direction="buy")
    User(world.staff).open("future-annul", position.pk).press("Send the request", reason="Twice")
    legal = User(world.legal).open("admin:amendments_amendment_changelist")

    legal.press("Go", action="approve", _selected_action=latest_request().pk)
    assert "gain (+)" not in legal.sees
    legal.press("Approve (1)")

    assert "Annulled because: — → Twice Under a request: Annulment of a future" in history(world.staff, position)
