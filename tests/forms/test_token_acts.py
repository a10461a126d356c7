"""What powerful tokens do is reviewed by a second person or, under a dated rule, approved first."""

import base64
from functools import partial

import pytest
from django.core.files.storage import default_storage
from django.db import InternalError, transaction

from exchange.core.access import STAFF, Faculty
from exchange.keys.models import Token, TokenAct
from exchange.keys.requests import AdministratorKey
from exchange.keys.token_acts import review_acts
from exchange.keys.tokens import revoke_token
from exchange.market.models import Price
from exchange.trades.models import Trade
from exchange.workflow.duties import still_open
from exchange.workflow.models import Document, Request, StoredComparison
from exchange.workflow.services import accept_request, waiting_for
from rueda.api.schema import openapi
from rueda.simulator.registers import blank_page
from settlement.day.cycles import settle_day
from settlement.netting.services import net_day
from settlement.payments.positions import debts
from tests.forms.users import User, latest_request
from tests.rueda.api.conftest import Program
from tests.world import (
    ANA,
    DUE,
    TODAY,
    D,
    at,
    broken_invariants,
    held,
    liquidations,
    load_text,
    nothing_changes,
    race,
    refused,
    side_of,
    signed_in,
    states,
)

pytestmark = pytest.mark.article("CU 3.1.11")
DEPOSIT = {"kind": "deposit", "member": "003", "asset": "COP", "quantity": "900000000000.05"}
TRADE = {"traded_at": "2026-07-09T10:05:00-05:00", "mnemonic": "PETROANDE", "buyer": "003", "seller": "017"}
PESOS = ("003", None, "COP")


def for_ana(trade):
    entry = {"trade": trade.number, "side": "buy", "document_number": ANA, "quantity": "5000"}
    return {"entries": [entry | {"commission_percent": "0.33"}]}


@pytest.fixture
def holding(world):
    world.change_rule("keys.api-second-person", TODAY, "yes")


