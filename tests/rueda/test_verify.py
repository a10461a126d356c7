from datetime import date

from django.db import transaction

from exchange.core.access import Faculty
from exchange.keys.token_requests import ask_token, collect_token
from exchange.trading.offers import enter_offer
from exchange.trading.ticket import OfferEntry
from rueda.catalog import INVARIANTS
from settlement.billing.services import bill_month
from settlement.day.cycles import close_day, settle_day
from settlement.links.services import begin_carousel
from settlement.offerings import takeovers
from tests.rueda.api.conftest import Program
from tests.settlement.test_offerings import takeover
from tests.world import CARLA, DUE, TODAY, D, at, broken_invariants, load_text, side_of, signed_in, tamper

A_DEFAULT = (
    "INSERT INTO payments_default (member_id, day, at, owed) "
    "SELECT id, '2026-07-01', '2026-07-01 17:00-05', 1 FROM members_member WHERE code = '024';"
)
# For each invariant, by a few of its words, a fault that it must catch.
FAULTS = {
    "switched on": "UPDATE pg_trigger SET tgenabled = 'D' WHERE tgrelid = 'trades_trade'::regclass",
    "matches its hash": "UPDATE workflow_document SET sha256 = 'other'",
    "that they filed": "UPDATE workflow_request SET closed_by_id = filed_by_id",
    "halves of each code": "UPDATE keys_handover SET second_holder_id = first_holder_id",
    "their own key": "UPDATE workflow_request r SET kind = 'key-restore', data = jsonb_build_object('code', o.code) "
    "FROM members_operator o WHERE o.id = r.closed_by_id AND r.kind = 'administrator-key'",
    "approved the terms": "UPDATE keys_token SET faculties = '{legal}'",
    "reviewed by its holder": "UPDATE keys_tokenact SET reviewed_by_id = operator_id",
    "that was held": "UPDATE keys_tokenact SET answer = '{}'",
    "has the comparison": "DELETE FROM workflow_storedcomparison",
    "without a second person": "UPDATE controls_soleact SET amount = threshold + 1",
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
    "stays locked": "UPDATE complementation_side SET locked_at = NULL",
    "stored whole": "UPDATE receipts_printout SET sha256 = 'other'",
    "taxes sum to zero": "UPDATE netting_netbalance SET sold = sold + 1, net = net + 1",
    "quantities sum to zero": "UPDATE netting_netposition SET bought = bought + 1",
    "entry balances": "UPDATE ledger_posting SET amount = amount + 1 WHERE amount > 0",
    "sum of its postings": "UPDATE ledger_account SET balance = balance + 1",
    "are conserved": "UPDATE ledger_account SET balance = balance + 1 WHERE pocket = 'available'",
    "holding is negative": "UPDATE ledger_posting SET amount = -amount",
    "half settled": "DELETE FROM ledger_posting p USING ledger_account a WHERE a.id = p.account_id AND place = 'SEBRA'",
    "trades in transit need": "UPDATE delivery_delivery SET state = 'marked' WHERE state = 'transit'",
    "within its bound": "UPDATE delivery_cycle SET bound = value - 1",
    "exactly when it has failed": "DELETE FROM liquidation_rebooking",
    "paid, carried or retained": "UPDATE payments_payment SET amount = amount + 1",
    "paid out more": "UPDATE payments_payment SET amount = amount - 1e12",
    "its statement says": f"{A_DEFAULT} INSERT INTO defaults_step (default_id, day, kind, amount) "
    "SELECT id, day, 'unpaid', 1 FROM payments_default",
    "debt is asked for": f"{A_DEFAULT} INSERT INTO defaults_claim (default_id, day, kind, amount, principal, interest) "
    "SELECT id, day, 'exchange', 1, 1, 0 FROM payments_default",
    "took on new risk": A_DEFAULT,
    "for what it now says": "UPDATE trades_trade SET annulled_at = now()",
    "Late interest": "INSERT INTO fails_fail (delivery_id, day, declared_at, buyer_cause, seller_cause, outcome, "
    "signed_by, workings) SELECT id, due, now(), '', 'no-securities', 'extended', '', "
    """'{"interest": {"rate": "25", "days": 2}}' FROM delivery_delivery WHERE state = 'settled'""",
    "paid directly": "UPDATE trades_trade SET annulled_at = now(); "
    "UPDATE delivery_delivery SET route = 'special', cash_received_at = now()",
    "dividend with its seller": "UPDATE trades_trade SET annulled_at = '2026-07-14 12:00'; "
    "INSERT INTO dividends_dividend (security_id, per_share, ex_from, paid_on, withdrawn) "
    "SELECT id, 1, '2026-07-10', '2026-07-10', false FROM listings_security",
    "set aside on the ledger": "UPDATE guarantees_pledge SET quantity = quantity + 1",
    "until its own trade": "UPDATE guarantees_pledge SET delivered = true, released_on = pledged_on",
    "no collateral back": "UPDATE ledger_entry SET key = 'un' || key WHERE starts_with(key, 'pledge:'); "
    "INSERT INTO payments_default (member_id, day, at, owed) "
    "SELECT id, '2026-07-08', '2026-07-08', 1 FROM members_member",
    "by matured paper": "INSERT INTO clearing_requirement (member_id, day, required, posted, call, workings) "
    "SELECT id, '2026-07-09', 0, 1e12, 0, '[]' FROM members_member",
    "close-out counts": "INSERT INTO dividends_dividend (security_id, per_share, ex_from, paid_on, withdrawn) "
    "SELECT id, 1, '2026-07-10', '2026-12-01', false FROM listings_security; "
    "INSERT INTO fails_fail (delivery_id, day, declared_at, buyer_cause, seller_cause, outcome, signed_by, workings) "
    "SELECT min(id), '2026-08-10', now(), 'no-cash', '', 'terminated', '', "
    """'{"closed_out": {}, "interest": {"days": 0}}' FROM delivery_delivery""",
    "consecutive numbers": "UPDATE links_link SET number = 2",
    "carries a mark": "UPDATE complementation_side SET mark = ''",
    "is unanswered": "UPDATE delivery_delivery SET state = 'sent'",
    "staff have closed": "INSERT INTO rulebook_closure (day, reason) VALUES ('2026-07-15', 'Paro'); "
    "UPDATE workflow_duty SET kind = 'fail-choice', period = id, due = '2026-07-15', done_on = NULL",
    "after its maturity": "UPDATE delivery_delivery SET settled_on = '2030-01-09' WHERE state = 'settled'",
    "has its seal": "UPDATE ledger_entry SET memo = 'Altered'",
    "Replaying": "UPDATE trading_event SET command = jsonb_set(command, '{orders,0,firm}', '1')",
    "are its awards": "UPDATE offerings_tender SET awarded = awarded - 1",
    "future gains": "UPDATE futures_position SET result = 1",
    "sum of its lines": "UPDATE billing_line SET vat = vat + 1",
    "house is flat": "UPDATE clearing_instruction SET cash = cash + 1",
    "novated whole": "UPDATE clearing_novation SET quantity = quantity + 1",
    "clearing account agrees": "DELETE FROM payments_payment",
    "sum of its liquidations": "UPDATE netting_netbalance SET fees = fees + 1, net = net - 1",
}


