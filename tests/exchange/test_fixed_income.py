from datetime import date

import pytest
from django.core.management import call_command

from exchange.core.access import SYSTEM, Faculty
from exchange.core.tabular import writer
from exchange.trades.models import Trade
from exchange.trades.requests import ask_registration
from exchange.trades.services import register_trades
from exchange.workflow.models import Request
from exchange.workflow.services import accept_request
from tests.world import ANA, BETO, CARLA, ISSUER, TODAY, D, at, bogota, load_text, refused, report, signed_in


@pytest.mark.article("MEC 2.2.1.14", "CU 3.9.7")
def test_a_yield_gives_a_price_of_three_decimals_and_the_price_gives_the_value(world):
    trade = world.paper_trade(world.discount_paper(), yield_rate=12)
    assert (trade.price, trade.gross, trade.by_yield) == (D("89.286"), 89_286_000, True)  # 100 ÷ 1.12 = 89.2857…


def test_a_price_wins_over_a_yield(world):
    trade = world.paper_trade(world.discount_paper(), price=80, yield_rate=12)
    assert (trade.price, trade.yield_rate, trade.by_yield) == (80, 25, False)  # 100 ÷ 80 − 1 = 25%


@pytest.mark.article("CU 3.4.1")
def test_paper_without_dates_has_a_price_and_no_yield(world):
    undated = world.security("TIDIS", kind="tidis")
    trade = world.paper_trade(undated, price="99.5")
    assert (trade.gross, trade.yield_rate) == (99_500_000, None)  # 100,000,000 × 99.5%
    with refused("no-price"):
        world.paper_trade(undated, yield_rate=10)


@pytest.mark.article("CU 3.9.7")
@pytest.mark.parametrize(
    ("unit", "series", "value", "gross"),
    [
        ("UVR", "UVR", "400.1234", "36011106"),  # 100,000 × 90% × 400.1234
        ("USD", "TRM", "4000.5", "360045000"),  # 100,000 × 90% × 4,000.5
    ],
)
def test_uvr_and_dollar_paper_convert_at_the_trade_dates_own_value(world, unit, series, value, gross):
    paper = world.discount_paper(unit=unit)
    load_text("rates", f"date,series,value\n2026-07-08,{series},300\n2026-07-10,{series},500")
    with refused("no-rate", f"no {series} for 2026-07-09"):
        world.paper_trade(paper, price=90)
    load_text("rates", f"date,series,value\n2026-07-09,{series},{value}")
    assert world.paper_trade(paper, price=90, quantity=100_000, settlement_date=date(2026, 7, 10)).gross == D(gross)


def test_a_missing_fixing_takes_the_nearest_earlier_one_and_the_page_says_so(world):
    floater = world.bond(index="DTF", coupon_rate=D(2))
    with refused("no-rate", "no DTF on or before 2026-01-09"):
        world.paper_trade(floater, yield_rate=10)
    load_text("rates", "date,series,value\n2026-01-09,DTF,10\n2026-07-06,DTF,8")
    trade = world.paper_trade(floater, yield_rate=0)
    assert trade.price == 122  # 12 at the previous fixing, then 10 at the current one
    page = signed_in(world.staff).get(trade.get_absolute_url()).text
    assert "DTF of 2026-07-06, the nearest before 2026-07-09" in page


@pytest.mark.article("MEC 2.5.1.2")
def test_spot_fixed_income_settles_from_today_to_five_open_days_on(world):
    bond = world.bond()
    assert world.paper_trade(bond).settlement_date == TODAY
    assert world.paper_trade(bond, settlement_date=date(2026, 7, 17), depository="EUROCLEAR").depository == "EUROCLEAR"
    for day, code in ((8, "bad-settlement-date"), (13, "closed-day"), (21, "bad-settlement-date")):
        with refused(code):
            world.paper_trade(bond, settlement_date=date(2026, 7, day))


