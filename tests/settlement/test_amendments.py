from datetime import date
from functools import partial
from random import Random

import pytest
from django.core import mail
from django.db import transaction
from django.db.models import Sum

from exchange.core.access import Faculty
from exchange.core.refusals import Refusal
from exchange.jobs.models import Job
from exchange.jobs.services import run_job
from exchange.members.models import Operator
from exchange.trades.models import Trade
from exchange.workflow.duties import still_open
from exchange.workflow.models import Request
from exchange.workflow.services import accept_request, expire_requests
from rueda.simulator.registers import meet
from settlement.amendments.services import ask_amendment
from settlement.day.cycles import close_day, settle_day
from settlement.ledger.models import Entry
from settlement.netting.models import NetBalance
from settlement.receipts.models import Printout, Receipt
from settlement.receipts.services import mail_printout, print_receipts
from tests.world import (
    ANA,
    BETO,
    CARLA,
    DUE,
    FONDO,
    TODAY,
    D,
    at,
    broken_invariants,
    content,
    held,
    liquidations,
    nothing_changes,
    pdf_text,
    race,
    refused,
    report,
    side_of,
    signed_in,
    states,
)

LATER = "2026-07-09 16:00"
HUNDRED = 100_000_000
NEXT = date(2026, 7, 15)


def ask(world, kind, trade, *fractions, by=None, side="buy", **terms):
    entries = world.fractions(trade, side, *fractions)
    by = by or world.clerks["003" if side == "buy" else "017"]
    return ask_amendment(by=by.actor, kind=kind, side=side_of(trade, side), reason="A slip", entries=entries, **terms)


def carry(world, request):
    """Take a request through the other firm's consent, if it needs it, and approval."""
    if request.state == "consent":
        accept_request(by=world.clerks[request.counterparty.code].actor, request=request)
    return world.approve(request)


def receipts(trade, direction):
    return [liquidation.receipt for liquidation in liquidations(trade, direction)]


def printed_text(printout):
    run_job(printout.job_id)
    return pdf_text(Printout.objects.get(pk=printout.pk).document.read())


@pytest.mark.article("CU 3.5.3", "CU 3.5.6", "MEC 2.4.2.4")
def test_a_corrected_receipt_names_the_one_it_replaces_and_the_other_side_keeps_its_own(world, client):
    trade = world.liquidated()
    world.printed(trade, "buy")
    world.printed(trade, "sell")
    (old,) = receipts(trade, "buy")
    theirs = receipts(trade, "sell")
    request = ask(world, "complementation", trade, (BETO, None, "0.5"))
    assert request.counterparty is None
    carry(world, request)
    assert f"reemplaza al del número de control {old}" in pdf_text(world.printed(trade, "buy"))
    assert liquidations(trade, "buy")[0].total == 10_059_500  # 10,000,000 + 0.5% of commission + 19% of VAT on that
    assert receipts(trade, "sell") == theirs
    assert "This receipt is void" in client.get(old.check_url).text
    assert broken_invariants() == []


@pytest.mark.article("CU 3.5.6")
def test_a_complementation_is_corrected_within_a_month_and_after_settlement_with_the_clients_letters(world):
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003", buys=ANA)
    with refused("not-amendable", "still change it"):
        ask(world, "complementation", trade, BETO)
    with at(LATER):
        early = ask(world, "complementation", trade, BETO)
    with at("2026-07-14 09:00"):
        settle_day(DUE)
        world.pay("003")
        with refused("stale"):
            carry(world, early)
    with at("2026-08-09 23:00"):
        assert not still_open(ask(world, "complementation", trade, (ANA, None, 1)))
        with refused("checklist-open", "letters"), transaction.atomic():
            accept_request(by=world.staff.actor, request=ask(world, "complementation", trade, BETO))
    with at("2026-08-10 00:01"), refused("too-late"):
        ask(world, "complementation", trade, BETO)