class TestReview:
    def test_a_deposit_is_listed_once_with_what_was_sent_and_what_came_of_it(self, world):
        program = Program(world.staff, name="Tesorería")
        for _repeat in range(3):
            assert program.post("holdings/move/", DEPOSIT, "k1").status_code == 200
        act = TokenAct.objects.get()
        assert held() == {PESOS: D("900000000000.05")}
        assert (act.operator, act.sent, act.amount) == (world.staff, DEPOSIT, D("900000000000.05"))

        reviewer = User(world.legal)
        assert "Acts of API tokens to review: 1" in reviewer.open("home").sees
        assert "Acts of API tokens to review" not in User(world.staff).open("home").sees
        reviewer.open("token-acts").click("Record a movement of a holding")
        for text in ("Tesorería", world.staff.code, "deposit", "900,000,000,000.05", "/api/v1/holdings/move/"):
            assert text in reviewer.sees
        assert reviewer.page.html.xpath("//main//table//a[contains(@href, '/holdings/')]")

    def test_a_dry_run_a_refusal_and_a_routine_write_are_not_listed(self, world):
        clerk = Program(world.clerks["003"])
        trade = world.trade()
        clerk.done("complementations/", for_ana(trade) | {"dry_run": True})
        assert Program(world.staff).post("holdings/move/", DEPOSIT | {"kind": "withdrawal"}).status_code == 422
        clerk.done("clients/", {"entries": [{"document_type": "CC", "document_number": "1020304050", "name": "Sofía"}]})
        assert not TokenAct.objects.exists()

    def test_an_act_that_cannot_be_listed_is_not_done(self, world, monkeypatch):
        program = Program(world.staff)
        monkeypatch.setattr(TokenAct, "save", lambda *_arguments, **_options: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            program.post("holdings/move/", DEPOSIT)
        assert held() == {}

    def test_a_batchs_amount_leaves_out_what_was_already_there(self, world):
        program = Program(world.staff)
        first = TRADE | {"reference": "A1", "quantity": "5000", "price": "2000"}
        program.done("trades/", {"entries": [first]})
        program.done("trades/", {"entries": [first, first | {"reference": "A2", "quantity": "7"}]})
        program.done("holdings/", {"entries": [{"member": "017", "asset": "COP", "quantity": "12.50"}]})
        program.done("holdings/move/", DEPOSIT | {"asset": "PETROANDE", "quantity": "10"})
        amounts = TokenAct.objects.order_by("id").values_list("amount", flat=True)
        assert list(amounts) == [D(10_000_000), D(14_000), D("12.50"), None]

    def test_nobody_reviews_their_own_and_a_mixed_selection_saves_nothing(self, world):
        colleague = world.key(None, Faculty.OPERATIONS)
        for holder in (world.staff, colleague):
            Program(holder).done("holdings/move/", DEPOSIT)
        both = list(TokenAct.objects.values_list("pk", flat=True))
        with refused("second-person"):
            review_acts(by=world.staff.actor, act_ids=both)
        with refused("no-reason"):
            review_acts(by=world.legal.actor, act_ids=both, question=True, note=" ")
        with refused("unknown"):
            review_acts(by=world.officer.actor, act_ids=both)
        assert "Mark as reviewed" not in User(world.staff).open(TokenAct.objects.get(operator=world.staff)).sees

    def test_a_firms_act_stays_in_the_firm_and_its_administrator_sees_no_client(self, world, administrator):
        trade = world.trade()
        world.complement(trade, "sell", "own")
        Program(world.clerks["003"], name="Robot").done("complementations/", for_ana(trade))
        act = TokenAct.objects.get()
        assert liquidations(trade, "buy")[0].total == D("10039270.00")

        outsiders = [world.staff, world.legal, world.key(None, Faculty.SUPERVISE), world.clerks["017"]]
        for outsider in [*outsiders, world.key("003", Faculty.LIMITS)]:
            browser = signed_in(outsider)
            assert browser.get(act.get_absolute_url()).status_code == 404
            assert "Robot" not in browser.get("/token-acts/").text
        assert ANA in User(world.key("003", Faculty.COMPLEMENT)).open(act).sees
        administrator.open(act)
        assert "10,000,000.00" in administrator.sees
        assert ANA not in administrator.page.response.text
        administrator.press("Mark as reviewed")
        assert TokenAct.objects.get().state == "reviewed"

    def test_a_long_batch_is_shown_a_page_at_a_time(self, world):
        entries = [{"day": f"{year}-01-02", "series": "IPC", "value": "5.1"} for year in range(2002, 2027)]
        entries += [entry | {"series": series} for series in ("DTF", "IBR") for entry in entries]
        Program(world.staff).done("rates/", {"entries": entries})
        reviewer = User(world.legal).open(TokenAct.objects.get())
        assert "IBR" in reviewer.click("Next").sees
        assert "DTF" not in reviewer.sees

    def test_what_was_sent_and_answered_cannot_be_edited(self, world):
        Program(world.staff).done("holdings/move/", DEPOSIT)
        for change in ({"sent": {}}, {"answer": {}}, {"amount": 1}):
            with pytest.raises(InternalError), transaction.atomic():
                TokenAct.objects.update(**change)


@pytest.mark.example("token-acts-review")
def test_several_are_reviewed_at_once_and_one_is_questioned_until_it_is_answered(world, mailoutbox):
    holder = world.key(None, Faculty.OPERATIONS, email="holder@example.com")
    program = Program(holder)
    for pesos in ("1", "2", "5000"):
        program.done("holdings/move/", DEPOSIT | {"quantity": pesos})
    first, second, large = TokenAct.objects.order_by("id")
    reviewer = User(world.legal).open("token-acts").press("Mark as reviewed", act=[first.pk, second.pk])
    assert "5,000.00" not in reviewer.open("/token-acts/?state=reviewed").sees
    assert "2.00" not in reviewer.open(f"/token-acts/?least=3&route=holdings-move&start={TODAY}").sees

    reviewer.click("Record a movement of a holding").press("Question", note="Which transfer is this?")
    assert [letter.to for letter in mailoutbox] == [["holder@example.com"]]
    assert "Questioned acts of API tokens: 1" in User(holder).open("home").sees
    with refused("no-reason"):
        review_acts(by=world.legal.actor, act_ids=[large.pk])
    reviewer.press("Mark as reviewed", note="SEBRA 7731")

    assert set(TokenAct.objects.values_list("state", "reviewed_by")) == {("reviewed", world.legal.pk)}
    assert "Which transfer is this?" in reviewer.open(f"{large.get_absolute_url()}?tab=history").sees
    assert held() == {PESOS: D(5003)}


class TestApprovingWithAToken:
    def test_ones_own_token_is_not_a_second_person(self, world):
        both = world.key(None, *STAFF)
        request = world.ask(AdministratorKey, "003", by=both, name="Adela", document_type="CC", document_number="7001")
        assert Program(both).post(f"requests/{request.pk}/accept/").json()["code"] == "second-person"

    def test_the_filer_cannot_review_a_colleagues_token_approving_the_request(self, world):
        request = world.ask(AdministratorKey, "003", name="Adela", document_type="CC", document_number="7001")
        User(world.staff).meet_checklist(request)
        Program(world.legal).done(f"requests/{request.pk}/accept/")
        act = TokenAct.objects.get()
        for one_of_the_two in (world.staff, world.legal):
            with refused("second-person"):
                review_acts(by=one_of_the_two.actor, act_ids=[act.pk])
        assert review_acts(by=world.key(None, Faculty.OPERATIONS).actor, act_ids=[act.pk]) == 1

    def test_under_the_rule_it_waits_for_someone_who_is_neither(self, world, holding):
        request = world.ask(AdministratorKey, "003", name="Adela", document_type="CC", document_number="7001")
        User(world.staff).meet_checklist(request)
        assert Program(world.legal).post(f"requests/{request.pk}/accept/").status_code == 202
        call = latest_request()
        with refused("no-faculty"):
            accept_request(by=world.staff.actor, request=call)
        User(world.key(None, Faculty.OPERATIONS)).approve(call)
        request.refresh_from_db()
        assert (request.state, request.closed_by) == ("approved", world.legal)

    def test_a_payment_approved_by_token_is_listed_with_its_amount(self, world):
        world.deal("017", "003")
        paid = {"day": str(DUE), "amount": "10005355", "means": "transfer", "payer_nit": "992254257-5"}
        with at("2026-07-14 09:00"):
            net_day(day=DUE)
            notice = Program(world.clerks["003"]).done("payments/report/", paid)
            Program(world.staff).done(f"requests/{notice['id']}/accept/")
            assert debts(DUE) == {}
        assert TokenAct.objects.get().amount == D(10_005_355)  # 10,000,000 + 4,500 of fee + 855 of VAT


@pytest.mark.usefixtures("holding")
class TestHolding:
    def test_a_rule_that_has_not_begun_holds_nothing(self, world):
        with at("2026-07-08 12:00"):
            Program(world.staff).done("holdings/move/", DEPOSIT)

    def test_a_dry_run_a_refusal_and_a_routine_write_are_answered_at_once(self, world):
        clerk = Program(world.clerks["003"])
        staff = Program(world.staff)
        trade = world.trade()
        with nothing_changes():
            assert clerk.done("complementations/", for_ana(trade) | {"dry_run": True})["created"] == 1
            assert staff.post("holdings/move/", DEPOSIT | {"kind": "withdrawal"}, "k").status_code == 422
        clerk.done("clients/", {"entries": [{"document_type": "CC", "document_number": "1020304050", "name": "Sofía"}]})
        assert staff.post("holdings/move/", DEPOSIT, "k").status_code == 202  # the refusal did not use the key up

    def test_a_token_cannot_approve_it_and_neither_can_its_holder(self, world):
        Program(world.staff).post("holdings/move/", DEPOSIT)
        request = latest_request()
        assert Program(world.legal).post(f"requests/{request.pk}/accept/").json()["code"] == "on-screen-only"
        with refused("second-person"):
            accept_request(by=world.staff.actor, request=request)
        with refused("held"):
            review_acts(by=world.legal.actor, act_ids=[TokenAct.objects.get().pk])
        assert held() == {}

    def test_a_replay_tells_of_a_rejection_a_withdrawal_or_an_expiry(self, world):
        program = Program(world.staff)
        ids = {key: program.post("holdings/move/", DEPOSIT, key).json()["request"]["id"] for key in "abc"}
        User(world.legal).open("request", ids["a"]).press("Reject", note="No such transfer")
        program.done(f"requests/{ids['b']}/withdraw/")
        with at("2026-07-10 23:00"):
            assert program.post("holdings/move/", DEPOSIT, "c").status_code == 202
        with at("2026-07-11 00:00"):
            answers = [program.post("holdings/move/", DEPOSIT, key) for key in "abc"]
        assert {answer.status_code for answer in answers} == {422}
        assert [answer.json()["code"] for answer in answers] == ["call-rejected", "call-withdrawn", "call-expired"]
        assert "No such transfer" in answers[0].json()["detail"]
        assert held() == {}

    def test_it_is_checked_again_at_the_approval(self, world):
        world.give("003", "COP", 100)
        program = Program(world.staff)
        for _twice in range(2):
            program.post("holdings/move/", DEPOSIT | {"kind": "withdrawal", "quantity": "60"})
        first, second = waiting_for(world.legal.actor)
        accept_request(by=world.legal.actor, request=first)
        assert "Approve" in signed_in(world.legal).get(second.get_absolute_url()).text
        with refused("overdrawn"):
            accept_request(by=world.legal.actor, request=second)
        assert held() == {PESOS: D(40)}

    def test_revoking_the_token_stops_what_it_sent(self, world):
        Program(world.staff).post("holdings/move/", DEPOSIT)
        revoke_token(by=world.legal.actor, token=Token.objects.get())
        with refused("no-token"):
            accept_request(by=world.legal.actor, request=latest_request())

    def test_a_changed_price_is_shown_before_and_after(self, world):
        price = {"day": str(TODAY), "mnemonic": "PETROANDE"}
        program = Program(world.staff)
        for value in ("2000", "2100"):
            program.post("prices/", {"entries": [price | {"price": value}]})
            colleague = User(world.legal).open(latest_request())
            preview = colleague.sees
            colleague.press("Approve")
        assert "2,000 2,100 +100" in preview
        assert Price.objects.get().price == 2100

    def test_a_doubtful_figure_is_told_to_the_program_and_to_the_approver(self, world):
        load_text("prices", "date,mnemonic,price\n2026-07-08,PETROANDE,2000")
        tenfold = TRADE | {"reference": "A1", "quantity": "5000", "price": "20000"}
        (warning,) = Program(world.staff).post("trades/", {"entries": [tenfold]}).json()["warnings"]
        assert "20,000" in warning["detail"]
        assert "$10,000,000.00" in User(world.legal).open(latest_request()).sees  # at the usual price

    def test_a_held_offer_trades_only_at_its_approval(self, world):
        world.discount_paper(mnemonic="PAPEL")
        terms = {"mnemonic": "PAPEL", "quantity": "100000000", "quote": "25"}
        with at("2026-07-09 10:00"):
            for firm, side in (("017", "sell"), ("003", "buy")):
                trader = Program(world.key(firm, Faculty.TRADE))
                assert trader.post("offers/", terms | {"side": side}).status_code == 202
                assert not Trade.objects.exists()
                User(world.key(firm, Faculty.TRADE)).approve(latest_request())
        # 100 million, a year away, at 25%
        assert list(Trade.objects.values_list("number", "gross")) == [("20260709-00001", D(80_000_000))]

    def test_a_held_payment_frees_the_delivery_only_at_its_approval(self, world):
        world.give("017", "PETROANDE", 5000)
        trade = world.deal("017", "003")
        paid = {"member": "003", "day": str(DUE), "amount": "10005355", "means": "transfer", "payer_nit": "992254257-5"}
        with at("2026-07-14 09:00"):
            settle_day(DUE)
            assert Program(world.staff).post("payments/", paid).status_code == 202
            assert (states(trade), len(debts(DUE))) == (["transit"], 1)
            User(world.legal).approve(latest_request())
        assert (states(trade), debts(DUE), broken_invariants()) == (["settled"], {}, [])

    def test_a_held_upload_is_stored_once_and_only_at_the_approval(self, world):
        request = world.ask(AdministratorKey, "003", name="Adela", document_type="CC", document_number="7001")
        (duty,) = still_open(request)
        default_storage.save("filed/first", blank_page())
        before = len(default_storage.listdir("filed")[1])
        upload = {"file": base64.b64encode(blank_page().read()).decode()}
        assert Program(world.staff).post(f"duties/{duty.pk}/meet/", upload).status_code == 202
        User(world.legal).approve(latest_request())
        assert (Document.objects.count(), len(default_storage.listdir("filed")[1])) == (1, before + 1)


@pytest.mark.example("request:api-call-at-exchange")
def test_a_held_deposit_moves_nothing_until_a_colleague_approves_it(world, holding):
    program = Program(world.staff)
    first = program.post("holdings/move/", DEPOSIT, "k")
    again = program.post("holdings/move/", DEPOSIT, "k")
    assert (first.status_code, again.status_code, again["Idempotent-Replayed"]) == (202, 202, "true")
    assert again.json() == first.json()
    schemas = openapi()["components"]["schemas"]
    assert set(first.json()) == set(schemas["HeldCall"]["required"])
    assert set(first.json()["request"]) == set(schemas["RequestsRecord"]["required"])
    assert program.browser.get(first["Location"]).json()["state"] == "decision"
    assert program.post("holdings/move/", DEPOSIT | {"quantity": "1"}, "k").json()["code"] == "key-reused"
    assert held() == {}

    colleague = User(world.legal).open(latest_request())
    assert "for $900,000,000,000.05" in colleague.sees
    colleague.approve(latest_request())

    done = program.post("holdings/move/", DEPOSIT, "k")
    assert (done.status_code, done.json()["balance"]) == (200, "900000000000.05")
    assert held() == {PESOS: D("900000000000.05")}
    assert list(TokenAct.objects.values_list("state", "reviewed_by")) == [("approved", world.legal.pk)]
    assert "to review" not in colleague.open("home").sees


@pytest.mark.example("request:api-call-in-firm")
def test_a_firms_held_complementation_is_decided_in_the_firm_alone(world, holding, administrator):
    trade = world.trade()
    world.complement(trade, "sell", "own")
    assert Program(world.clerks["003"]).post("complementations/", for_ana(trade)).status_code == 202
    request = latest_request()
    assert not side_of(trade, "buy").is_complemented
    for outsider in (world.staff, world.key(None, Faculty.SUPERVISE), world.clerks["017"]):
        assert not Request.visible_to(outsider.actor).filter(pk=request.pk).exists()
    assert waiting_for(world.key("003", Faculty.TRADE).actor) == []
    assert ANA not in administrator.open(request).page.response.text

    administrator.approve(request)

    assert liquidations(trade, "buy")[0].total == D("10039270.00")  # 10,000,000 + 33,000 + 6,270 of VAT
    assert not StoredComparison.visible_to(world.staff.actor).filter(request=request).exists()
    for page in ("/audit/", "/requests/", "/token-acts/"):
        seen = signed_in(world.staff).get(page).text
        assert "held in the firm: POST" not in seen


def test_a_call_is_held_once_and_carried_out_once_even_at_the_same_instant(shared_world):
    world = shared_world
    world.change_rule("keys.api-second-person", TODAY, "yes")
    programs = [Program(world.staff) for _ in range(3)]
    answers = race(*(partial(program.post, "holdings/move/", DEPOSIT, "k") for program in programs))
    assert len({answer.json()["request"]["id"] for answer in answers}) == 1
    approvers = [world.legal, world.key(None, Faculty.OPERATIONS)]
    race(*(partial(accept_request, by=approver.actor, request=latest_request()) for approver in approvers))
    assert held() == {PESOS: D("900000000000.05")}
