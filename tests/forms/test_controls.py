"""Nobody moves a large sum or grants a right alone. Each test goes through the form, and then checks the money."""

import hashlib
from datetime import date

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from exchange.auditlog.models import Disclosure
from exchange.controls import kinds
from exchange.controls.models import SoleAct
from exchange.core.access import Faculty
from exchange.market.models import Price
from exchange.members.models import Member
from exchange.membership.models import Measure
from exchange.membership.standing import Standings
from exchange.trades.models import Trade
from exchange.workflow.models import Document, Request
from exchange.workflow.services import accept_request
from settlement.futures.models import Future
from settlement.guarantees.models import Pledge
from settlement.ledger.models import Entry
from tests.forms.test_loads import preview, upload
from tests.forms.users import User, latest_request
from tests.world import CARLA, NOON, TODAY, D, at, content, held, load_text, refused, side_of, signed_in

pytestmark = pytest.mark.article("CU 3.1.11")

HUGE = 900_000 * 10**6
MILLION = 10**6
ANDINA = "code,name,nit\n045,Andina Valores,900123456-8"


def move(user, kind, quantity, **values):
    values = {"member": "003", "asset": "COP", "memo": "Sebra 77"} | values
    return user.open("movement-add").press("Save", kind=kind, quantity=quantity, **values)


def cash():
    return held().get(("003", None, "COP"), 0)


def waiting():
    return Request.objects.filter(state__in=Request.OPEN).count()


def send_file(world, kind, text, **typed):
    preview(world.staff, kind, file=upload(text), **typed).press("Send the request", why="Acta 12")
    return latest_request()


@pytest.mark.example("movement-add", "request:movement")
def test_900_000_million_are_deposited_and_withdrawn_only_with_a_note_and_a_second_person(world, staff):
    for kind, before, after in (("deposit", 0, HUGE), ("withdrawal", HUGE, 0)):
        typed = {"kind": kind, "member": "003", "asset": "COP", "quantity": HUGE}
        assert "required" in staff.open("movement-add").is_refused("Save", **typed)
        move(staff, kind, HUGE)
        assert cash() == before
        assert "You filed it, so a colleague must decide it" in staff.sees
        with refused("second-person"):
            accept_request(by=world.staff.actor, request=latest_request())

        legal = User(world.legal).open(latest_request())
        assert "of 900,000,000,000 COP, in the account of 003" in legal.sees
        assert f"Available {before:,}.00 {after:,}.00" in legal.sees
        assert "Sebra 77" in legal.sees
        legal.press("Approve")
        assert cash() == after
    assert list(Entry.objects.values_list("memo", flat=True)) == ["Sebra 77"] * 2
    assert not SoleAct.objects.exists()


def test_a_persons_day_counts_against_the_threshold_in_both_directions(world, staff):
    move(staff, "deposit", 300 * MILLION)
    move(staff, "withdrawal", 200 * MILLION)  # 500 million so far, which is the threshold itself
    assert (cash(), waiting()) == (100 * MILLION, 0)

    move(staff, "deposit", "0.01")
    assert (cash(), waiting()) == (100 * MILLION, 1)
    assert "With the $500,000,000.00 done earlier today" in staff.sees

    move(User(world.key(None, Faculty.OPERATIONS)), "deposit", 7)
    with at("2026-07-10 09:00"):
        move(User(world.staff), "deposit", 500 * MILLION)
    assert (cash(), waiting()) == (600 * MILLION + 7, 1)
    assert "Withdrawal of 200,000,000 COP" in User(world.legal).open("requests").click("Done by one person").sees


def test_a_file_counts_in_the_same_day_as_the_form(world, staff):
    move(staff, "deposit", 400 * MILLION)
    staff = preview(world.staff, "holdings", file=upload(f"member,asset,quantity\n017,COP,{101 * MILLION}"))
    assert "With the $400,000,000.00 done earlier today, $101,000,000.00 is above" in staff.sees


def test_the_threshold_is_a_dated_rule(world, staff):
    world.change_rule("controls.movements", TODAY, "0")
    move(staff, "deposit", 1)
    assert (cash(), waiting()) == (0, 1)


def test_shares_count_at_their_price_and_take_two_without_one(world, staff):
    move(staff, "deposit", 1, asset="PETROANDE")
    assert "Its value in pesos is not known" in staff.sees

    load_text("prices", "date,mnemonic,price\n2026-07-08,PETROANDE,2000")
    move(staff, "deposit", 250_001, asset="PETROANDE")  # 500,002,000
    move(staff, "deposit", 250_000, asset="PETROANDE")
    assert (held(), waiting()) == ({("003", None, "PETROANDE"): 250_000}, 2)