@pytest.mark.article("CU 3.5.6")
def test_the_other_firm_consents_if_its_figures_move_and_is_shown_no_client(world):
    trade = world.deal(
        "017",
        "003",
        mnemonic=world.discount_paper().mnemonic,
        quantity=HUNDRED,
        price=90,
        buys=ANA,
        settlement_date=DUE,
    )
    paper = world.deal(
        "017",
        "003",
        mnemonic=world.bond().mnemonic,
        quantity=HUNDRED,
        price=105,
        buys=ANA,
        sells=CARLA,
        settlement_date=DUE,
    )
    with at(LATER):
        assert ask(world, "complementation", trade, FONDO).counterparty is None
        request = ask(world, "complementation", paper, FONDO, side="buy")
        assert request.counterparty is None  # the seller pays the same, by withholding instead of transfer
        world.client("017", "5001", "Exenta", tax_status="exempt")
        request = ask(world, "complementation", paper, "5001", side="sell")
        page = signed_in(world.clerks["003"]).get(request.get_absolute_url()).text
    assert request.counterparty.code == "003"
    assert "200,000.00" in page  # the transfer that it loses: 4% of the five points above par
    assert "Exenta" not in page
    assert "5001" not in page


@pytest.mark.article("CU 3.1.4", "MEC 1.1.2.3")
def test_a_late_side_needs_approval_and_staff_never_name_a_client_or_approve_what_they_entered(world):
    trade = world.trade()
    second = world.key(None, Faculty.OPERATIONS)
    with at(LATER):
        with refused("unasked"):
            ask(world, "late-complementation", trade, "own", by=world.staff)
        with refused("not-by-telephone"):
            ask(world, "late-complementation", trade, ANA, by=world.staff, telephoned_by="Eva")
        by_telephone = ask(world, "late-complementation", trade, "own", by=world.staff, telephoned_by="Eva")
        carry(world, ask(world, "late-complementation", trade, CARLA, side="sell"))
        with refused("second-person"):
            accept_request(by=world.staff.actor, request=by_telephone)
        accept_request(by=second.actor, request=by_telephone)
    assert len(report("liquidations")) == 2


@pytest.mark.article("CU 3.7.1", "MEC 2.3.2.1")
def test_the_limits_on_correcting_a_trade(world):
    bond = world.bond("SERIE-A")
    share = world.liquidated()
    world.bond("SERIE-B", coupon_rate=D(11))
    world.bond("SERIE-C", coupon_rate=D(14))
    world.bond("CDT", kind="cdt")
    trade = world.deal(
        "017", "003", mnemonic=bond.mnemonic, quantity=HUNDRED, price=None, yield_rate=10, settlement_date=DUE
    )

    def correction(quantity=HUNDRED, mnemonic="SERIE-A"):
        return ask(world, "trade-correction", trade, quantity=D(quantity), mnemonic=mnemonic)

    with refused("not-amendable", "only the complementation"):
        ask(world, "trade-correction", share, quantity=D(5001), mnemonic="PETROANDE")
    for code, terms in (
        ("beyond-the-limit", {"mnemonic": "SERIE-C"}),
        ("not-equivalent", {"mnemonic": "CDT"}),
        ("no-change", {}),
    ):
        with refused(code):
            correction(**terms)
    carry(world, correction(110_000_000))
    with refused("beyond-the-limit", field="quantity"):
        correction(110_000_001)
    carry(world, correction(110_000_000, "SERIE-B"))
    assert Trade.objects.get(pk=trade.pk).yield_rate == 10
    assert liquidations(trade, "sell")[0].security.mnemonic == "SERIE-B"
    with at("2026-07-18 00:00"), refused("too-late"):
        correction()
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.3.1.1", "MEC 2.3.1.2", "MEC 2.3.1.3", "CU 3.7.3")
def test_an_annulment_is_noticed_in_ten_minutes_agreed_in_thirty_and_authorised_by_a_legal_representative(world):
    trade = world.liquidated()
    slow = world.liquidated()
    world.printed(trade, "buy")
    with at("2026-07-09 10:15:01"), refused("too-late"):
        ask(world, "annulment", trade)
    with at("2026-07-09 10:15"):
        request = ask(world, "annulment", trade)
        ask(world, "annulment", slow)
    with at("2026-07-09 10:35"):
        accept_request(by=world.clerks["017"].actor, request=request)
    expire_requests()
    assert list(Request.objects.values_list("state", flat=True)) == ["expired", "decision"]
    with refused("no-faculty"):
        accept_request(by=world.staff.actor, request=request)
    accept_request(by=world.legal.actor, request=request)
    page = signed_in(world.clerks["024"]).get("/annulments/").text
    assert trade.number in page
    assert slow.number not in page
    assert "Firm 003" not in page
    assert "Annulled" in signed_in(world.clerks["003"]).get("/blotter/").text
    assert receipts(trade, "buy")[0].is_void
    assert len(report("liquidations")) == 2
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.3.1.1")
def test_a_security_that_does_not_exist_is_annulled_against_its_issuers_certificate_unless_settled(world):
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003")
    with at("2026-07-14 09:00"):
        request = ask(world, "nonexistent", trade)
        assert [duty.kind for duty in still_open(request)] == ["nonexistence"]
        accept_request(by=world.clerks["017"].actor, request=request)
        meet(world.staff.actor, list(still_open(request)))
        settle_day(DUE)
        world.pay("003")
        with refused("not-amendable", "own motion"):
            accept_request(by=world.legal.actor, request=request)


