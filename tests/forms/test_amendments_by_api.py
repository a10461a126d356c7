"""Each kind of amendment, filed by a program and decided on screen."""

import base64

import pytest

from exchange.trades.models import Trade
from rueda.simulator.registers import blank_page
from settlement.receipts.models import Printout
from tests.forms.test_amendments import LATER, TRADE_CORRECTIONS, bond_trade
from tests.forms.users import Program, User, latest_request
from tests.world import ANA, D, at, liquidations, side_of, states

FRACTION = {"document_number": ANA, "quantity": "5000", "commission_percent": "0.5"}


def amend(operator, trade, kind, **terms):
    Program(operator).post("api:sides-amend", side_of(trade, "buy").pk, kind=kind, reason="A slip", **terms)
    return latest_request()


@pytest.mark.example("api:sides-amend", "request:complementation")
def test_a_complementation_is_corrected_with_a_supporting_document(world):
    trade = world.liquidated()
    document = base64.b64encode(blank_page().read()).decode()
    with at(LATER):
        request = amend(world.clerks["003"], trade, "complementation", entries=[FRACTION], file=document)
        User(world.staff).approve(request)

    assert liquidations(trade, "buy")[0].commission == 50_000  # 0.5% of 10,000,000


@pytest.mark.example("api:sides-amend", "request:late-complementation")
def test_a_side_is_complemented_late(world):
    trade = world.trade()
    world.complement(trade, "sell", "own")
    with at(LATER):
        User(world.staff).approve(amend(world.clerks["003"], trade, "late-complementation", entries=[FRACTION]))

    assert liquidations(trade, "buy")[0].commission == 50_000


@pytest.mark.example("api:sides-amend", "request:trade-correction")
@pytest.mark.parametrize(("stated", "series", "gross"), TRADE_CORRECTIONS)
def test_a_trade_is_corrected_by_stating_only_what_changes(world, stated, series, gross):
    trade = bond_trade(world)
    world.bond("SERIE-B", coupon_rate=D(11))
    request = amend(world.clerks["003"], trade, "trade-correction", **stated)

    User(world.clerks["017"]).consent(request)
    User(world.staff).approve(request)

    corrected = Trade.objects.get(pk=trade.pk)
    assert corrected.security.mnemonic == series
    assert corrected.gross == gross  # the nominal at 105%


@pytest.mark.example("api:sides-amend")
@pytest.mark.parametrize("kind", ["annulment", "nonexistent"])
def test_a_firm_has_a_trade_annulled(world, kind):
    trade = world.liquidated()
    with at("2026-07-09 10:10"):
        request = amend(world.clerks["003"], trade, kind)
        User(world.clerks["003"]).meet_checklist(request)
        User(world.clerks["017"]).consent(request)
        User(world.legal).approve(request)

    assert states(trade) == ["annulled"]


@pytest.mark.example("api:sides-amend", "request:own-motion")
def test_the_exchange_annuls_a_trade(world):
    trade = world.liquidated()

    User(world.legal).approve(amend(world.staff, trade, "own-motion"))

    assert states(trade) == ["annulled"]


@pytest.mark.example("api:sides-amend", "request:reprint")
def test_a_receipt_is_reprinted(world):
    trade = world.liquidated()
    world.printed(trade, "buy")

    User(world.staff).approve(amend(world.clerks["003"], trade, "reprint"))

    assert Printout.objects.latest("id").reprint == 1
