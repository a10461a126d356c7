"""Both firms' commission on a fixed-income receipt: never in pesos, and in points only while a rule says so."""

import io
import json
from datetime import date
from importlib import import_module

import pikepdf
import pytest

from settlement.liquidation.dated import WHOLE_COMMISSION
from settlement.receipts.models import Receipt
from settlement.receipts.rendering import in_bulk, single
from tests.settlement.test_amendments import LATER, ask, carry, receipts
from tests.world import ANA, BETO, CARLA, DUE, FONDO, TODAY, at, broken_invariants, liquidations, pdf_text, tamper

pytestmark = pytest.mark.article("RES 3.1.5.1")
UPGRADE = import_module("settlement.receipts.migrations.0004_what_was_printed")
HEADING = "Comisión total de la transacción"
# 25.628% is what the seller gives up at 79.60, and 24% is what the buyer is left with.
IN_POINTS = f"{HEADING} 1,628 pts"


def traded(world, paper=None, **terms):
    """A year's discount paper at 25%, so at 80. The buyer pays 645,000 of commission, and the seller 400,000."""
    trade = world.paper_trade(paper or world.discount_paper(), yield_rate=25, **terms)
    world.complement(trade, "buy", FONDO, net_yield=24)
    world.complement(trade, "sell", (CARLA, None, "0.5"))
    return trade


def attached(document):
    with pikepdf.open(io.BytesIO(document)) as opened:
        (attachment,) = opened.attachments.values()
        return json.loads(attachment.get_file().read_bytes())["paper"]


def freeze_as_the_first_release_did():
    whole = json.dumps({"whole_commission": "1045000.00", "whole_points": "1.628"})
    tamper("UPDATE receipts_receipt SET data = jsonb_set(data, '{paper}', (data -> 'paper') || %s)", [whole])
    tamper(UPGRADE.NOTE_WHOLE_COMMISSIONS)


@pytest.mark.parametrize("direction", ["buy", "sell"])
def test_a_receipt_and_its_attachment_give_only_the_firms_own_commission(world, direction):
    document = world.printed(traded(world), direction)
    assert "Comisión de esta punta" in pdf_text(document)
    assert HEADING not in pdf_text(document)
    assert "whole_commission" not in attached(document)
    assert attached(document)["whole_points"] is None


def test_staff_can_turn_the_points_on_and_never_the_pesos(world):
    world.change_rule(WHOLE_COMMISSION.key, TODAY, "yes")
    trade = traded(world)
    document = world.printed(trade, "buy")
    for text in (pdf_text(document), pdf_text(in_bulk(receipts(trade, "sell")))):
        assert HEADING in text
        assert "1,628 pts" in text
        assert "1.045.000" not in text
    assert "whole_commission" not in attached(document)


@pytest.mark.parametrize(("day", "shown"), [(14, True), (15, False)])
def test_the_points_were_printed_until_the_resolution_was_repealed(world, day, shown):
    with at(f"2010-07-{day} 11:00"):
        paper = world.discount_paper(issue_date=date(2010, 1, 14), maturity_date=date(2011, 7, day))
        assert (IN_POINTS in pdf_text(world.printed(traded(world, paper), "buy"))) == shown


def test_of_the_first_releases_receipts_only_one_already_handed_out_still_shows_it(world):
    trade = traded(world)
    world.printed(trade, "buy")
    freeze_as_the_first_release_did()
    frozen = list(Receipt.objects.values_list("data", flat=True))

    (handed_out,) = receipts(trade, "buy")
    assert f"{HEADING} $ 1.045.000,00 · 1,628 pts" in pdf_text(single(handed_out, reprint=1))
    document = world.printed(trade, "sell")
    assert HEADING not in pdf_text(document)
    assert HEADING not in pdf_text(in_bulk(receipts(trade, "sell")))
    assert "whole_commission" not in attached(document)
    assert attached(document)["whole_points"] is None
    assert list(Receipt.objects.values_list("data", flat=True)) == frozen


def test_an_unprinted_receipt_of_the_first_release_keeps_its_points_under_the_rule(world):
    world.change_rule(WHOLE_COMMISSION.key, TODAY, "yes")
    trade = traded(world)
    freeze_as_the_first_release_did()
    assert IN_POINTS in pdf_text(world.printed(trade, "sell"))


@pytest.mark.article("CU 3.5.2", "CU 3.5.3")
@pytest.mark.parametrize("printed", [True, False])
def test_a_side_keeps_its_receipt_when_the_other_firm_changes_its_commission(world, printed):
    trade = traded(world, settlement_date=DUE)
    ours = receipts(trade, "buy")
    world.complement(trade, "sell", (CARLA, None, "0.6"))
    if printed:
        world.printed(trade, "buy")
    with at(LATER):
        carry(world, ask(world, "complementation", trade, (CARLA, None, "0.7"), side="sell"))
    assert liquidations(trade, "sell")[0].commission == trade.gross * 7 / 1000
    assert receipts(trade, "buy") == ours
    assert bool(receipts(trade, "buy")[0].issued_at) == printed
    assert broken_invariants() == []


@pytest.mark.article("CU 3.5.2", "CU 3.5.3")
def test_under_the_rule_new_points_renew_a_receipt_only_until_it_is_printed(world):
    world.change_rule(WHOLE_COMMISSION.key, TODAY, "yes")
    trade = traded(world)
    world.complement(trade, "sell", (CARLA, None, 0))
    assert f"{HEADING} 1,000 pts" in pdf_text(world.printed(trade, "buy"))  # 25% less 24%
    ours = receipts(trade, "buy")
    carry(world, ask(world, "complementation", trade, (CARLA, None, "0.5"), side="sell"))
    assert receipts(trade, "buy") == ours
    assert IN_POINTS in pdf_text(world.printed(trade, "sell"))


@pytest.mark.article("CU 3.5.3", "CU 4.1.3")
def test_a_side_whose_tax_changes_gets_a_new_receipt(world):
    trade = world.liquidated(mnemonic=world.bond().mnemonic, quantity=10**8, price=105, settlement_date=DUE)
    world.printed(trade, "sell")
    (old,) = receipts(trade, "sell")
    carry(world, ask(world, "complementation", trade, (ANA, 4 * 10**7), (BETO, 6 * 10**7)))
    assert receipts(trade, "sell") == [old]
    carry(world, ask(world, "complementation", trade, FONDO))
    text = pdf_text(world.printed(trade, "sell"))
    assert f"reemplaza al del número de control {old}" in text
    assert "Retención (4 %) − 200.000,00" in text  # on the five points above par, and no longer a transfer
