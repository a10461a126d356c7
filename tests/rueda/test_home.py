from datetime import date

import pytest
from django.utils import translation

from exchange.core import clock
from exchange.core.access import STAFF, SYSTEM, Faculty
from exchange.core.refusals import Refusal
from exchange.jobs.services import run_now
from exchange.keys.requests import AdministratorKey
from exchange.keys.services import create_key, hand_over
from exchange.members.models import Member, Operator
from exchange.workflow.duties import duty, open_duties
from exchange.workflow.models import Duty
from exchange.workflow.services import accept_request
from rueda.desks.todos import todos_of
from settlement.day.cycles import close, close_day, settle_day
from settlement.fix.amending import ENGINE
from settlement.guarantees.letters import COMMITMENT, CONTRACT
from settlement.guarantees.revaluation import revalue_day
from settlement.payments.requests import PaymentNotice
from tests.world import ANA, BETO, DUE, TODAY, at, client_of, load_text, side_of, signed_in


def home(operator, saying=""):
    return [todo for todo in signed_in(operator).get("/").context["todos"] if saying in todo.text]


def balance_cards(operator):
    _trades, _value_traded, *balances = signed_in(operator).get("/").context["cards"]
    return [card.label for card in balances]


def texts(operator, saying=""):
    return [todo.text for todo in home(operator, saying)]


def test_the_homes_say_what_to_do_now(world):
    world.trade()
    world.liquidated()
    world.give("003", "COP", 1)
    assert texts(world.clerks["003"]) == [
        "1 side to complement",
        "1 later purchase can be marked now",
        "1 side is ready to print",
    ]
    with at("2026-07-09 16:00"):
        assert texts(world.clerks["003"])[0] == "1 side missed its deadline"
        assert texts(world.staff) == [
            "003 Firm 003 is late with 1 side",
            "017 Firm 017 is late with 1 side",
            "3 members have no administrator",
            "Net the trades due on 2026-07-14",
        ]


@pytest.mark.article("CU 3.1.6")
def test_the_homes_follow_the_net_balance_from_its_payment_to_the_close(world):
    world.give("017", "PETROANDE", 5000)
    world.deal("017", "003")
    buyer = world.clerks["003"]
    terms = {"means": "transfer", "payer_nit": Member.objects.get(code="003").nit}
    with at(f"{DUE} 12:00"):
        settle_day(DUE)
        world.pay("003", amount=5355)  # the fee and its VAT
        (todo,) = home(buyer, "Pay")
        assert (todo.tone, todo.text) == ("wait", "Pay $ 10,000,000.00 of today's net balance")
        assert todo.url == f"/payments/report/?date={DUE}"
        assert texts(world.staff, "pay") == ["1 member has yet to pay $ 10,000,000.00"]
        assert texts(world.clerks["017"], "Pay") == []
        notice = world.ask(PaymentNotice, by=buyer, day=DUE, amount=10_000_000, reference="", **terms)
        assert [(todo.tone, todo.url) for todo in home(buyer, "Pay")] == [("info", notice.get_absolute_url())]
        assert "has yet to confirm" in signed_in(buyer).get("/control/").text
        accept_request(by=world.staff.actor, request=notice)
        assert texts(buyer, "Pay") == texts(world.staff, "pay") == texts(world.staff, "Close") == []
        assert balance_cards(buyer) == [f"Paid for {DUE}"]
        assert "Close the day" not in signed_in(world.staff).get("/control/").text
    with at(f"{DUE} 17:00"):
        assert texts(world.staff, "Close") == ["Close the day"]
        assert "Close the day" in signed_in(world.staff).get("/control/").text
        close_day(DUE)
        assert texts(world.staff, "Close") == balance_cards(buyer) == []


def test_the_close_first_shows_who_owes_and_waits_for_reported_payments(world):
    def page():
        """Whether it offers the close, and who still owes what."""
        answer = signed_in(world.staff).get("/control/closing/")
        debtors = [panel for panel in answer.context["panels"] if panel.title == "Who still owes"]
        rows = [row for panel in debtors for row in panel.table.data]
        return "/control/close/" in answer.text, [(row["member"].code, row["owes"]) for row in rows]

    world.give("017", "PETROANDE", 5000)
    world.deal("017", "003")
    terms = {"means": "transfer", "payer_nit": Member.objects.get(code="003").nit, "reference": "", "amount": 5355}
    with at(f"{DUE} 12:00"):
        settle_day(DUE)
        notice = world.ask(PaymentNotice, by=world.clerks["003"], day=DUE, **terms)
        assert page() == (False, [])
    with at(f"{DUE} 17:00"):
        assert page() == (False, [("003", 10_005_355)])  # 5,000 × 2,000, and 5,355 of fee and VAT
        accept_request(by=world.staff.actor, request=notice)
        assert page() == (True, [("003", 10_000_000)])
    assert "Run a cycle" not in signed_in(world.staff).get("/control/?date=2000-01-01").text  # a Saturday


