import pytest

from rueda.catalog import INVARIANTS
from settlement.netting.services import net_day
from tests.world import DUE, broken_invariants, tamper

# For each invariant, by a few of its words, a fault that it must catch.
FAULTS = {
    "switched on": "UPDATE pg_trigger SET tgenabled = 'D' WHERE tgrelid = 'trades_trade'::regclass",
    "matches its hash": "UPDATE workflow_document SET sha256 = 'other'",
    "that they filed": "UPDATE workflow_request SET closed_by_id = filed_by_id",
    "without gaps": "UPDATE trades_trade SET number = '20260709-00099' WHERE number = '20260709-00001'",
    "gross follows": "UPDATE trades_trade SET price = price + 1",
    "buyer's side": "UPDATE complementation_side SET member_id = (SELECT max(id) FROM members_member)",
    "fractions add up": "UPDATE complementation_fraction SET quantity = quantity + 1",
    "belongs to the side's firm": "UPDATE clients_client SET member_id = (SELECT max(id) FROM members_member)",
    "opening forms are numbered": "UPDATE clients_openingform SET number = 2",
    "verified form agrees": "UPDATE clients_client SET name = 'Otra' WHERE version = 1",
    "orders are numbered": "UPDATE orders_order SET number = 2",
    "executed beyond": "UPDATE orders_execution SET quantity = quantity + 1",
    "cash transactions are numbered": "UPDATE cash_cashtransaction SET number = 2",
    "liquidated exactly when": "UPDATE liquidation_liquidation SET superseded = id",
    "liquidations add up": "UPDATE liquidation_liquidation SET quantity = 1",
    "commission follows": "UPDATE complementation_fraction SET net_price = net_price + 1",
    "seller is transferred": "UPDATE liquidation_liquidation SET transfer = transfer + 1, total = total + 1 "
    "WHERE direction = 'sell'",
    "faithfully": "UPDATE liquidation_liquidation SET settlement_date = '2026-01-05'",
    "receipt for its total": "UPDATE receipts_receipt SET data = jsonb_set(data, '{total}', '\"1.00\"')",
    "printed exactly when": "UPDATE receipts_receipt SET issued_at = now()",
    "taxes sum to zero": "UPDATE netting_netbalance SET sold = sold + 1, net = net + 1",
    "quantities sum to zero": "UPDATE netting_netposition SET bought = bought + 1",
    "sum of its liquidations": "UPDATE netting_netbalance SET fees = fees + 1, net = net - 1",
}


def test_every_invariant_has_a_planted_fault():
    assert [each.statement for each in INVARIANTS if not any(words in each.statement for words in FAULTS)] == []


@pytest.mark.parametrize("words", FAULTS)
def test_verify_catches_a_row_changed_behind_the_applications_back(world, words):
    world.fill()
    net_day(day=DUE)
    assert broken_invariants() == []
    tamper(FAULTS[words])
    assert any(words in statement for statement in broken_invariants())