@pytest.mark.article("CU 3.7.2")
def test_a_settled_trade_is_not_reversed_if_the_securities_have_gone(world):
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003")
    with at("2026-07-14 09:00"):
        settle_day(DUE)
        world.pay("003")
        world.give("003", "PETROANDE", 1, kind="withdrawal")
        with refused("not-held"):
            ask(world, "own-motion", trade, by=world.staff)


def test_approval_stops_if_the_trade_has_changed(world):
    trade = world.liquidated()
    with at(LATER):
        first = ask(world, "complementation", trade, (ANA, None, 1))
        second = ask(world, "complementation", trade, (ANA, None, 2))
        carry(world, first)
        with refused("stale"):
            carry(world, second)


def test_the_admin_shows_the_effects_without_making_them_and_decides_in_bulk(world):
    world.give("017", "PETROANDE", 10_000)
    trades = [world.deal("017", "003", buys=ANA) for _ in range(2)]
    with at("2026-07-14 09:00"):
        settle_day(DUE)
        world.pay("003")
        requests = [ask(world, "complementation", trade, (BETO, None, 1)) for trade in trades]
        meet(world.staff.actor, list(still_open(requests[0])))
        staff = signed_in(world.staff)
        queue = "/admin/amendments/amendment/"
        with nothing_changes():
            page = staff.get(f"{queue}{requests[0].pk}/change/").text
        # The new total is 10,000,000 + 1% of commission + 19% of VAT on that.
        assert all(said in page for said in ("10,119,000.00", "Beto Ríos · PETROANDE", "A new one", "Net balance of"))
        selected = [request.pk for request in requests]
        done = staff.post(queue, {"action": "approve", "_selected_action": selected, "confirmed": ""}, follow=True)
    assert "checklist still lacks" in done.text
    assert held() == {("003", ANA, "PETROANDE"): 5000, ("003", BETO, "PETROANDE"): 5000}


@pytest.mark.article("CU 3.5.3")
def test_a_reprint_needs_approval_says_what_it_is_and_is_logged(world, django_capture_on_commit_callbacks):
    trades = [world.liquidated(), world.liquidated()]
    clerk = world.clerks["003"]
    sides = [side_of(trade, "buy").pk for trade in trades]
    print_receipts(by=clerk.actor, side_ids=sides)
    with refused("already-printed"):
        print_receipts(by=clerk.actor, side_ids=sides[:1])
    for operator in Operator.objects.all():
        Operator.objects.filter(pk=operator.pk).update(email=f"{operator.code}@example.com")
    with django_capture_on_commit_callbacks(execute=True):
        request = ask(world, "reprint", trades[0])
    mailed_codes = [message.to[0].removesuffix("@example.com") for message in mail.outbox]
    assert sorted(mailed_codes) == sorted([clerk.code, world.staff.code, world.legal.code])
    carry(world, request)
    assert "REIMPRESIÓN N.º 1" in printed_text(Printout.objects.first())
    for reader, annex in ((clerk, "Anexo 6"), (world.staff, "Anexo 7")):
        text = pdf_text(signed_in(reader).get("/control-log/?format=pdf").content)
        assert all(said in text for said in (annex, trades[0].number, clerk.name, "Aprobada"))