def test_nobody_is_told_to_hand_over_the_key_of_the_trading_engine(world):
    create_key(member=None, name="FIX", faculties=[Faculty.OPERATIONS], **ENGINE)
    assert texts(world.legal, "key") == []


def test_a_failed_job_leaves_the_home_once_it_has_been_done(world):
    with at(f"{DUE} 09:00"), pytest.raises(Refusal, match="can be closed from"):
        run_now(by=SYSTEM, kind=close, day=DUE)
    with at(f"{DUE} 17:00"):
        assert texts(world.staff, "job") == ["1 job failed today"]
        run_now(by=SYSTEM, kind=close, day=DUE)
        assert texts(world.staff, "job") == []


def test_a_member_is_followed_until_its_administrator_holds_a_key(world):
    def steps():
        return [
            (todo.text, todo.url) for todo in home(world.staff) if "administrator" in todo.text or "key" in todo.text
        ]

    assert steps() == [("3 members have no administrator", "/members/003/administrator/")]
    person = {"name": "Luz Mora", "document_type": "CC", "document_number": "1990000777"}
    request = world.ask(AdministratorKey, "003", **person)
    page = signed_in(world.staff).get(request.get_absolute_url()).text
    assert "until its checklist is in. You filed it, so a colleague must decide it." in page
    assert steps() == [("2 members have no administrator", "/members/017/administrator/")]
    world.approve(request)
    assert steps()[0] == ("1 key has not been handed over", "/operators/1003001/")
    hand_over(by=world.staff.actor, operator=Operator.objects.get(code="1003001"))
    assert len(steps()) == 1


def test_an_empty_install_lists_its_steps_in_an_order_that_works(empty):
    first = create_key(member=None, faculties=STAFF, name="Marta", document_type="CC", document_number="52123456")
    assert [todo.url for todo in todos_of(first.actor, clock.now())] == [
        "/operators/add/",
        *(f"/files/load/{kind}/" for kind in ("members", "issuers", "securities", "holdings")),
        "/trades/add/",
    ]


def test_duties_come_by_their_dates_and_a_lone_one_opens_at_once(world):
    ana = client_of(ANA)
    beto = client_of(BETO)
    open_duties(duty(CONTRACT, client, due=date(2026, 7, 20), member_id=ana.member_id) for client in (ana, beto))
    open_duties([duty(COMMITMENT, ana, due=date(2026, 7, 10), label="Ana", member_id=ana.member_id)])
    assert [(todo.text, todo.detail, todo.url) for todo in home(world.clerks["003"])] == [
        (
            "Commitment letter (annex 10): Ana",
            "It is due on 2026-07-10.",
            Duty.objects.get(label="Ana").get_absolute_url(),
        ),
        ("Contract for term trades (annex 9): 2", "The first is due on 2026-07-20.", "/queue/?kind=annex-9"),
    ]
    for day, tone, detail in (("10", "wait", "It is due today."), ("14", "bad", "It was due on 2026-07-10.")):
        with at(f"2026-07-{day} 09:00"):
            assert [(todo.tone, todo.detail) for todo in home(world.clerks["003"], "Ana")] == [(tone, detail)]


def test_a_call_leads_to_a_pledge_form_that_would_meet_it(world):
    side = side_of(world.deal("017", "003", kind="term", settlement_date=date(2026, 8, 5)), "buy")
    load_text("prices", f"date,mnemonic,price\n{TODAY},PETROANDE,2000")
    load_text("yield-index", f"date,from_days,to_days,rate,deviation\n{TODAY},0,9999,0,0")
    revalue_day(TODAY)
    assert [todo.url for todo in home(world.clerks["003"], "guarantee call")] == [f"/guarantees/{side.pk}/"]
    form = signed_in(world.clerks["003"]).get(f"/guarantees/{side.pk}/pledge/").context["form"]
    assert form["asset"].value() == "COP"
    assert form["quantity"].value() == "2,000,000"  # 20% of 10,000,000, as the share is illiquid


@pytest.mark.parametrize(("period", "shown"), [("#41", ""), ("2026-T2", "2026-T2"), ("2026-07-09", "09/07/2026")])
def test_a_duty_shows_only_a_period_that_means_something(period, shown):
    with translation.override("es-co"):
        assert Duty(period=period).occasion == shown
