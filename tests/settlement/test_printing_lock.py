"""Once either firm has printed, a trade changes only by request, for good."""

from importlib import import_module

import pytest
from django.db import DatabaseError, transaction

from brokers.complementation.models import Side, Stage
from settlement.links.services import join_swap, undo_link
from settlement.receipts.services import issue_receipts
from tests.forms.users import Program
from tests.settlement.positions import REPO
from tests.settlement.test_amendments import ask, carry, receipts
from tests.world import (
    ANA,
    BETO,
    CARLA,
    DUE,
    NOON,
    broken_invariants,
    client_of,
    load_text,
    nothing_changes,
    pdf_text,
    refused,
    side_of,
    signed_in,
    tamper,
)

pytestmark = pytest.mark.article("CU 3.5.2")
UPGRADE = import_module("settlement.receipts.migrations.0004_what_was_printed")
HOLDERS = {"buy": ANA, "sell": CARLA}


@pytest.fixture(params=["share", "bond", "cleared share"])
def trade(world, request):
    if request.param == "bond":
        return world.liquidated(mnemonic=world.bond().mnemonic, quantity=10**8, price=105, settlement_date=DUE)
    if request.param == "cleared share":
        world.clear()
    return world.liquidated()


def issue(world, trade, direction):
    side = side_of(trade, direction)
    return issue_receipts(by=world.clerks[side.member.code].actor, side_ids=[side.pk])


def correct_commission(world, trade, direction):
    carry(world, ask(world, "complementation", trade, (HOLDERS[direction], None, "0.7"), side=direction))


def assert_locked(world, trade):
    for direction in HOLDERS:
        assert not side_of(trade, direction).may_change(NOON)
        with refused("printed"):
            world.complement(trade, direction, "own", officer="another")


@pytest.mark.parametrize("corrected", ["buy", "sell"])
def test_no_correction_unlocks_a_printed_trade(world, trade, corrected):
    issue(world, trade, "buy")
    correct_commission(world, trade, corrected)
    assert_locked(world, trade)
    assert broken_invariants() == []


@pytest.mark.article("CU 3.5.3")
def test_a_corrected_side_prints_its_new_receipt_and_stays_locked(world):
    trade = world.liquidated()
    (old,) = issue(world, trade, "buy")
    correct_commission(world, trade, "buy")
    assert side_of(trade, "buy").stage(NOON) == Stage.LIQUIDATED
    assert f"reemplaza al del número de control {old}" in pdf_text(world.printed(trade, "buy"))
    assert side_of(trade, "buy").stage(NOON) == Stage.PRINTED
    assert_locked(world, trade)
    assert broken_invariants() == []


def test_a_correction_of_the_trade_replaces_both_receipts_and_unlocks_neither(world):
    trade = world.liquidated(mnemonic=world.bond("BONO").mnemonic, quantity=10**8, price=105, settlement_date=DUE)
    (old,) = issue(world, trade, "sell")
    carry(world, ask(world, "trade-correction", trade, mnemonic="BONO", quantity=105_000_000))
    trade.refresh_from_db()
    assert receipts(trade, "sell") != [old]
    assert_locked(world, trade)


def test_the_screen_a_file_and_the_api_all_refuse_a_corrected_trade(world):
    trade = world.liquidated()
    issue(world, trade, "buy")
    correct_commission(world, trade, "buy")
    clerk = world.clerks["003"]
    side = side_of(trade, "buy")
    browser = signed_in(clerk)
    program = Program(clerk)
    common = {"officer": "7", "side": side.selection}
    one_side = {"form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 0, "form-0-client": BETO, "form-0-quantity": 5000}

    with nothing_changes():
        pages = [
            browser.post(side.get_absolute_url(), common | one_side | {"form-0-commission_percent": 1}),
            browser.post("/blotter/complement/", common | {"client": client_of(BETO).label, "commission_percent": 1}),
        ]
    assert all("has been printed, so neither side can change" in page.text for page in pages)
    assert "Complement the purchase" not in browser.get(trade.get_absolute_url()).text
    with refused("printed"):
        load_text("complementations", f"trade,side,document_number,quantity\n{trade},buy,{BETO},5000", by=clerk.actor)
    entry = {"trade": trade.number, "side": "buy", "document_number": BETO, "quantity": "5000"}
    call = {"content_type": "application/json", "headers": {"Idempotency-Key": "again"}}
    answer = program.browser.post("/api/v1/complementations/", {"entries": [entry]}, **call)
    assert answer.status_code == 422
    assert "has been printed, so neither side can change" in answer.text


def test_printing_a_repurchase_locks_its_repo(market):
    repo = market.deal("017", "003", **REPO)
    (receipt,) = issue(market, repo.repurchase, "sell")
    assert_locked(market, repo)
    assert receipts(repo.repurchase, "sell") == [receipt]
    assert side_of(repo, "buy").stage(NOON) == Stage.LIQUIDATED
    assert broken_invariants() == []


@pytest.mark.article("CU 3.5.1", "CU 3.15.1")
def test_a_firm_cannot_change_a_mark_once_either_firm_has_printed(world):
    trade = world.liquidated(mnemonic=world.bond().mnemonic, quantity=10**8, price=105)
    clerk = world.clerks["003"].actor
    issue(world, trade, "sell")
    with refused("printed"):
        join_swap(by=clerk, side=side_of(trade, "buy"), role="originator")
    swap = join_swap(by=world.staff.actor, side=side_of(trade, "buy"), role="originator")
    with refused("printed"):
        undo_link(by=clerk, link=swap)


def test_the_database_refuses_to_unlock_a_side(world):
    issue(world, world.liquidated(), "buy")
    with pytest.raises(DatabaseError), transaction.atomic():
        Side.objects.update(locked_at=None)


def test_the_upgrade_locks_what_the_first_release_printed_and_then_unlocked(market):
    corrected = market.liquidated()
    issue(market, corrected, "buy")
    correct_commission(market, corrected, "buy")
    repo = market.deal("017", "003", **REPO)
    issue(market, repo.repurchase, "buy")
    unprinted = market.liquidated()
    tamper("UPDATE complementation_side SET locked_at = NULL")

    tamper(UPGRADE.LOCK_PRINTED_SIDES)

    assert_locked(market, corrected)
    assert_locked(market, repo)
    assert side_of(corrected, "buy").locked_at == NOON
    assert side_of(unprinted, "buy").may_change(NOON)
    assert broken_invariants() == []
