"""A commission of 25 for 0.25, wherever one is typed."""

import pytest

from brokers.orders.models import Order
from exchange.core.access import Faculty
from exchange.workflow.effects import effect_of
from exchange.workflow.models import Document
from rueda.simulator.registers import blank_page
from tests.forms.test_amendments import CORRECTION, LATER, QUEUE, ask_for
from tests.forms.users import Program, User, latest_request, row
from tests.world import ANA, BETO, CARLA, TODAY, D, at, client_of, liquidations, load_text, side_of

SLIP = "25% $2,500,000.00 3% $300,000.00 The highest that is usual"  # of 10,000,000


@pytest.fixture
def trade(world):
    trade = world.trade()
    world.complement(trade, "sell", "own")
    return trade


def complementing(world, trade, firm="003", direction="buy"):
    return User(world.clerks[firm]).open("complement", side_of(trade, direction).pk)


def commissions(trade, direction="buy"):
    return [liquidation.commission for liquidation in liquidations(trade, direction)]


def test_twenty_five_is_asked_about_and_corrected(world, trade):
    clerk = complementing(world, trade)

    assert SLIP in clerk.is_asked("Save", **row(0, client=ANA, commission_percent="25"))
    clerk.press("Save", **row(0, commission_percent="0.25"))

    assert commissions(trade) == [25_000]


def test_a_confirmed_commission_is_charged_and_not_asked_about_again(world, trade):
    clerk = complementing(world, trade)
    clerk.is_asked("Save", **row(0, client=ANA, commission_percent="4"))
    clerk.is_asked("Save", confirmed_doubts=True, **row(0, commission_percent="40"))
    clerk.is_asked("Save", **row(0, commission_percent="4"))
    clerk.confirm("Save")

    complementing(world, trade).press("Save", pass_fee=True)

    assert commissions(trade) == [400_000]


def test_three_percent_is_not_doubted(world, trade):
    complementing(world, trade).press("Save", **row(0, client=ANA, commission_percent="3"))

    assert commissions(trade) == [300_000]


def test_the_live_preview_warns_before_anything_is_sent(world, trade):
    clerk = complementing(world, trade)
    typed = clerk.page.submission("Save", row(0, client=ANA, commission_percent="25"))

    preview = clerk.browser.post(typed.address, typed.data, headers={"HX-Request": "true"})

    assert "25% ($2,500,000.00), against 3% ($300,000.00)" in preview.text


def test_a_selection_shows_each_trades_commission(world, trade):
    small = world.trade(quantity=1000)
    world.complement(small, "sell", "own")
    selection = [side_of(each, "buy").selection for each in (trade, small)]
    clerk = User(world.clerks["003"]).open("blotter").press("Complement selected", side=selection)

    asked = clerk.is_asked("Save", client=ANA, commission_percent="25")

    assert SLIP in asked
    assert "25% $500,000.00" in asked
    clerk.press("Save", commission_percent="0.25")
    assert commissions(trade) + commissions(small) == [25_000, 5000]


def test_a_net_price_is_doubted_by_the_commission_that_it_means(world):
    trade = world.paper_trade(world.bond(), price=100)

    outcome = world.complement(trade, "buy", ANA, net_price="110")

    (warning,) = outcome.warnings
    assert warning.field == "net_price"
    assert "10% ($10,000,000.00)" in warning.message


def test_a_file_and_the_api_warn_and_charge_it(world, trade):
    other = world.trade()
    world.complement(other, "sell", "own")
    text = f"trade,side,member,document_number,quantity,commission_percent\n{trade.number},buy,003,{ANA},5000,25"
    entry = {"trade": other.number, "side": "buy", "document_number": ANA, "quantity": "5000"}

    (of_file,) = load_text("complementations", text).warnings
    answer = Program(world.clerks["003"]).post("api:complementations", entries=[entry | {"commission_percent": "25"}])

    assert (of_file.code, of_file.row, of_file.field) == ("doubtful-commission", 2, "commission_percent")
    assert [(warning["code"], warning["row"]) for warning in answer["warnings"]] == [("doubtful-commission", 1)]
    assert commissions(trade) + commissions(other) == [2_500_000, 2_500_000]


