"""Each kind of file, from the list of files through its preview to its confirmation."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from brokers.aml.models import Case
from exchange.core.tabular import writer
from exchange.listings.models import Issuer, Security
from exchange.market.models import IndexRange, Price, Rate
from exchange.members.models import Financials, Member
from exchange.trades.models import Trade
from settlement.futures.models import Future
from settlement.guarantees.models import Pledge
from settlement.iso20022.models import Break
from tests.brokers.test_watchlists import UN, sdn
from tests.forms.users import Program, User
from tests.world import ANA, BETO, CARLA, ISSUER, TODAY, D, client_of, held, liquidations, nothing_changes


def upload(data):
    return SimpleUploadedFile("datos", data if isinstance(data, bytes) else data.encode())


def preview(operator, kind, **typed):
    user = User(operator).open("files")
    assert f'href="/files/load/{kind}/"' in user.page.response.text
    user.open(f"load-{kind}")
    with nothing_changes():
        user.press("Preview", **typed)
    assert "nothing is saved until you confirm" in user.sees
    return user


def load(operator, kind, text, **typed):
    return preview(operator, kind, file=upload(text), **typed).press("Confirm and load")


def load_by_two(world, kind, text, **typed):
    return preview(world.staff, kind, file=upload(text), **typed).asks("Send the request")


def suspects():
    return [case.client for case in Case.objects.all()]


@pytest.mark.example("load-members")
def test_members_are_loaded(world):
    staff = load_by_two(world, "members", "code,name,nit\n045,Andina Valores,900123456-8")
    assert Member.objects.get(code="045").nit == "900123456-8"
    assert "Andina Valores" in staff.sees


@pytest.mark.example("load-issuers", "load-securities")
def test_an_issuer_is_loaded_and_then_its_bond(world):
    load(world.staff, "issuers", "nit,name\n900123456-8,Cementos del Sur")
    header = "mnemonic,issuer_nit,kind,issue_date,maturity_date,coupon_rate,coupon_months,day_basis"
    load_by_two(world, "securities", f"{header}\nBCEM28,900123456-8,bond,2026-01-09,2028-01-09,11.75,12,360")

    bond = Security.objects.get(mnemonic="BCEM28")
    assert (bond.issuer.name, bond.coupon_rate) == ("Cementos del Sur", D("11.75"))
    assert Issuer.objects.get(nit=ISSUER).name == "Petróleos del Ande"


@pytest.mark.example("load-clients")
def test_clients_are_loaded_from_a_workbook(world):
    workbook = writer.xlsx(["document_type", "document_number", "name"], [["CC", "1990000009", "Nora Vélez"]])
    load(world.clerks["017"], "clients", workbook)
    assert (client_of("1990000009").name, client_of("1990000009").member.code) == ("Nora Vélez", "017")


@pytest.mark.example("load-trades", "load-complementations")
def test_a_trade_is_loaded_and_its_complementation_pasted(world):
    header = "reference,traded_at,mnemonic,buyer,seller,quantity,price"
    load(world.staff, "trades", f"{header}\nT1,2026-07-09 10:05,PETROANDE,003,017,5000,2000")
    trade = Trade.objects.get()
    world.complement(trade, "sell", "own")

    cells = f"trade\tside\tdocument_number\tquantity\tcommission_percent\r\nT1\tbuy\t{ANA}\t5.000\t0,33\r\n"
    preview(world.clerks["003"], "complementations", pasted=cells).press("Confirm and load")

    (purchase,) = liquidations(trade, "buy")
    assert purchase.total == 10_039_270  # 10,000,000 + 33,000 of commission + 6,270 of VAT


@pytest.mark.example("load-holdings", "load-statement")
def test_holdings_are_loaded_and_a_statement_shows_where_they_differ(world):
    header = "member,document_number,asset,quantity"
    load_by_two(world, "holdings", f"{header}\n017,{CARLA},PETROANDE,9000")
    assert held() == {("017", CARLA, "PETROANDE"): 9000}

    load(world.staff, "statement", f"{header}\n017,{CARLA},PETROANDE,8000")
    assert Break.objects.values_list("ours", "theirs").get() == (9000, 8000)
    assert held() == {("017", CARLA, "PETROANDE"): 9000}


@pytest.mark.example("load-pledges")
def test_pledges_are_loaded(world):
    trade = world.deal("017", "003", kind="term", settlement_date=date(2026, 8, 10))
    world.give("003", "COP", 5_000_000)
    load(world.staff, "pledges", f"trade,side,asset,quantity\n{trade.reference},buy,COP,3200000")
    assert Pledge.objects.values_list("side__trade", "side__direction", "quantity").get() == (
        trade.pk,
        "buy",
        3_200_000,
    )


@pytest.mark.example("load-participants", "load-cleared-assets")
def test_the_clearing_houses_registers_are_loaded(world):
    load_by_two(world, "participants", "member,kind,limit\n003,general,50000000000")
    load_by_two(world, "cleared-assets", "mnemonic,fluctuation\nPETROANDE,12.5")

    program = Program(world.staff)
    (participant,) = program.get("api:participants")["results"]
    (asset,) = program.get("api:cleared-assets")["results"]
    assert (participant["member"], participant["kind"]) == ("003", "general")
    assert (asset["mnemonic"], D(asset["fluctuation"])) == ("PETROANDE", D("12.5"))


@pytest.mark.example("load-futures")
def test_futures_are_loaded(world):
    header = "reference,traded_at,underlying,code,buyer,seller,contracts,price"
    load(world.staff, "futures", f"{header}\nF1,2026-07-09 10:05,TRM,AG3,003,017,10,4100.5")
    assert Future.objects.get().gross == 205_025_000  # 10 × 5,000 × 4,100.5


@pytest.mark.example("load-financials")
def test_members_figures_are_loaded(world):
    load_by_two(world, "financials", "member,month,terminals\n003,2026-06-30,5")
    assert Financials.objects.values_list("month", "terminals").get() == (date(2026, 6, 1), 5)


@pytest.mark.example("load-rates")
def test_rates_are_loaded_from_a_file_that_does_not_name_its_series(world):
    load_by_two(world, "rates", "date,value\n2026-07-09,4012.35", series="TRM")
    assert Rate.objects.values_list("series", "day", "value").get() == ("TRM", TODAY, D("4012.35"))


@pytest.mark.example("load-prices")
def test_prices_are_checked_again_with_another_spelling_and_loaded_so(world):
    typed = {"mnemonic": "PETROANDE", "decimal": "point", "dates": "month-first"}
    staff = preview(world.staff, "prices", file=upload("date;price\n03/06/2026;2.190"), **typed)
    with nothing_changes():
        staff.press("Check again", decimal="comma", dates="day-first")
    staff.asks("Send the request")
    assert Price.objects.values_list("day", "price").get() == (date(2026, 6, 3), 2190)


@pytest.mark.example("load-yield-index")
def test_the_yield_index_is_loaded(world):
    load_by_two(world, "yield-index", "date,from_days,to_days,rate,deviation\n2026-07-09,0,30,9.01,0.22")
    assert IndexRange.objects.values_list("to_days", "rate", "deviation").get() == (30, D("9.01"), D("0.22"))


@pytest.mark.article("CU 2.2.3.3")
@pytest.mark.example("load-ofac", "load-ofac-aliases")
def test_the_ofac_list_and_its_aliases_are_loaded_and_screened(world):
    load(world.staff, "ofac", sdn((1, "OTRA, Persona", f"Cedula No. {ANA} (Colombia).")))
    assert suspects() == [client_of(ANA)]

    load(world.staff, "ofac-aliases", '1,9,"aka","RIOS, Beto",-0- ')
    assert set(suspects()) == {client_of(ANA), client_of(BETO)}


@pytest.mark.example("load-un")
def test_the_un_list_is_loaded_and_screened(world):
    load(world.staff, "un", UN)
    assert suspects() == [client_of(BETO)]


@pytest.mark.example("load-watchlist")
def test_a_firms_own_list_is_loaded_and_screened(world):
    load(world.officer, "watchlist", "Nombre;Documento\nAlguien;1.990.000.001")
    assert suspects() == [client_of(ANA)]