def test_every_invariant_has_a_planted_fault():
    statements = [invariant.statement for invariant in INVARIANTS]
    assert [statement for statement in statements if not any(words in statement for words in FAULTS)] == []


def store_something_for_each_fault(world):
    world.fill()
    asked = world.approve(ask_token(by=world.staff.actor, name="Robot", days=1, faculties=[Faculty.OPERATIONS]))
    collect_token(by=world.staff.actor, request=asked)
    world.change_rule("keys.api-second-person", TODAY, "yes")
    Program(world.staff).post("holdings/move/", {"kind": "deposit", "member": "003", "asset": "COP", "quantity": "1"})
    deposit = {"kind": "deposit", "member": "024", "asset": "COP", "quantity": "1", "memo": "Sebra 1", "key": "k"}
    signed_in(world.staff).post("/holdings/movement/", deposit)
    world.printed(world.liquidated(), "buy")
    tes = world.tes()
    world.give("017", tes.mnemonic, 10**8)
    world.give("003", "COP", 10**9)
    world.deal("017", "003", mnemonic=tes.mnemonic, quantity=10**8, price=100)
    world.deal("017", "024", sells=CARLA)
    carousel = world.deal("017", "003", mnemonic=tes.mnemonic, quantity=1, price=100, settlement_date=date(2026, 7, 15))
    begin_carousel(by=world.staff.actor, side=side_of(carousel, "buy"))
    term = world.deal("017", "024", kind="term", settlement_date=DUE.replace(month=8))
    load_text("pledges", f"trade,side,asset,quantity\n{term},buy,COP,5")
    for firm, side in (("003", "buy"), ("017", "sell")):
        entry = OfferEntry(side=side, mnemonic="TESA", quantity=D(1000), quote=D(10), days=5)
        enter_offer(by=world.key(firm, Faculty.TRADE).actor, entry=entry)
    takeovers.award(by=world.staff.actor, offering=takeover(world, ("017", "1", 500)), below_minimum=True)
    load_text(
        "futures",
        f"reference,traded_at,underlying,code,buyer,seller,contracts,price\nF,{TODAY} 10:00,TRM,AG3,003,017,1,4000",
    )
    with at("2026-08-03 09:00"):
        world.security("PETROANDE", kind="share", shares_outstanding=D(10**6))
        load_text("rates", "date,series,value\n2026-07-09,TRM,4000")
        bill_month(by=world.staff.actor, month=TODAY)
    world.clear()
    world.deal("017", "024", quantity=7)
    with at("2026-07-09 17:30"):
        settle_day(TODAY)
        world.pay_all(TODAY)
        close_day(TODAY)
    with at("2026-07-14 10:00"):
        settle_day(DUE)


def test_verify_catches_each_row_changed_behind_the_applications_back(world):
    store_something_for_each_fault(world)
    assert broken_invariants() == []
    missed = []
    for words, fault in FAULTS.items():
        with transaction.atomic():
            tamper(fault)
            invariants = [invariant for invariant in INVARIANTS if words in invariant.statement]
            if not any(list(invariant.breaches()) for invariant in invariants):
                missed.append(words)
            transaction.set_rollback(True)
    assert missed == []