@pytest.mark.article("CU 3.1.4")
@pytest.mark.parametrize(
    ("traded", "deadline"),
    [
        ("07-08 10:00:00", "10:30"),
        ("07-08 10:00:01", "13:00"),
        ("07-08 12:30:01", "16:00"),
        ("07-08 15:42:00", "17:00"),
        ("07-08 16:20:00", "17:00"),
        ("06-30 10:00:01", "11:45"),
    ],
)
def test_fixed_income_has_its_own_complementation_hours(world, traded, deadline):
    trade = world.paper_trade(world.bond(), traded_at=bogota(f"2026-{traded}"))
    assert trade.complement_by == bogota(f"2026-{traded[:5]} {deadline}")


@pytest.mark.article("CU 3.3.4")
def test_a_nominal_has_at_most_two_decimals(world):
    bond = world.bond()
    assert world.paper_trade(bond, quantity="1000.25").gross == D("1050.26")  # 1,000.25 × 105% = 1,050.2625
    with refused("bad-figure"):
        world.paper_trade(bond, quantity="1000.255")


@pytest.mark.article("CU 3.2.8")
def test_paper_whose_coupons_trade_apart_trades_whole_only_at_the_dcv_or_if_exempt(world):
    bond = world.bond(detachable=True)
    with refused("not-whole"):
        world.paper_trade(bond)
    assert world.paper_trade(bond, depository="DCV").pk
    assert world.paper_trade(world.bond(detachable=True, tax_exempt=True)).pk


@pytest.mark.article("CU 3.3.2")
@pytest.mark.parametrize(
    ("terms", "trade", "good", "bad"),
    [
        ({"issue_date": TODAY}, {}, 100, 101),
        ({"issue_date": TODAY, "in_advance": True}, {"settlement_date": date(2026, 7, 10)}, 100, 99),
        ({"issue_date": date(2026, 7, 10)}, {"settlement_date": date(2026, 7, 10)}, 100, 99),
        ({"in_advance": True}, {}, 99, 100),
        ({"coupon_rate": None}, {}, 90, 100),
        ({"issue_date": TODAY}, {"premium": True}, 99, 100),
        ({}, {}, 105, 100),
        ({"issue_date": TODAY}, {"settlement_date": date(2026, 7, 10)}, "100.03", 100),
    ],
)
def test_a_primary_trades_price_follows_from_its_dates(world, terms, trade, good, bad):
    bond = world.bond(primary_market=True, **terms)
    assert world.paper_trade(bond, market="primary", price=good, **trade).gross == D(good) * 1_000_000
    with refused("bad-primary-price"):
        world.paper_trade(bond, market="primary", price=bad, **trade)


@pytest.mark.article("CU 3.3.2")
def test_a_primary_trade_is_by_price_and_only_where_the_security_allows(world):
    closed = world.bond()
    open_ = world.bond(primary_market=True)
    with refused("no-primary"):
        world.paper_trade(closed, market="primary")
    with refused("no-price"):
        world.paper_trade(open_, market="primary", yield_rate=10)


@pytest.mark.article("MEC 1.1.4.2")
def test_a_trade_made_off_the_system_exists_once_the_other_firm_consents(world):
    buyer = signed_in(world.clerks["003"])
    seller = signed_in(world.clerks["017"])
    form = {"mnemonic": world.discount_paper().mnemonic, "buyer": "003", "seller": "017", "quantity": "1000000"}
    form |= {"yield_rate": "25", "market": "registered", "key": "k"}
    page = buyer.post("/register/", form).url
    assert buyer.post("/register/", form).url == page  # a second click files nothing new
    assert not Trade.objects.exists()
    assert "800,000.00" in seller.get(page).text  # 1,000,000 ÷ 1.25
    assert "Registration of a trade" in seller.get("/").text
    assert signed_in(world.clerks["024"]).get(page).status_code == 404
    for _click in range(2):
        seller.post(f"{page}decide/", {"accept": ""})
    trade = Trade.objects.get()
    assert (trade.market, trade.gross, trade.complement_by) == ("registered", 800_000, bogota("2026-07-09 17:15"))


