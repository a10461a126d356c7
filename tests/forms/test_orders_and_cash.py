import pytest

from brokers.cash.models import CashTransaction, Exemption
from brokers.orders.models import Order
from exchange.core.access import Faculty
from exchange.members.models import Member
from exchange.membership.officials import register_official
from exchange.workflow.duties import still_open
from tests.forms.users import Program, User
from tests.world import ANA, BETO, DUE, FONDO, NOON, TODAY, D, at, bogota, client_of, liquidations, report

ORDER = {"direction": "buy", "quantity": "5000", "commission_percent": "0.3"}


@pytest.fixture
def trader(world):
    return world.key("003", Faculty.TRADE)


@pytest.mark.article("CU 2.2.4.4")
@pytest.mark.example("order-add", "order-cancel")
def test_an_order_is_taken_from_the_clients_page_and_cancelled(trader):
    user = User(trader).open(client_of(ANA)).click("Take an order").press("Save", security="PETROANDE", **ORDER)
    order = Order.objects.get()
    assert (order.client, order.orderer, order.quantity) == (client_of(ANA), "Ana Muñoz", 5000)
    assert (order.received_at, order.valid_until) == (NOON, TODAY)

    user.click("Cancel the order").press("Save", reason="Desistió")

    order.refresh_from_db()
    assert (order.cancelled_at, order.cancelled_because) == (NOON, "Desistió")


@pytest.mark.example("order-add")
def test_an_order_for_a_bond_states_its_yield_its_hours_and_who_gave_it(world, trader):
    hours = {"received_at": bogota("2026-07-09 09:30"), "valid_until": DUE}
    orderer = {"orderer": "Rosa Mejía", "orderer_number": "77.001", "channel": "written"}
    bond = world.bond()
    user = User(trader).open("orders").click("Take an order")
    user.press("Save", client=FONDO, security=bond.mnemonic, limit_yield="9.25", **ORDER, **hours, **orderer)

    order = Order.objects.get()
    assert (order.limit_yield, order.orderer_document, order.beneficiary) == (D("9.25"), "CC 77001", "Fondo Ceiba")
    assert (order.received_at, order.valid_until) == (bogota("2026-07-09 09:30"), DUE)


@pytest.mark.example("api:orders", "api:orders-cancel")
def test_a_program_takes_an_order_and_cancels_it(trader):
    program = Program(trader)
    order = program.post("api:orders", client=client_of(ANA).pk, mnemonic="PETROANDE", limit_price="2000", **ORDER)
    assert (D(order["left"]), D(order["limit_price"]), order["channel"]) == (5000, 2000, "electronic")

    program.post("api:orders-cancel", order["id"], reason="Desistió")
    assert Order.objects.get().cancelled_because == "Desistió"


@pytest.mark.example("orders-accept")
@pytest.mark.parametrize(("button", "accepted"), [("Accept", 1), ("Accept the 2 proposals", 2)])
def test_the_blotters_proposals_are_accepted_singly_or_together(world, button, accepted):
    world.order(ANA, 10_000)
    trades = [world.trade(), world.trade()]
    for trade in trades:
        world.complement(trade, "sell", "own")

    User(world.clerks["003"]).open("blotter").press(button)

    commissions = [purchase.commission for trade in trades for purchase in liquidations(trade, "buy")]
    assert commissions == [30_000] * accepted  # 0.3% of 5,000 × 2,000
    assert Order.with_left(Order.objects).get().left == 10_000 - 5000 * accepted


@pytest.mark.article("CU 2.2.3.4")
@pytest.mark.example("cash-add", "cash-void")
def test_ten_million_in_cash_need_a_signed_form_until_an_officer_voids_them(world):
    clerk = User(world.clerks["003"]).open(client_of(ANA)).click("Record cash")
    clerk.press("Save", amount="10,000,000", place="Cali")
    cash = CashTransaction.objects.get()
    assert (cash.amount, cash.control, cash.orderer_address) == (10_000_000, "single", "Calle 1 # 2-3, Cali")
    assert still_open(cash).count() == 1

    User(world.officer).open(cash).click("Void the transaction").press("Save", reason="Digitado dos veces")

    assert not still_open(cash).exists()
    assert report("cash", by=world.officer.actor) == []


@pytest.mark.example("api:cash", "api:cash-void")
def test_a_program_records_a_payment_in_cash_and_an_officers_voids_it(world):
    cash = Program(world.clerks["003"]).post("api:cash", client=client_of(BETO).pk, flow="out", amount="9999999.99")
    assert (cash["amount"], cash["flow"], cash["control"]) == ("9999999.99", "out", "none")

    voided = Program(world.officer).post("api:cash-void", cash["id"], reason="Digitado dos veces")
    assert voided == cash | {"void_because": "Digitado dos veces"}


@pytest.mark.article("CU 2.2.3.2")
@pytest.mark.example("exemption-add", "exemption-end")
def test_a_client_needs_no_cash_form_while_it_is_exempt(world):
    person = {"name": "Eva Ruiz", "document_type": "CC", "document_number": "5001"}
    eva = register_official(by=world.staff.actor, member=Member.objects.get(code="003"), role="legal", **person)
    officer = User(world.officer).open("cash-month").click("Exempt a client")
    officer.press("Save", client=FONDO, authorised_by=eva.pk, reason="Es un almacén")
    assert world.cash(FONDO, 70_000_000).control == "exempt"

    with at("2026-07-10 09:00"):
        officer.open("cash-month").click("End").press("Save", reason="Cerró")
        assert world.cash(FONDO, 10_000_000).control == "single"
    assert Exemption.objects.get().ends_at == bogota("2026-07-10 09:00")
