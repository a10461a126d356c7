from datetime import date

import pytest

from exchange.core.access import Faculty
from exchange.trades.loans import fee_of
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from tests.forms.users import Program, User, latest_request
from tests.settlement.positions import price
from tests.world import DUE, NOON, TODAY, D, load_text

FIRMS = {"buyer": "003", "seller": "017"}
SHARES = {"mnemonic": "PETROANDE", "quantity": "5000", **FIRMS}
PAPER = {"mnemonic": "PAPEL", "quantity": "100000000", **FIRMS}
IN_32_DAYS = date(2026, 8, 10)


@pytest.fixture
def staff(staff):
    return staff.open("trades")


@pytest.fixture
def paper(world):
    return world.discount_paper(mnemonic="PAPEL", primary_market=True)


@pytest.fixture
def registrars(world):
    return {code: world.key(code, Faculty.REGISTER) for code in ("003", "017")}


@pytest.mark.example("trade-add")
def test_a_spot_trade_in_shares_is_entered(staff):
    staff.click("Enter a trade").press("Register", price="2,000", **SHARES)

    trade = Trade.objects.get(kind="spot", market="exchange", traded_at=NOON)
    assert trade.gross == 10_000_000  # 5,000 × 2,000
    assert trade.settlement_date == DUE


@pytest.mark.example("trade-add")
def test_paper_is_entered_by_its_yield(staff, paper):
    staff.click("Enter a trade").press("Register", yield_rate="25", **PAPER)

    trade = Trade.objects.get()
    assert trade.price == 80  # 100 ÷ 1.25, a year before maturity
    assert trade.gross == 80_000_000
    assert trade.settlement_date == TODAY


@pytest.mark.article("CU 3.8.1")
@pytest.mark.example("trade-add")
def test_dollar_paper_that_settles_abroad_does_so_the_next_open_day(world, staff):
    world.bond("PAPEL", unit="USD")
    load_text("rates", "date,series,value\n2026-07-09,TRM,4000")

    terms = PAPER | {"quantity": "10,000", "price": "105", "depository": "EUROCLEAR", "dollar_account": "NY 123"}
    staff.click("Enter a trade").press("Register", **terms)

    trade = Trade.objects.get()
    assert trade.gross == 42_000_000  # 10,000 × 105% × 4,000
    assert trade.settlement_date == date(2026, 7, 10)


@pytest.mark.article("CU 3.9.4")
@pytest.mark.example("trade-add")
def test_a_term_trade_is_entered_from_an_open_maturity(staff):
    staff.open("maturities").click("Enter a trade")
    maturity = date.fromisoformat(staff.page.address.partition("date=")[2])

    staff.press("Register", price="2000", **SHARES)

    assert list(Trade.objects.values_list("kind", "settlement_date")) == [("term", maturity)]


@pytest.mark.example("trade-add")
def test_a_repo_is_entered_with_its_repurchase(world, staff):
    world.security("PETROANDE", kind="share", liquidity="high")
    price(2000)

    repo = {"kind": "repo", "amount": "50,000,000", "repo_rate": "10", "return_date": IN_32_DAYS}
    staff.click("Enter a trade").press("Register", **SHARES | {"quantity": "50,000"}, **repo)

    repurchase = Trade.objects.get(kind="repo", gross=50_000_000).repurchase
    assert repurchase.gross == D("50419548.47")  # 50,000,000 × 1.10 ^ (32 ÷ 365)
    assert repurchase.settlement_date == IN_32_DAYS


@pytest.mark.article("CRCC 4.4.4.2")
@pytest.mark.example("trade-add")
def test_a_securities_loan_is_entered_with_its_return(world, staff):
    world.clear()
    price(2000)

    loan = {"kind": "loan", "price": "2000", "repo_rate": "3.65", "return_date": IN_32_DAYS, "recall": True}
    staff.click("Enter a trade").press("Register", **SHARES, **loan)

    fee, _working = fee_of(Trade.objects.get(kind="loan", recall=True).repurchase)
    assert fee == 32_000  # 10,000,000 × 3.65% × 32 ÷ 365


@pytest.mark.article("MEC 1.1.4.2", "CU 3.3.2")
@pytest.mark.example("trade-register", "request-decide", "request:registration")
@pytest.mark.parametrize(
    ("typed", "market"),
    [({"yield_rate": "25"}, "registered"), ({"price": "80", "market": "primary", "premium": True}, "primary")],
)
def test_a_trade_is_registered_once_the_other_firm_consents(paper, registrars, typed, market):
    User(registrars["003"]).open("trade-register").press("Register", **PAPER, **typed)
    assert not Trade.objects.exists()

    User(registrars["017"]).consent(latest_request())

    assert list(Trade.objects.values_list("market", "gross")) == [(market, 80_000_000)]  # 100 ÷ 1.25 is 80%


@pytest.mark.example("trade-register", "request:registration")
def test_a_firms_cross_needs_no_consent(paper, registrars):
    registrar = User(registrars["003"]).open("trade-register")

    registrar.press("Register", **PAPER | {"seller": "003", "price": "80"})

    assert registrar.page.address == Trade.objects.get(gross=80_000_000).get_absolute_url()


@pytest.mark.example("api:trades")
def test_a_program_sends_the_days_trades(world, paper):
    shares = {"reference": "T1", "traded_at": "2026-07-09T10:05:00-05:00", "price": "2000", **SHARES}
    by_yield = {"reference": "T2", "traded_at": "2026-07-09T15:06:00Z", "yield_rate": "25", **PAPER}

    answer = Program(world.staff).post("api:trades", entries=[shares, by_yield])

    assert [trade["gross"] for trade in answer["results"]] == ["10000000.00", "80000000.00"]  # 5,000 × 2,000; 80%


@pytest.mark.article("MEC 1.1.4.2")
@pytest.mark.example("api:trades-register", "api:requests-accept", "request:registration")
def test_two_programs_register_a_trade(paper, registrars):
    request = Program(registrars["003"]).post("api:trades-register", price="80", **PAPER)

    answer = Program(registrars["017"]).post("api:requests-accept", request["id"])

    assert answer["state"] == Request.State.APPROVED
    assert Trade.objects.get(market="registered").gross == 80_000_000


@pytest.mark.example("api:trades-register", "request:registration")
def test_the_other_firm_sees_a_repos_terms_before_it_consents(paper, registrars):
    load_text("yield-index", "date,from_days,to_days,rate\n2026-07-09,0,400,25")
    repo = {"kind": "repo", "amount": "50000000", "repo_rate": "9", "return_date": IN_32_DAYS}
    Program(registrars["003"]).post("api:trades-register", **PAPER, **repo)

    other_firm = User(registrars["017"]).open(latest_request())
    assert "Kind Repo" in other_firm.sees
    assert "Repo rate % 9 Repurchase date 2026-08-10" in other_firm.sees

    other_firm.press("Consent")
    assert Trade.objects.get(kind="repurchase").gross == 50_400_000  # 50,000,000 × (1 + 9% × 32 ÷ 360)


def test_the_other_firm_sees_that_the_issuer_gives_a_premium(paper, registrars):
    User(registrars["003"]).open("trade-register").press(
        "Register", price="80", market="primary", premium=True, **PAPER
    )

    assert "The issuer gives a premium Yes" in User(registrars["017"]).open(latest_request()).sees