def test_a_firm_sets_its_own_limit_and_gives_it_up(world, trade):
    administrator = User(world.key("003", Faculty.ADMINISTER)).open("home").click("Commission limit")
    assert "50" in administrator.is_refused("Save", percent="51")
    administrator.press("Save", percent="0.5")
    assert "In force: 0.5%" in administrator.sees

    clerk = complementing(world, trade)
    asked = clerk.is_asked("Save", **row(0, client=ANA, commission_percent="2.5"))
    complementing(world, world.trade(), "017", "sell").press("Save", **row(0, client=CARLA, commission_percent="2.5"))

    assert "2.5% $250,000.00 0.5% $50,000.00 The limit that the firm has set" in asked
    administrator.press("Save", percent="")
    clerk.press("Save")
    assert commissions(trade) == [250_000]


def test_the_exchanges_limit_is_a_dated_rule(world, trade):
    world.change_rule("doubt.commission", TODAY, "1")

    assert "1% $100,000.00" in complementing(world, trade).is_asked(
        "Save", **row(0, client=ANA, commission_percent="2")
    )


def test_an_orders_commission_and_limit_are_doubted(market):
    trader = User(market.key("003", Faculty.TRADE)).open(client_of(ANA)).click("Take an order")
    order = {"security": "PETROANDE", "direction": "buy", "quantity": "5000"}

    assert SLIP in trader.is_asked("Save", commission_percent="25", **order)
    assert "20,000 $100,000,000.00" in trader.is_asked("Save", commission_percent="0.25", limit_price="20,000")
    trader.press("Save", limit_price="2,000")

    assert Order.objects.values_list("number", "commission_percent", "limit_price").get() == (1, D("0.25"), 2000)


def test_a_price_typed_as_an_orders_yield_is_doubted(world):
    world.discount_paper(mnemonic="PAPEL")
    trader = User(world.key("003", Faculty.TRADE)).open(client_of(ANA)).click("Take an order")
    order = {"security": "PAPEL", "direction": "sell", "quantity": "100,000,000", "commission_percent": "0.1"}

    assert "100% $50,000,000.00" in trader.is_asked("Save", limit_yield="100", **order)


def test_a_correction_keeps_its_document_and_shows_its_doubt_to_the_approver(world):
    trade = world.liquidated()
    document = blank_page()
    with at(LATER):
        buyer = ask_for(User(world.clerks["003"]), trade, CORRECTION)
        assert SLIP in buyer.is_asked(
            "Send the request", reason="Agreed", file=document, **row(0, commission_percent="25")
        )
        buyer.is_asked("Send the request", confirmed_doubts=True, **row(0, client=BETO))
        assert f"Rueda keeps the file {document.name}" in buyer.sees
        buyer.confirm("Send the request")
        request = latest_request()
        approver = User(world.staff).open(request).click("See its effects, and decide")
        assert SLIP in approver.page.doubts
        approver.press("Approve")

    assert commissions(trade) == [2_500_000]
    assert Document.objects.get().name == document.name


def test_a_bulk_approval_leaves_a_doubtful_request_out(world):
    trade = world.liquidated()
    with at(LATER):
        buyer = ask_for(User(world.clerks["003"]), trade, CORRECTION)
        buyer.is_asked("Send the request", reason="Agreed", **row(0, commission_percent="25"))
        buyer.confirm("Send the request")

        staff = User(world.staff).open(QUEUE).press("Go", action="approve", _selected_action=latest_request().pk)

    assert "It has a doubtful figure, so it is decided on its own page." in staff.sees
    assert commissions(trade) == [33_000]


def test_the_other_firm_never_sees_a_doubt_about_a_commission(world):
    trade = world.deal("017", "003", mnemonic=world.bond().mnemonic, quantity=10**8, price=105, buys=ANA, sells=CARLA)
    with at(LATER):
        seller = ask_for(User(world.clerks["017"]), trade, CORRECTION, side="sale")
        seller.is_asked("Send the request", reason="Agreed", **row(0, commission_percent="25"))
        seller.confirm("Send the request")
        request = latest_request()

        assert [doubt.code for doubt in effect_of(request, world.staff.actor).doubts] == ["doubtful-commission"]
        assert effect_of(request, world.clerks["003"].actor).doubts == ()