def test_a_cross_is_registered_at_once_and_a_firm_registers_only_its_own_trades(world):
    clerk = world.clerks["003"].actor
    paper = {"mnemonic": world.bond().mnemonic, "price": 100}
    assert ask_registration(by=clerk, entry=world.entry(seller="003", **paper)).state == "approved"
    with refused("other-firm"):
        ask_registration(by=clerk, entry=world.entry(buyer="024", **paper))
    with refused("shares-not-registered"):
        ask_registration(by=clerk, entry=world.entry())
    with at("2026-07-09 17:01"), refused("out-of-hours"):
        ask_registration(by=clerk, entry=world.entry(**paper))
    reader = world.key("003", Faculty.COMPLEMENT).actor
    with refused("no-faculty"):
        ask_registration(by=reader, entry=world.entry(**paper))


def test_consent_is_to_the_value_that_was_shown(world):
    load_text("rates", "date,series,value\n2026-07-09,UVR,400")
    entry = world.entry(mnemonic=world.bond(unit="UVR").mnemonic, price=100)
    request = ask_registration(by=world.clerks["003"].actor, entry=entry)
    load_text("rates", "date,series,value\n2026-07-09,UVR,401")
    with refused("value-changed"):
        accept_request(by=world.clerks["017"].actor, request=request)
    assert Request.objects.get().state == "consent"


@pytest.mark.article("CU 3.2.7", "CU 3.5.1")
def test_a_purchase_splits_by_the_issues_minimum_and_multiple_and_a_sale_never(world):
    trade = world.paper_trade(world.bond(minimum=D(5_000_000), multiple=D(1_000_000)), buyer="003", seller="003")
    for first in (4_000_000, 5_500_000):
        with refused("bad-fraction"):
            world.complement(trade, "buy", (ANA, first), (BETO, 100_000_000 - first))
    assert world.complement(trade, "buy", (ANA, 5_000_000), (BETO, 95_000_000)).created
    with refused("split-sale"):
        world.complement(trade, "sell", (ANA, 5_000_000), (BETO, 95_000_000))


@pytest.mark.article("CU 3.3.5")
def test_second_market_paper_goes_only_to_authorised_investors(world):
    with refused("bad-mnemonic", "begins with S"):
        world.bond(second_market=True)
    trade = world.paper_trade(world.bond("SBONO", second_market=True))
    with refused("not-authorised"):
        world.complement(trade, "buy", ANA)
    world.complement(trade, "sell", CARLA)
    world.client("003", ANA, "Ana Muñoz", authorised_investor=True)
    assert world.complement(trade, "buy", ANA).created


@pytest.mark.article("CU 3.9.3")
def test_a_tes_mnemonic_must_agree_with_its_terms(world):
    assert world.bond("TFIT02090128").strip == ""
    assert world.bond("TFIC02090128", coupon_rate=None).strip == "coupon"
    for mnemonic in ("TFIT02100128", "TUVT02090128"):
        with refused("bad-mnemonic"):
            world.bond(mnemonic)
    with refused("bad-terms"):
        world.bond("TFIP02090128")


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"maturity_date": date(2026, 1, 9)}, "maturity_date"),
        ({"issue_date": None}, "issue_date"),
        ({"coupon_months": None}, "coupon_months"),
        ({"coupon_rate": None, "coupon_months": 6}, "coupon_rate"),
        ({"day_basis": None}, "day_basis"),
        ({"compounding": "reinvested", "rate_months": 12}, "rate_months"),
        ({"amortisations": "2027-01-10=50"}, "amortisations"),
        ({"amortisations": "2027-01-09=100"}, "amortisations"),
        ({"amortisations": "2027-01-09=50 2028-01-09=40"}, "amortisations"),
        ({"rate_steps": "next year, 12"}, "rate_steps"),
        ({"first_coupon_date": date(2029, 1, 9)}, "first_coupon_date"),
    ],
)
def test_impossible_terms_are_refused(world, terms, field):
    with refused("bad-terms", field=field):
        world.bond(**terms)


