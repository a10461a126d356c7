"""Each action that one person may do up to a threshold, or near the last price, waits for a second beyond it."""

from datetime import date
from functools import partial

import pytest

from exchange.core.access import Faculty
from exchange.listings.models import Distress, Security
from exchange.market.models import IndexRange, Price, Rate
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from exchange.workflow.services import accept_request
from settlement.clearing.models import Participant
from settlement.day.cycles import close_day, settle_day
from settlement.futures.models import Close, Future
from settlement.guarantees.collateral import pledge_in_general
from settlement.payments.models import Default, Payment
from tests.forms.test_controls import send_file, waiting
from tests.forms.test_loads import preview, upload
from tests.forms.users import User, latest_request
from tests.world import DUE, ISSUER, NOON, TODAY, D, at, held, load_text, refused, report

pytestmark = pytest.mark.article("CU 3.1.11")

TRADES = "reference,traded_at,mnemonic,buyer,seller,quantity,price"
FUTURES = "reference,traded_at,underlying,code,buyer,seller,contracts,price"


@pytest.fixture
def priced(world):
    load_text("prices", "date,mnemonic,price\n2026-07-08,PETROANDE,2000")


def enter_price(staff, price, **typed):
    return staff.open("price-add").press("Save", mnemonic="PETROANDE", price=price, why="Cierre", **typed)


def todays_price():
    return Price.objects.filter(day=TODAY).values_list("price", flat=True).first()


@pytest.mark.example("load-securities", "request:security-register")
def test_a_one_row_file_lists_a_security_only_with_the_legal_representative(world):
    request = send_file(world, "securities", f"mnemonic,issuer_nit,kind\nNUEVA,{ISSUER},share")
    assert not Security.objects.filter(mnemonic="NUEVA").exists()
    with refused("second-person"):
        accept_request(by=world.staff.actor, request=request)
    User(world.legal).approve(request)
    assert world.trade(mnemonic="NUEVA").gross == 10_000_000


@pytest.mark.example("issuer-distress", "request:distress")
def test_an_issuers_collapse_annuls_nothing_until_it_is_approved(world, staff):
    trade = world.trade(kind="term", settlement_date=date(2026, 8, 10))
    staff.open(trade.security.issuer).click("Record distress").press("Save", kind="winding-up", reason="Auto 3")
    assert "are annulled, for good" in staff.sees
    assert (Trade.objects.get().annulled_at, Distress.objects.count()) == (None, 0)
    User(world.legal).approve(latest_request())
    assert Trade.objects.get().annulled_at == NOON


def test_small_steps_in_a_price_do_not_add_up_to_a_large_one(priced, staff):
    enter_price(staff, 2200)  # 10% above yesterday's
    assert (todays_price(), waiting()) == (2200, 0)
    enter_price(staff, 2201)
    assert (todays_price(), waiting()) == (2200, 1)
    assert "goes from 2,000 to 2,201" in staff.sees


def test_an_old_price_takes_two_however_near_it_is(world, staff):
    load_text("prices", "date,mnemonic,price\n2026-07-06,PETROANDE,2000")
    enter_price(staff, 2001, day=date(2026, 7, 7))
    assert "older than the last open day" in staff.sees
    assert Price.objects.count() == 1


def test_the_days_ordinary_market_data_need_one_person(world, priced):
    load_text("rates", "date,series,value\n2026-07-08,TRM,4000")
    load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-08,0,30,9,0.2")
    for kind, text in (
        ("prices", "date,mnemonic,price\n2026-07-09,PETROANDE,1990"),
        ("rates", "date,series,value\n2026-07-09,TRM,4012\n2026-07-10,TRM,4020"),
        ("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-09,0,30,9.1,0.3"),
    ):
        preview(world.staff, kind, file=upload(text)).press("Confirm and load")
    assert (todays_price(), Rate.objects.count(), IndexRange.objects.count(), waiting()) == (1990, 3, 2, 0)


def test_a_deviation_cannot_do_what_the_rate_may_not(world):
    load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-08,0,30,9,0.2")
    staff = preview(world.staff, "yield-index", pasted="date,from_days,to_days,rate,deviation\n2026-07-09,0,30,9,2")
    assert "goes from 9.2 to 11" in staff.sees