def test_each_receipt_is_mailed_to_its_own_client_once(world):
    world.client("003", ANA, "Ana Muñoz", email="ana@example.com")
    trade = world.deal("017", "003", buys=[(ANA, 1000), (BETO, 4000)])
    clerk = world.clerks["003"].actor
    printout = print_receipts(by=clerk, side_ids=[side_of(trade, "buy").pk])
    assert [mail_printout(by=clerk, printout=printout) for _ in range(2)] == [1, 1]
    for job in Job.objects.filter(kind="mail-receipts"):
        run_job(job.pk)
    (letter,) = mail.outbox
    assert letter.to == ["ana@example.com"]
    assert "Beto" not in pdf_text(letter.attachments[0][1])
    assert Receipt.objects.exclude(mailed_at=None).count() == 1


@pytest.mark.article("CU 3.5.5")
def test_the_grouped_liquidation(world):
    world.deal("017", "003", buys=(ANA, None, 1), quantity=1000)
    world.deal("024", "003", buys=(ANA, None, 1), quantity=3000, price=2100)
    world.deal("017", "003", buys=BETO)
    browser = signed_in(world.clerks["003"])
    asked = {"client": ANA, "day": TODAY}
    # The average is (1,000 × 2,000 + 3,000 × 2,100) ÷ 4,000, and the total 8,300,000 + 1% + 19% of VAT on that.
    for output, expected in (
        ("en", ("Average price 2,075", "20.75", "8,398,770.00")),
        ("es-co", ("Precio promedio 2.075",)),
    ):
        text = pdf_text(browser.post("/grouped-liquidation/", asked | {"output": output}).content)
        assert all(said in text for said in expected)
    assert b"PETROANDE,buy,2075" in content(browser.post("/grouped-liquidation/", asked | {"output": "csv"}))


STAGES = ("before release", "in transit", "settled today", "day closed")


@pytest.mark.article("CU 3.7.2")
@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("seed", range(3))
def test_a_corrected_trade_ends_as_a_right_one_would_and_an_annulled_one_as_none(world, stage, seed):
    random = Random(f"{stage}{seed}")
    bond = world.bond(depository=("DECEVAL", "DCV", "DECEVAL")[seed]).mnemonic
    world.give("017", bond, 10**9, CARLA)
    world.give("017", bond, 10**9)
    world.give("003", "COP", 10**10)
    world.give("017", "COP", 10**9)
    price = D(random.randrange(100_000, 108_000)) / 1000
    right = {"quantity": random.randrange(95, 106) * 10**6, "buys": random.choice([ANA, FONDO]), "sells": CARLA}
    wrong = {"quantity": HUNDRED, "buys": BETO, "sells": "own" if seed else CARLA}

    def outcome(terms, amend=None):
        """The holdings and the final nets after two days, with the amendment made at the stage under test."""
        with transaction.atomic():
            common = {"mnemonic": bond, "price": price, "settlement_date": DUE}
            world.deal("017", "003", quantity=7 * 10**6, sells=CARLA, **common)
            trade = world.deal("017", "003", **common, **terms) if terms else None

            def reach(this_stage):
                if amend and this_stage == stage:
                    amend(trade)

            with at(f"{DUE} 09:00"):
                reach("before release")
                settle_day(DUE)
            with at(f"{DUE} 10:00"):
                reach("in transit")
                world.pay_all()
            with at(f"{DUE} 18:00"):
                reach("settled today")
                world.pay_all()
                close_day(DUE)
            with at(f"{NEXT} 09:00"):
                reach("day closed")
            with at(f"{NEXT} 18:00"):
                settle_day(NEXT)
                world.pay_all(NEXT)
                close_day(NEXT)
            assert broken_invariants() == []
            nets = (
                NetBalance.objects.filter(netting__final=True)
                .order_by()
                .values_list("member__code")
                .annotate(Sum("net"))
            )
            result = held(), dict(nets)
            transaction.set_rollback(True)
        return result

    def correct(trade):
        carry(world, ask(world, "complementation", trade, right["buys"]))
        if wrong["sells"] != CARLA:
            carry(world, ask(world, "complementation", trade, CARLA, side="sell"))
        if right["quantity"] != HUNDRED:
            carry(world, ask(world, "trade-correction", trade, quantity=D(right["quantity"]), mnemonic=bond))

    def annul(trade):
        carry(world, ask(world, "own-motion", trade, by=world.staff))

    assert outcome(wrong, correct) == outcome(right)
    assert outcome(wrong, annul) == outcome(None)