@pytest.mark.parametrize(("quantity", "requests", "deposited"), [(400 * MILLION, 0, 400 * MILLION), (HUGE, 1, 0)])
def test_a_second_click_does_nothing_more(staff, quantity, requests, deposited):
    typed = {"kind": "deposit", "member": "003", "asset": "COP", "quantity": quantity, "memo": "Sebra 77"}
    submission = staff.open("movement-add").page.submission("Save", typed)
    first = staff.browser.post(submission.address, submission.data)
    second = staff.browser.post(submission.address, submission.data)
    assert first["Location"] == second["Location"]
    assert (cash(), waiting()) == (deposited, requests)


def test_the_same_action_is_not_filed_again_while_it_waits_and_is_approved_once(world, staff):
    move(staff, "deposit", HUGE)
    move(staff, "deposit", HUGE)
    assert waiting() == 1
    for _click in range(2):
        accept_request(by=world.legal.actor, request=latest_request())
    assert cash() == HUGE


def test_what_is_impossible_is_refused_on_the_form_and_what_becomes_so_at_the_approval(world, staff):
    typed = {"kind": "withdrawal", "member": "003", "asset": "COP", "quantity": HUGE, "memo": "Sebra 77"}
    assert "short by" in staff.open("movement-add").is_refused("Save", **typed)

    world.give("003", "COP", HUGE)
    move(staff, "withdrawal", HUGE)
    world.give("003", "COP", 1, kind="withdrawal")
    assert "The account is short by 1" in User(world.legal).open(latest_request()).sees
    with refused("overdrawn"):
        accept_request(by=world.legal.actor, request=latest_request())
    assert cash() == HUGE - 1


def test_a_number_typed_in_spanish_is_approved_unchanged_in_english(world):
    typed = {"kind": "deposit", "member": "003", "asset": "COP", "quantity": "600.000.000,5", "memo": "x", "key": "k"}
    signed_in(world.staff).post("/holdings/movement/", typed, headers={"Accept-Language": "es"})
    User(world.legal).approve(latest_request())
    assert cash() == D("600000000.50")


def test_a_firm_sees_nothing_of_the_exchanges_request_or_its_file(world):
    request = send_file(world, "holdings", f"member,document_number,asset,quantity\n017,{CARLA},PETROANDE,9000")
    for firm in ("003", "017"):
        clerk = signed_in(world.clerks[firm])
        assert clerk.get(request.get_absolute_url()).status_code == 404
        assert clerk.get(Document.objects.get().get_absolute_url()).status_code == 404


def test_the_filer_is_told_if_nobody_could_approve(world, staff):
    type(world.legal).objects.filter(pk=world.legal.pk).update(is_active=False)
    assert "Nobody else has a key that can approve it" in move(staff, "deposit", HUGE).page.response.text


@pytest.mark.example("load-members", "request:member-register")
def test_a_one_row_file_admits_a_member_only_once_the_legal_representative_has_seen_it(world):
    staff = preview(world.staff, "members", file=upload(ANDINA))
    assert "Any change takes a second person" in staff.sees
    assert "Say why" in staff.is_refused("Send the request")
    staff.press("Send the request", why="Acta 12")
    assert not Member.objects.filter(code="045").exists()
    colleague = world.key(None, Faculty.OPERATIONS)
    with refused("no-faculty"):
        accept_request(by=colleague.actor, request=latest_request())

    legal = User(world.legal).open(latest_request())
    assert "1 new, 0 changed, 0 already there" in legal.sees
    assert "2 045 Andina Valores 900123456-8" in legal.sees
    assert hashlib.sha256(ANDINA.encode()).hexdigest() in legal.sees
    assert content(legal.browser.get(legal.page.link("datos"))) == ANDINA.encode()
    legal.press("Approve")
    assert Member.objects.get(code="045").nit == "900123456-8"


def test_a_file_that_changes_nothing_needs_nobody(world):
    preview(world.staff, "members", pasted="code,name,nit\n003,Firm 003,992254257-5").press("Confirm and load")
    assert not Request.objects.exists()


def test_a_file_that_was_changed_on_the_server_is_not_loaded(world):
    request = send_file(world, "members", ANDINA)
    path = Document.objects.get().file.name
    default_storage.delete(path)
    default_storage.save(path, ContentFile(ANDINA.replace("045", "046").encode()))

    assert "no longer the one that was sent" in User(world.legal).open(request).sees
    with refused("file-changed"):
        accept_request(by=world.legal.actor, request=request)
    User(world.legal).open(request).press("Reject", note="Cambió")


def test_a_request_does_not_overwrite_what_changed_while_it_waited(world):
    request = send_file(world, "members", ANDINA)
    load_text("members", "code,name,nit\n045,Otra,900123456-8")
    with refused("changed-since"):
        accept_request(by=world.legal.actor, request=request)


@pytest.mark.example("load-holdings", "request:holdings")
def test_holdings_are_loaded_with_the_hints_of_their_preview_unless_they_have_moved(world):
    stale = send_file(world, "holdings", "member;asset;quantity\n003;COP;900.000.000")
    world.give("003", "COP", 5)
    with refused("changed-since"):
        accept_request(by=world.legal.actor, request=stale)

    request = send_file(world, "holdings", "member;asset;quantity\n003;PETROANDE;9.000", decimal="comma")
    User(world.legal).approve(request)
    assert held() == {("003", None, "COP"): 5, ("003", None, "PETROANDE"): 9000}


