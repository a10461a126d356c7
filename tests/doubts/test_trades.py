"""A price, a yield or a repo's rate that is far from the usual one, on every surface."""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from exchange.core.access import Faculty
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trading.models import Offer
from tests.exchange.trading.conftest import Floor
from tests.forms.users import Program, User, latest_request
from tests.world import TODAY, D, at, load_text

FIRMS = {"buyer": "003", "seller": "017"}
SHARES = {"mnemonic": "PETROANDE", "quantity": "5000", **FIRMS}
HEADER = "reference,traded_at,mnemonic,buyer,seller,quantity,price\n"
# It pays 100 in a year. At 25% it costs 80, and at 80% it costs 55.556.
SALE = {"side": "sell", "mnemonic": "PAPEL", "quantity": "2,000,000,000"}


@pytest.fixture
def quoted(world):
    world.discount_paper(mnemonic="PAPEL")
    load_text("prices", "date,mnemonic,price\n2026-07-08,PETROANDE,2000\n2026-07-09,PAPEL,80")
    return world


@pytest.fixture
def floor(quoted):
    with at("2026-07-09 10:00"):
        Floor(quoted)
        yield quoted


def desk(world, firm):
    return User(world.key(firm, Faculty.TRADE)).open("trading")


def entering(world):
    return User(world.staff).open("trade-add")


def test_a_price_typed_where_a_yield_is_read_does_not_rest_in_the_book(floor):
    seller = desk(floor, "017")

    asked = seller.is_asked("Enter the offer", quote="106.9", **SALE)

    assert "106.9%, a price of 48.333 $966,660,000.00" in asked  # 100 ÷ 2.069
    assert "25%, a price of 80 $1,600,000,000.00 The yield at the price of 2026-07-09" in asked
    assert not Offer.objects.exists()
    seller.press("Enter the offer", quote="25")  # the rest is as it was typed
    desk(floor, "003").press("Enter the offer", **SALE | {"side": "buy", "quote": "25"})
    assert Trade.objects.get().gross == 1_600_000_000


def test_whoever_meets_a_confirmed_offer_is_not_asked_about_the_others_figure(floor):
    seller = desk(floor, "017")
    seller.is_asked("Enter the offer", quote="106.9", **SALE)
    seller.confirm("Enter the offer")

    desk(floor, "003").press("Enter the offer", **SALE | {"side": "buy", "quote": "25"})

    assert Trade.objects.get().gross == 966_660_000


def test_the_ticket_names_its_figure_by_the_security(floor):
    seller = desk(floor, "017")
    seller.is_asked("Enter the offer", quote="106.9", **SALE)

    assert seller.page.html.xpath("//label[@for='id_quote']/text()") == ["Yield %"]
    options = seller.page.html.xpath("//datalist[@id='securities']/option")
    labels = {option.get("value"): option.get("data-quote") for option in options}
    assert labels == {"PAPEL": "Yield %", "TESA": "Yield %", "PETROANDE": "Price in pesos"}


def test_an_offer_by_the_api_rests_with_a_warning(floor):
    trader = Program(floor.key("017", Faculty.TRADE))

    answer = trader.post("api:offers", side="sell", mnemonic="PAPEL", quantity="2000000000", quote="106.9")

    assert [(warning["code"], warning["field"]) for warning in answer["warnings"]] == [("doubtful-yield", "quote")]
    assert Offer.objects.get().quote == D("106.9")


def test_a_confirmation_holds_only_for_the_figures_that_were_shown(quoted):
    staff = entering(quoted)
    asked = staff.is_asked("Register", price="20,000", **SHARES)
    assert "20,000 $100,000,000.00 2,000 $10,000,000.00 The price of 2026-07-08" in asked

    assert "$1,000,000,000.00" in staff.is_asked("Register", confirmed_doubts=True, price="200,000")
    assert "$2,000,000,000.00" in staff.is_asked("Register", confirmed_doubts=True, quantity="10,000")
    staff.is_asked("Register")  # the box comes back empty
    staff.confirm("Register")

    assert Trade.objects.get().gross == 2_000_000_000


def test_a_refusal_does_not_undo_a_confirmation(quoted):
    staff = entering(quoted)
    staff.is_asked("Register", price="20,000", **SHARES)

    assert "settles on" in staff.is_refused("Register", confirmed_doubts=True, settlement_date=TODAY)
    staff.press("Register", settlement_date="")

    assert Trade.objects.get().gross == 100_000_000


