"""Corrections, annulments and reprints. The usual trade is 5,000 PETROANDE at 2,000, from Carla to Ana."""

import pytest

from exchange.core.access import Faculty
from exchange.workflow.models import Request
from rueda.simulator.registers import blank_page
from settlement.day.cycles import settle_day
from settlement.receipts.models import Printout
from tests.forms.users import User, latest_request, row
from tests.settlement.test_amendments import ask
from tests.world import ANA, BETO, CARLA, DUE, TODAY, D, at, held, liquidations, pdf_text, report, side_of, states

LATER = "2026-07-09 16:00"
HUNDRED = 100_000_000
CORRECTION = "Correction of the complementation"
DECISION = "admin:amendments_amendment_change"
QUEUE = "admin:amendments_amendment_changelist"
TRADE_CORRECTIONS = [
    ({"quantity": "110000000"}, "SERIE-A", 115_500_000),
    ({"mnemonic": "SERIE-B"}, "SERIE-B", 105_000_000),
]


def ask_for(user, trade, title, side="purchase"):
    """From the trade's page to the form of one kind of request."""
    user.open(trade).click(f"Amend the {side}")
    offered = user.page.html.xpath("//a[@aria-label=$title]/@href", title=title)
    assert offered, user.sees
    return user.open(offered[0])


def bond_trade(world, **terms):
    usual = {"quantity": HUNDRED, "price": 105, "buys": ANA, "sells": CARLA, "settlement_date": DUE}
    return world.deal("017", "003", mnemonic=world.bond("SERIE-A").mnemonic, **usual | terms)


@pytest.mark.article("CU 3.5.6")
@pytest.mark.example("amend", DECISION, "request:complementation")
def test_a_purchase_is_split_between_two_clients(world):
    trade = world.liquidated()
    with at(LATER):
        buyer = ask_for(User(world.clerks["003"]), trade, CORRECTION)
        second = row(1, client=BETO, quantity="2,000", commission_percent="0.5")
        buyer.press("Send the request", reason="A slip", file=blank_page(), **row(0, quantity="3,000"), **second)
        User(world.staff).approve(latest_request())

    commissions = {part.fraction.client.document_number: part.commission for part in liquidations(trade, "buy")}
    assert commissions == {ANA: 19_800, BETO: 20_000}  # 0.33% of 6,000,000, and 0.5% of 4,000,000


@pytest.mark.article("CU 3.5.6")
@pytest.mark.example("amend", "request:complementation")
def test_a_settled_purchase_passes_to_another_client_and_that_clients_account(world):
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003", buys=(ANA, None, "0.33"))
    with at("2026-07-14 09:00"):
        settle_day(DUE)
        world.pay("003")
        buyer = ask_for(User(world.clerks["003"]), trade, CORRECTION)
        buyer.press("Send the request", reason="A slip", **row(0, client=BETO))
        buyer.meet_checklist(latest_request())
        User(world.staff).approve(latest_request())

    assert held() == {("003", BETO, "PETROANDE"): 5000}
    assert liquidations(trade, "buy")[0].fraction.depository_account == BETO[-7:]


@pytest.mark.example("amend", "request:complementation")
@pytest.mark.parametrize(("stated", "kept"), [(None, ANA[-7:]), ("4455", "4455")])
def test_a_correction_keeps_the_depository_account_whether_on_file_or_stated(world, stated, kept):
    trade = world.trade()
    world.complement(trade, "buy", ANA, depository_account=stated)
    world.complement(trade, "sell", CARLA)
    with at(LATER):
        buyer = ask_for(User(world.clerks["003"]), trade, CORRECTION)
        buyer.press("Send the request", reason="A slip", **row(0, commission_percent="0.5"))
        User(world.staff).approve(latest_request())

    assert liquidations(trade, "buy")[0].fraction.depository_account == kept


def test_a_correction_does_not_pass_an_account_stated_by_hand_to_another_client(world):
    trade = world.trade()
    world.complement(trade, "buy", ANA, depository_account="4455")
    with at(LATER):
        staff = ask_for(User(world.staff), trade, CORRECTION)
        errors = staff.is_refused("Send the request", reason="A slip", telephoned_by="Eva", **row(0, client=BETO))

    assert "Account 4455 was stated for the previous holder" in errors