def test_a_long_file_is_shown_as_it_was_sent_and_loaded_at_its_approval(world, monkeypatch):
    monkeypatch.setattr(kinds, "LONGEST_PREVIEWED", 0)
    legal = User(world.legal).open(send_file(world, "members", ANDINA))
    assert "1 new, 0 changed" in legal.sees
    legal.press("Approve")
    assert Member.objects.filter(code="045").exists()


@pytest.mark.article("CU 4.3.1")
def test_a_tick_box_takes_own_account_trading_away_at_once_but_does_not_grant_it(world, staff):
    firm = Member.objects.get(code="003")
    staff.open(firm).click("Edit").press("Save", for_own_account=False)
    assert (Member.objects.get(code="003").for_own_account, waiting()) == (False, 0)

    assert "Say why" in staff.click("Edit").is_refused("Save", for_own_account=True)
    staff.press("Save", why="Resolución 5")
    assert (Member.objects.get(code="003").for_own_account, waiting()) == (False, 1)
    legal = User(world.legal).open(latest_request())
    assert "No Yes" in legal.sees
    legal.press("Approve")
    assert Member.objects.get(code="003").for_own_account


@pytest.mark.article("MEC 1.1.7.1")
@pytest.mark.example("measure-lift", "request:measure-lifting")
def test_a_suspension_is_lifted_only_by_two(world, staff):
    firm = Member.objects.get(code="003")
    Measure.objects.create(member=firm, kind="suspension", starts_at=NOON, reason="Quejas")

    staff.open(firm).click("Lift").press("Save", reason="Ya respondió")
    assert Standings().barring(firm, NOON)

    User(world.legal).approve(latest_request())
    assert not Standings().barring(firm, NOON)


@pytest.mark.example("general-add", "request:general-guarantee")
def test_staff_record_a_large_guarantee_from_outside_only_with_a_second_person(world, staff):
    staff.open("general-add").press("Save", member="017", asset="COP", quantity=HUGE, why="Sebra 78")
    assert not Pledge.objects.exists()

    User(world.legal).approve(latest_request())

    assert list(Pledge.objects.values_list("member__code", "quantity")) == [("017", HUGE)]


@pytest.mark.example("load-pledges", "request:pledges", "extra-add", "request:extra-guarantee")
def test_loading_a_large_pledge_and_lowering_a_demand_each_take_a_second_person(market, staff):
    trade = market.deal("017", "003", kind="term", settlement_date=date(2026, 8, 10))
    side = side_of(trade, "buy")
    request = send_file(market, "pledges", f"trade,side,asset,quantity\n{trade},buy,COP,{HUGE}")
    staff.open("extra-add", side.pk).press("Save", amount="250,000", reason="Volatile")
    staff.open("extra-add", side.pk).press("Save", amount="0", reason="Calm again")
    assert (Pledge.objects.count(), side.extras.last().amount) == (0, 250_000)

    User(market.legal).approve(request).approve(latest_request())

    assert (Pledge.objects.get().quantity, side.extras.last().amount) == (HUGE, 0)
    assert Disclosure.objects.filter(operator=market.legal, page=request.get_absolute_url()).exists()


def test_a_token_price_does_not_bring_a_large_trade_under_the_threshold(market):
    header = "reference,traded_at,mnemonic,buyer,seller,quantity,price"

    # 30 million shares are worth 60,000 million at the market's 2,000, whatever the file says.
    request = send_file(market, "trades", f"{header}\nT1,2026-07-09 10:05,PETROANDE,003,017,30000000,1")

    assert request.comparisons.get().amount == 60_000 * MILLION
    assert not Trade.objects.exists()


def test_one_contract_far_from_the_last_price_takes_a_second_person(world):
    header = "reference,traded_at,underlying,code,buyer,seller,contracts,price"
    load_text("futures", f"{header}\nF1,2026-07-09 10:05,TRM,AG3,003,017,10,4100")

    send_file(world, "futures", f"{header}\nF2,2026-07-09 10:06,TRM,AG3,003,017,1,41000")

    assert (Future.objects.count(), waiting()) == (1, 1)


def test_small_steps_over_two_days_do_not_add_up_to_a_large_move(world):
    load_text("prices", "date,mnemonic,price\n2026-07-07,PETROANDE,2000")
    preview(world.staff, "prices", file=upload("date,mnemonic,price\n2026-07-08,PETROANDE,2200")).press(
        "Confirm and load"
    )

    send_file(world, "prices", "date,mnemonic,price\n2026-07-09,PETROANDE,2420")  # 10% again, so 21% in all

    assert list(Price.objects.values_list("price", flat=True)) == [2200, 2000]