@pytest.mark.parametrize(("price", "doubted"), [(1399, True), (1400, False), (2600, False), (2601, True)])
def test_a_price_is_doubted_beyond_thirty_percent(quoted, price, doubted):
    outcome = register_trades(by=quoted.staff.actor, entries=[quoted.entry(price=price)])

    assert [warning.code for warning in outcome.warnings] == (["doubtful-price"] if doubted else [])
    assert Trade.objects.get().gross == 5000 * price


def test_the_limit_is_a_dated_rule(quoted):
    quoted.change_rule("doubt.price", TODAY, "5")

    assert "2,101" in entering(quoted).is_asked("Register", price="2101", **SHARES)


def test_without_a_stored_price_one_slip_does_not_become_the_usual_one(world):
    world.trade(price=2000)
    world.trade(price=20_000)

    assert "2,000 $10,000,000.00 As in the latest trades" in entering(world).is_asked(
        "Register", price="20,000", **SHARES
    )
    entering(world).press("Register", price="2,010", **SHARES)


@pytest.mark.parametrize(
    ("terms", "index", "usual"),
    [
        ({}, "", "Its coupon rate"),
        ({}, "2026-07-09,0,9999,11,0", "The yield index for its term"),
        ({"coupon_rate": None}, "", "The highest that is usual"),
    ],
)
def test_paper_that_was_never_priced_has_a_usual_yield_too(world, terms, index, usual):
    world.bond("PAPEL", **terms)
    load_text("yield-index", f"date,from_days,to_days,rate,deviation\n{index}")

    assert usual in entering(world).is_asked("Register", **SHARES | {"mnemonic": "PAPEL", "yield_rate": "106.9"})


def test_a_repos_rate_is_set_against_the_money_market(market):
    load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-09,0,9999,9,0")
    load_text("rates", "date,series,value\n2026-07-09,IBR,9")
    market.discount_paper(mnemonic="PAPEL")
    repo = {"kind": "repo", "amount": "100,000,000", "return_date": date(2026, 8, 10), "quantity": "200,000,000"}
    staff = entering(market)

    asked = staff.is_asked("Register", mnemonic="PAPEL", repo_rate="90", **repo, **FIRMS)

    assert "90% $8,000,000.00 9% $800,000.00 The IBR of 2026-07-09" in asked  # 32 days over 360
    staff.press("Register", repo_rate="9")
    assert Trade.objects.get(kind="repurchase").gross == 100_800_000


def test_both_firms_see_the_doubt_of_a_registration(quoted):
    filer = User(quoted.clerks["003"]).open("trade-register")
    filer.is_asked("Register", mnemonic="PAPEL", quantity="100,000,000", yield_rate="80", **FIRMS)
    filer.confirm("Register")
    request = latest_request()

    counterparty = User(quoted.clerks["017"]).open(request)
    by_api = Program(quoted.clerks["017"]).get("api:requests-comparison", request.pk)

    assert "80%, a price of 55.556 $55,556,000.00" in counterparty.page.doubts
    assert [warning["code"] for warning in by_api["warnings"]] == ["doubtful-yield"]
    counterparty.press("Consent")
    assert Trade.objects.get().gross == 55_556_000


def test_a_file_on_screen_warns_in_its_preview_and_loads(quoted):
    staff = User(quoted.staff).open("load-trades")

    staff.press("Preview", pasted=f"{HEADER}T1,2026-07-09 10:05,PETROANDE,003,017,5000,20000")

    assert "20,000 ($100,000,000.00), against 2,000 ($10,000,000.00), the price of 2026-07-08" in staff.sees
    staff.press("Confirm and load")
    assert Trade.objects.get().gross == 100_000_000


def test_a_longer_file_takes_no_more_queries(quoted):
    def queries(first, count):
        rows = []
        for number in range(first, first + count):
            quoted.security(f"S{number}", kind="share")
            load_text("prices", f"date,mnemonic,price\n2026-07-08,S{number},10")
            rows.append(f"T{number},2026-07-09 10:05,S{number},003,017,5000,100")
        with CaptureQueriesContext(connection) as captured:
            assert len(load_text("trades", HEADER + "\n".join(rows)).warnings) == count
        return len(captured)

    queries(0, 1)  # the day's counter is made once
    assert queries(10, 2) == queries(20, 12)