@pytest.mark.example("amend", "request:complementation")
def test_correcting_a_commission_leaves_the_sellers_certificate_alone(world):
    trade = world.paper_trade(world.bond(), settlement_date=DUE)
    world.complement(trade, "buy", ANA)
    world.complement(trade, "sell", CARLA, certificate="disposal", certificate_date=TODAY, certificate_price=101)
    (before,) = liquidations(trade, "sell")
    with at(LATER):
        seller = ask_for(User(world.clerks["017"]), trade, CORRECTION, "sale")
        seller.press("Send the request", reason="A slip", **row(0, commission_percent="0.1"))
        User(world.staff).approve(latest_request())

    (after,) = liquidations(trade, "sell")
    assert after.commission == 105_000  # 0.1% of 105,000,000
    assert after.transfer == before.transfer
    assert side_of(trade, "sell").certificate_price == 101


@pytest.mark.example("amend", "request:complementation")
@pytest.mark.parametrize(
    ("agreed", "net"), [({"price": 105}, {"net_price": "105.5"}), ({"yield_rate": 8}, {"net_yield": "7.9"})]
)
def test_a_change_of_client_keeps_the_net_price_or_yield(world, agreed, net):
    trade = world.paper_trade(world.bond(tax_exempt=True), settlement_date=DUE, **agreed)
    world.complement(trade, "buy", ANA, **net)
    world.complement(trade, "sell", CARLA)
    (before,) = liquidations(trade, "buy")
    with at(LATER):
        buyer = ask_for(User(world.clerks["003"]), trade, CORRECTION)
        buyer.press("Send the request", reason="A slip", **row(0, client=BETO))
        User(world.staff).approve(latest_request())

    (after,) = liquidations(trade, "buy")
    assert after.fraction.client.document_number == BETO
    assert after.total == before.total


@pytest.mark.article("CU 3.5.6")
@pytest.mark.example("amend", "request:complementation")
def test_the_buyer_consents_when_the_sellers_correction_moves_its_total(world):
    trade = bond_trade(world)
    world.client("017", "5001", "Exenta", tax_status="exempt")
    with at(LATER):
        seller = ask_for(User(world.clerks["017"]), trade, CORRECTION, "sale")
        seller.press("Send the request", reason="A slip", **row(0, client="5001", commission_percent="0"))
        User(world.clerks["003"]).consent(latest_request())
        User(world.staff).approve(latest_request())

    assert liquidations(trade, "buy")[0].total == 105_000_000  # an exempt seller transfers no withholding


@pytest.mark.example("amend", "request:complementation")
def test_a_clients_purchase_becomes_the_firms_own(world):
    trade = world.liquidated()
    with at(LATER):
        buyer = ask_for(User(world.clerks["003"]), trade, CORRECTION)
        buyer.press("Send the request", reason="No order", **row(0, client="", own=True, commission_percent=""))
        User(world.staff).approve(latest_request())

    (purchase,) = liquidations(trade, "buy")
    assert purchase.fraction.client is None
    assert purchase.total == 10_000_000


@pytest.mark.article("CU 3.1.4", "MEC 1.1.2.3")
@pytest.mark.example("amend", "request:late-complementation")
def test_one_late_side_is_asked_for_in_writing_and_the_other_by_telephone(world):
    trade = world.trade()
    with at(LATER):
        buyer = ask_for(User(world.clerks["003"]), trade, "Late complementation")
        buyer.press("Send the request", reason="Forgotten", **row(0, client=ANA, commission_percent="0.33"))
        User(world.staff).approve(latest_request())

        staff = ask_for(User(world.staff), trade, "Late complementation", "sale")
        staff.press("Send the request", reason="Forgotten", telephoned_by="Eva", **row(0, own=True))
        User(world.key(None, Faculty.OPERATIONS)).approve(latest_request())

    assert liquidations(trade, "buy")[0].total == 10_039_270  # with 33,000 of commission and 19% of VAT on it
    assert liquidations(trade, "sell")[0].total == 10_000_000