def test_a_traded_securitys_terms_are_final(world):
    bond = world.bond("BONO")
    world.bond("BONO", coupon_rate=D(11))
    world.paper_trade(bond)
    with refused("terms-are-final"):
        load_text("securities", f"mnemonic,issuer_nit,kind,coupon_rate\nBONO,{ISSUER},bond,12")


def test_the_calculator_shows_the_figures_and_the_flows_as_table_and_chart(world):
    asked = {"security": world.bond().mnemonic, "settlement_date": "2026-07-09", "yield_rate": "0", "nominal": "1000"}
    page = signed_in(world.clerks["003"]).get("/calculator/", asked).text
    # At a yield of zero: dirty 10 + 110, less 5 accrued in half a year, is 115 clean; 1,000 × 120% is the gross.
    for figure in ("120.000000", "5.000000", "115.000000", "1,200.00", "110.000000", "<svg", "2028-01-09"):
        assert figure in page
    unlisted = {
        "issue_date": "2026-07-09",
        "maturity_date": "2027-07-09",
        "settlement_date": "2026-07-09",
        "price": "80",
    }
    assert "25.000000" in signed_in(world.staff).get("/calculator/", unlisted).text
    assert "Give a yield or a price" in signed_in(world.staff).get("/calculator/", unlisted | {"price": ""}).text


def test_the_price_command_needs_no_database(tmp_path, capfd):
    file = tmp_path / "bonds.csv"
    header = (
        "id,issue_date,maturity_date,coupon_rate,coupon_months,day_basis,index,index_rate,settlement_date,yield,price\n"
    )
    file.write_text(
        f"{header}A,2026-01-09,2027-01-09,,,,,,2026-01-09,,80\nB,2026-01-09,2027-01-09,2,12,360,DTF,8,2026-01-09,10,"
    )
    call_command("price", file)
    assert [line.split(",")[:5] for line in capfd.readouterr().out.splitlines()[1:]] == [
        ["A", "80.000000", "0.000000", "80.000000", "25.000000"],
        ["B", "100.000000", "0.000000", "100.000000", "10.000000"],
    ]
    file.write_text(f"{header}B,2026-01-09,2027-01-09,2,12,360,DTF,,2026-01-09,10,")
    with pytest.raises(SystemExit):
        call_command("price", file)
    assert "row 2, column index_rate: The bond needs the DTF of 2026-01-09" in capfd.readouterr().err


def test_a_slip_in_a_trades_figures_is_refused_or_draws_a_warning(world):
    bond = world.bond(minimum=D(1000), multiple=D(1000))
    for terms in ({"mnemonic": bond.mnemonic, "price": "0.985"}, {"price": 2, "yield_rate": 190}):
        with refused("no-yield"):
            world.trade(**terms)
    entry = world.entry(mnemonic=bond.mnemonic, quantity=1500, price=98, yield_rate=75)
    outcome = register_trades(by=SYSTEM, entries=[entry])
    assert [warning.code for warning in outcome.warnings] == ["odd-lot", "other-yield", "doubtful-yield"]


def test_an_exported_trade_made_by_yield_is_still_one_in_another_register(world):
    world.paper_trade(world.bond(), yield_rate="9.123")
    (row,) = report("trades")
    copied_row = row | {"reference": "COPY"}
    copy = "".join(writer.csv_chunks(list(row), [copied_row.values()]))
    trade = load_text("trades", copy).created[0]
    assert (trade.by_yield, trade.yield_rate, trade.price) == (True, D("9.123"), row["price"])


def test_emptying_a_field_on_the_form_empties_it(world):
    bond = world.bond(minimum=D(1000))
    browser = signed_in(world.staff)
    address = f"/securities/{bond.mnemonic}/edit/"
    form = {name: value for name, value in browser.get(address).context["form"].initial.items() if value}
    browser.post(address, form | {"minimum": "", "why": "It has none"})
    world.approve(Request.objects.get())
    bond.refresh_from_db()
    assert (bond.minimum, bond.coupon_rate) == (None, 10)