def test_an_approval_racing_against_settlement_ends_one_way_or_the_other_and_whole(shared_world):
    world = shared_world
    world.tes()
    world.give("017", "TESA", 10**9)
    world.give("003", "COP", 10**10)
    for _ in range(3):
        trade = world.deal("017", "003", mnemonic="TESA", quantity=HUNDRED, price=100)
        request = ask(world, "own-motion", trade, by=world.staff)
        results = race(lambda: settle_day(TODAY), partial(accept_request, by=world.legal.actor, request=request))
        assert not any(isinstance(result, Refusal) for result in results)
        assert states(trade) == ["annulled"]
        assert broken_invariants() == []
    assert held() == {("003", None, "COP"): 10**10, ("017", None, "TESA"): 10**9}


def test_two_approvals_at_once_take_effect_once(shared_world):
    world = shared_world
    world.tes()
    world.give("017", "TESA", 10**9)
    world.give("003", "COP", 10**10)
    trade = world.deal("017", "003", mnemonic="TESA", quantity=HUNDRED, price=100, buys=ANA)
    settle_day(TODAY)
    request = ask(world, "complementation", trade, BETO)
    meet(world.staff.actor, list(still_open(request)))
    results = race(
        lambda: accept_request(by=world.staff.actor, request=request),
        lambda: accept_request(by=world.legal.actor, request=request),
    )
    assert [result.code for result in results if isinstance(result, Refusal)] == ["request-closed"]
    assert Entry.objects.filter(kind="reversal").count() == 1
    assert held()["003", BETO, "TESA"] == HUNDRED


@pytest.mark.article("MEC 2.7.5")
def test_a_correction_keeps_the_tax_status_of_the_trade_date_unless_that_is_what_it_corrects(world):
    terms = {"mnemonic": world.bond().mnemonic, "quantity": HUNDRED, "price": 105, "settlement_date": DUE}
    trade = world.deal("017", "003", buys=ANA, sells=CARLA, **terms)
    with at(LATER):
        world.client("017", CARLA, "Carla Peña", tax_status="exempt")
        carry(world, ask(world, "complementation", trade, (ANA, None, "0.1")))
        carry(world, ask(world, "complementation", trade, (CARLA, None, "0.1"), side="sell"))
        assert liquidations(trade, "sell")[0].transfer == -200_000  # 4% of the five points above par
        carry(world, ask(world, "complementation", trade, (CARLA, None, "0.1"), side="sell"))
    assert liquidations(trade, "sell")[0].transfer == 0


def test_a_refused_correction_says_nothing_of_the_other_firms_fractions(world):
    bond = world.bond(minimum=D(10**6), multiple=D(10**6)).mnemonic
    trade = world.deal(
        "017", "003", mnemonic=bond, quantity=HUNDRED, price=100, buys=[(ANA, 37 * 10**6), (BETO, 63 * 10**6)]
    )
    with refused("does-not-fit") as caught:
        ask(world, "trade-correction", trade, side="sell", quantity=D(HUNDRED + 5), mnemonic=bond)
    assert "63" not in str(caught.value)


def test_a_settled_trade_cannot_be_given_to_a_client_without_an_account(world):
    world.give("017", "PETROANDE", 5000)
    world.client("003", "5001", "Sin Cuenta", depository_account="")
    trade = world.deal("017", "003", buys=ANA)
    with at("2026-07-14 09:00"):
        settle_day(DUE)
        world.pay("003")
        with refused("no-account"):
            ask(world, "complementation", trade, "5001")