@pytest.mark.example("amend", "request:complementation")
def test_staff_enter_a_new_commission_that_was_asked_for_by_telephone(world):
    trade = world.liquidated()
    with at(LATER):
        staff = ask_for(User(world.staff), trade, CORRECTION)
        staff.press("Send the request", reason="A slip", telephoned_by="Eva", **row(0, commission_percent="0.5"))
        User(world.legal).approve(latest_request())

    assert liquidations(trade, "buy")[0].commission == 50_000


@pytest.mark.article("CU 3.7.1")
@pytest.mark.example("amend", "request:trade-correction")
@pytest.mark.parametrize(("typed", "series", "gross"), TRADE_CORRECTIONS)
def test_a_trades_nominal_or_series_is_corrected(world, typed, series, gross):
    trade = bond_trade(world)
    world.bond("SERIE-B", coupon_rate=D(11))
    buyer = ask_for(User(world.clerks["003"]), trade, "Correction of the trade")
    buyer.press("Send the request", reason="A slip", **typed)

    User(world.clerks["017"]).consent(latest_request())
    User(world.staff).approve(latest_request())

    (sale,) = liquidations(trade, "sell")
    assert sale.security.mnemonic == series
    assert sale.gross == gross  # the nominal at 105%


@pytest.mark.article("MEC 2.3.1.1")
@pytest.mark.example("amend", "request:annulment")
def test_a_trade_is_annulled_by_agreement(world):
    trade = world.liquidated()
    with at("2026-07-09 10:10"):
        ask_for(User(world.clerks["003"]), trade, "Annulment by agreement").press("Send the request", reason="Error")
        User(world.clerks["017"]).consent(latest_request())
        User(world.legal).approve(latest_request())

    assert states(trade) == ["annulled"]
    assert report("liquidations") == []


@pytest.mark.article("MEC 2.3.1.1")
@pytest.mark.example("amend", "request:nonexistent")
def test_a_trade_in_a_security_that_does_not_exist_is_annulled(world):
    trade = world.liquidated()
    buyer = ask_for(User(world.clerks["003"]), trade, "Annulment: the security does not exist")
    buyer.press("Send the request", reason="Forged").meet_checklist(latest_request())

    User(world.clerks["017"]).consent(latest_request())
    User(world.legal).approve(latest_request())

    assert states(trade) == ["annulled"]


@pytest.mark.article("CU 3.7.2")
@pytest.mark.example("amend", "request:own-motion")
def test_the_exchange_annuls_a_settled_trade_and_the_shares_go_back(world):
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003")
    with at("2026-07-14 09:00"):
        settle_day(DUE)
        world.pay("003")
        staff = ask_for(User(world.staff), trade, "Annulment of the exchange's own motion")
        staff.press("Send the request", reason="Error")
        User(world.legal).approve(latest_request())

    assert held() == {("017", None, "PETROANDE"): 5000}


@pytest.mark.article("CU 3.5.3")
@pytest.mark.example("amend", "request:reprint")
def test_a_receipt_is_reprinted(world):
    trade = world.liquidated()
    world.printed(trade, "buy")
    ask_for(User(world.clerks["003"]), trade, "Reprint").press("Send the request", reason="Jammed")

    User(world.staff).approve(latest_request())

    assert "REIMPRESIÓN N.º 1" in pdf_text(Printout.objects.latest("id").document.read())


@pytest.mark.example(DECISION, QUEUE, "request:complementation")
def test_staff_approve_and_reject_in_bulk_and_reject_singly(world):
    trades = [world.liquidated() for _ in range(4)]
    with at(LATER):
        keys = [ask(world, "complementation", trade, (ANA, None, 1)).pk for trade in trades]
        staff = User(world.staff).open(QUEUE)
        staff.press("Go", action="approve", _selected_action=keys[:2]).press("Approve (2)")
        staff.press("Go", action="reject", _selected_action=keys[2])
        staff.is_refused("Reject (1)")
        staff.press("Reject (1)", note="No")
        staff.open(DECISION, keys[3]).press("Reject", note="No")

    assert list(Request.objects.order_by("id").values_list("state", flat=True)) == ["approved"] * 2 + ["rejected"] * 2
    assert [liquidations(trade, "buy")[0].commission for trade in trades] == [100_000, 100_000, 33_000, 33_000]