def test_the_approver_sees_the_doubt_that_the_filer_saw(world, priced):
    request = send_file(world, "prices", "date,mnemonic,price\n2026-07-09,PETROANDE,20000")
    assert "20,000, against 2,000" in User(world.legal).open(request).sees
    assert todays_price() is None


@pytest.mark.example("load-trades", "request:trades")
def test_trades_above_50_000_million_in_a_day_wait(world):
    first = f"{TRADES}\nT1,2026-07-09 10:05,PETROANDE,003,017,25000000,2000"
    preview(world.staff, "trades", file=upload(first)).press("Confirm and load")
    request = send_file(world, "trades", f"{TRADES}\nT2,2026-07-09 10:06,PETROANDE,003,017,1,2000")
    assert Trade.objects.count() == 1
    User(world.legal).approve(request)
    assert Trade.objects.get(reference="T2").number == "20260709-00002"  # no preview took a number


@pytest.mark.example("load-futures", "request:futures", "futures-close", "request:futures-close")
def test_large_futures_and_a_far_close_wait_and_the_close_lapses_with_its_day(world, staff):
    request = send_file(world, "futures", f"{FUTURES}\nF1,2026-07-09 10:05,TRM,AG3,003,017,2501,4000")
    assert not Future.objects.exists()
    User(world.legal).approve(request)
    assert Future.objects.get().gross == 50_020_000_000  # 2,501 × 5,000 × 4,000

    world.change_rule("controls.price-move", TODAY, "1")
    close = partial(staff.press, "Save", underlying="TRM", code="AG3", why="Cierre")
    staff.open("futures-close")
    close(price="4041")
    assert not Close.objects.exists()
    with at("2026-07-10 09:00"), refused("request-closed"):
        accept_request(by=world.legal.actor, request=latest_request())
    User(world.legal).approve(latest_request())
    assert Close.objects.values_list("day", "price").get() == (TODAY, 4041)


@pytest.mark.example("futures-guarantee", "request:futures-guarantee")
def test_a_large_futures_guarantee_waits(world, staff):
    staff.open("futures-guarantee").press("Save", member="003", amount="500,000,001", why="Extracto")
    assert held() == {}
    User(world.legal).approve(latest_request())
    assert held() == {("003", None, "COP"): 500_000_001}


@pytest.mark.example("payment-add", "request:payment-record")
def test_a_large_payment_frees_nothing_until_it_is_approved_and_the_close_waits_for_it(world):
    world.give("017", "PETROANDE", 3_000_000)
    world.deal("017", "003", quantity=3_000_000)  # 6,000 million
    with at("2026-07-14 17:30"):
        settle_day(DUE)
        User(world.staff).open("control").click("Payment").press("Save", why="Extracto")
        assert not Payment.objects.exists()
        with refused("payments-waiting"):
            close_day(DUE)
        User(world.legal).approve(latest_request())
        close_day(DUE)
    assert held() == {("003", None, "PETROANDE"): 3_000_000}
    assert not Default.objects.exists()


@pytest.mark.example("general-release", "request:general-release")
def test_a_large_general_guarantee_goes_back_only_with_two(world, staff):
    world.give("003", "COP", 10**9)
    pledge_in_general(by=world.staff.actor, member="003", asset="COP", quantity=D(10**9), key="g")
    staff.open("general-guarantees").click("Release").press("Release", why="Carta de la firma")
    assert report("holdings")[0]["pledged"] == 10**9
    User(world.legal).approve(latest_request())
    assert report("holdings")[0]["pledged"] == 0


def test_a_participant_is_barred_at_once_and_let_back_by_two(world, staff):
    load_text("participants", "member,kind\n003,general")
    staff.open("participant-edit", "003").press("Save", active=False)
    staff.open("participant-edit", "003").press("Save", active=True, why="Acta 3")
    assert (Participant.objects.get().active, waiting()) == (False, 1)


def test_a_firms_request_is_approved_within_the_firm_alone(world):
    setter = world.key("003", Faculty.LIMITS, Faculty.TRADE)
    user = User(setter).open("operator-limit").press("Save", operator=setter.code, daily=9)
    user.open("operator-limit").press("Save", operator=setter.code, daily=900, why="Más cupo")
    outsiders = {"unknown": world.key("017", Faculty.ADMINISTER), "no-faculty": world.legal, "second-person": setter}
    for code, outsider in outsiders.items():
        with refused(code):
            accept_request(by=outsider.actor, request=latest_request())
    assert Request.objects.get().state == "decision"
