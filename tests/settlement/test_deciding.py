"""The admin's queue and deciding page. The usual trade is 5,000 PETROANDE at 2,000, from Carla to Ana at 0.33%."""

import io

import openpyxl
import pytest
from django.core import mail
from django.db import connection
from django.test.utils import CaptureQueriesContext

from exchange.core.access import Faculty
from exchange.keys.services import suspend_key
from exchange.members.models import Operator
from exchange.workflow.services import accept_request, reject_request
from settlement.receipts.models import Receipt
from tests.forms.pages import words
from tests.forms.users import Program, User
from tests.settlement.test_amendments import ask, carry, receipts
from tests.world import ANA, BETO, CARLA, DUE, at, load_text, nothing_changes, pdf_text, refused, signed_in

LATER = "2026-07-09 16:00"
QUEUE = "/admin/amendments/amendment/"
DECISION = "admin:amendments_amendment_change"


def changed_rows(user):
    """The table of what changes, by section and label."""
    rows = {}
    for body in user.page.html.xpath("//table[@class='comparison'][not(ancestor::details)]/tbody"):
        heading, *lines = body.xpath("tr")
        for line in lines:
            label, *values = [words(cell) for cell in line]
            rows[words(heading), label] = tuple(values)
    return rows


def headline(user):
    return words(user.page.html.xpath("//p[@class='headline']")[0])


def listed(user, query=""):
    links = user.open(f"{QUEUE}?{query}").page.html.xpath("//td[@class='field-trade']/a/@href")
    return [int(address.split("/")[-3]) for address in links]


def bond_trade(world):
    """A tax-exempt nominal of 100,000,000 at par. Ana pays 0.1% and Carla 0.2%."""
    bond = world.bond("SERIE-A", tax_exempt=True)
    terms = {"mnemonic": bond.mnemonic, "quantity": 100_000_000, "price": 100, "settlement_date": DUE}
    return world.deal("017", "003", buys=(ANA, None, "0.1"), sells=(CARLA, None, "0.2"), **terms)


@pytest.mark.article("CU 3.5.6")
def test_the_page_opens_with_what_changes_and_costs_and_folds_the_rest_away(world):
    trade = world.liquidated()
    (old,) = receipts(trade, "buy")
    with at(LATER):
        request = ask(world, "complementation", trade, (ANA, None, 1))
        staff = User(world.staff)
        with nothing_changes():
            staff.open(DECISION, request.pk)

    # 1% in place of 0.33% of 10,000,000 is 67,000 more, and 19% of VAT on that is 12,730.
    assert headline(staff) == (
        f"Corrects the purchase in trade {trade} (another commission): the buyer at 003 Firm 003 pays $79,730.00 more."
    )
    assert {label: values for (_section, label), values in changed_rows(staff).items()} == {
        "Commission %": ("0.33", "1", "+0.67"),
        "Commission": ("33,000.00", "100,000.00", "+67,000.00"),
        "VAT": ("6,270.00", "19,000.00", "+12,730.00"),
        "Total": ("10,039,270.00", "10,119,000.00", "+79,730.00"),
        "Receipt": (old.control_number, "A new one", ""),
    }
    assert "Carla Peña" in words(staff.page.html.xpath("//details[@class='unchanged']")[0])
    assert "Time left: 5 d" in staff.sees  # two open days, over a weekend and a holiday
    for label in (trade.number, "003 Firm 003", "017 Firm 017", old.control_number, "−10,005,355.00"):
        User(world.staff).open(staff.page.link(label))


def test_a_preview_uses_up_no_control_number(world):
    trade = world.liquidated()
    pending = world.trade()
    world.complement(pending, "sell", CARLA)
    last = Receipt.objects.latest("id").pk
    load_text("complementations", f"trade,side,member,account,quantity\n{pending},buy,003,own,5000", dry_run=True)
    with at(LATER):
        request = ask(world, "complementation", trade, (ANA, None, 1))
        User(world.clerks["003"]).open(request)
        User(world.staff).approve(request)

    assert [receipt.pk for receipt in receipts(trade, "buy")] == [last + 1]


@pytest.mark.article("CU 3.5.3")
def test_the_record_keeps_its_figures_and_receipts_through_a_later_correction(world):
    trade = world.liquidated()
    (first_receipt,) = receipts(trade, "buy")
    with at(LATER):
        first = carry(world, ask(world, "complementation", trade, (ANA, None, 1)))
        (second_receipt,) = receipts(trade, "buy")
        carry(world, ask(world, "complementation", trade, (BETO, None, 2)))
    world.client("003", ANA, "Ana Renamed")

    supervisor = User(world.key(None, Faculty.SUPERVISE)).open(DECISION, first.pk)

    rows = changed_rows(supervisor)
    assert rows["Buy 1 · 003 Firm 003", "Total"] == ("10,039,270.00", "10,119,000.00", "+79,730.00")
    assert rows["Buy 1 · 003 Firm 003", "Receipt"] == (first_receipt.control_number, second_receipt.control_number, "")
    assert "Ana Muñoz" in supervisor.sees
    assert f"Approved 2026-07-09 16:00:00 {world.legal.name}" in supervisor.sees
    assert "Other requests on this trade Correction of the complementation Approved" in supervisor.sees


@pytest.mark.article("CU 3.7.1")
def test_each_firm_sees_its_own_before_and_after_and_nothing_of_the_others(world):
    trade = bond_trade(world)
    request = ask(world, "trade-correction", trade, mnemonic="SERIE-A", quantity=105_000_000)
    # On 5,000,000 more, Ana pays 5,000 and 950 of VAT on top, and Carla has 10,000 and 1,900 taken off.
    expected = {"003": "the buyer at 003 Firm 003 pays $5,005,950.00 more", "017": "receives $4,988,100.00 more"}
    secrets = {"003": ("Carla", "200,000.00", "4,988,100"), "017": ("Ana", "100,000.00", "5,005,950")}

    for _stage in ("open", "approved"):
        for code, clerk in (("003", world.clerks["003"]), ("017", world.clerks["017"])):
            user = User(clerk).open(request)
            assert headline(user).endswith(f"{expected[code]}.")
            assert changed_rows(user)["Trade", "Quantity"] == ("100,000,000", "105,000,000", "+5,000,000")
            answer = Program(clerk).get("api:requests-comparison", request.pk)
            assert answer["gain"] == {"003": "-5005950.00", "017": "4988100.00"}[code]
            assert not [secret for secret in secrets[code] if f" {secret}" in user.sees or f"'{secret}" in str(answer)]
        if request.state != "approved":
            request = carry(world, request)


def test_a_decision_leads_to_the_next_request_that_waits_for_that_person(world):
    trades = [world.liquidated() for _ in range(3)]
    with at(LATER):
        first = ask(world, "complementation", trades[0], (ANA, None, 1))
        ask(world, "own-motion", trades[1], by=world.staff)  # not for its filer
        third = ask(world, "complementation", trades[2], (ANA, None, 1))
        staff = User(world.staff).open(DECISION, third.pk)

        assert "Say why it is rejected" in staff.is_refused("Reject")
        assert staff.press("Reject", note="No").page.address == f"{QUEUE}{first.pk}/change/"
        assert staff.press("Approve").page.address == QUEUE


@pytest.mark.parametrize(("retire", "state"), [(True, "retired"), (False, "suspended")])
def test_an_approver_is_warned_that_the_filers_key_has_been_stopped(world, retire, state):
    clerk = world.clerks["003"]
    warning = f"The key of {clerk}, who filed it, has since been {state}."
    trade = world.liquidated()
    with at(LATER):
        request = ask(world, "complementation", trade, (ANA, None, 1))
        staff = User(world.staff)
        assert warning not in staff.open(request).sees
        suspend_key(by=world.staff.actor, operator=clerk, retire=retire)

        assert warning in staff.open(request).sees
        assert warning in staff.open(DECISION, request.pk).sees
        assert warning in signed_in(world.staff).post(QUEUE, {"action": "approve", "_selected_action": request.pk}).text


@pytest.mark.parametrize("document", [{}, {"document_type": "P", "document_number": "AB123456"}])
def test_a_filer_cannot_come_back_under_a_new_key_and_approve(world, document):
    filer = world.staff
    trade = world.liquidated()
    with at(LATER):
        request = ask(world, "own-motion", trade, by=filer)
        suspend_key(by=world.legal.actor, operator=filer, retire=True)
        person = {"name": filer.name, "document_number": filer.document_number} | document
        again = world.key(None, Faculty.OPERATIONS, Faculty.LEGAL, **person)

        with refused("second-person", "under an earlier key"):
            accept_request(by=again.actor, request=request)
        assert "under an earlier key" in User(again).open(DECISION, request.pk).sees


def test_a_request_that_cannot_be_approved_says_why_and_offers_only_rejection(world):
    trade = world.liquidated()
    with at(LATER):
        stale = ask(world, "complementation", trade, (ANA, None, 1))
        carry(world, ask(world, "complementation", trade, (ANA, None, 2)))
        staff = User(world.staff).open(DECISION, stale.pk)

    assert "has changed since this was asked for" in staff.sees
    assert [words(button) for button in staff.page.html.xpath("//*[@class='verdicts']/button")] == ["Reject"]


@pytest.mark.article("MEC 2.3.1.1")
def test_a_bulk_approval_first_lists_each_effect_and_the_total(world):
    small = world.liquidated()
    large = world.liquidated(quantity=20_000)
    requests = [ask(world, "own-motion", trade, by=world.staff) for trade in (small, large, large)]
    legal = User(world.legal).open(QUEUE)

    with nothing_changes():
        legal.press("Go", action="approve", _selected_action=[request.pk for request in requests])

    # Ana pays 0.33% and its VAT on top, so 50,000,000 × 1.003927; Carla gets 50,000,000 × (1 − 0.0014875).
    assert f"Annuls trade {large}, 20,000 of PETROANDE for $40,000,000.00: the buyer at 003" in legal.sees
    assert "Total of the trades 50,000,000.00" in legal.sees
    assert "003 Firm 003 +50,196,350.00 017 Firm 017 −49,925,625.00" in legal.sees
    assert "An earlier request in this list is for the same trade" in legal.sees
    legal.press("Approve (2)")
    for request in requests:
        request.refresh_from_db()
    assert [request.state for request in requests] == ["approved", "approved", "decision"]


@pytest.fixture
def requests(world):
    """An approved correction of 003's, a rejected one of 017's, decided before it, and an annulment that waits."""
    trades = [world.liquidated(), world.liquidated(), world.deal("024", "017", mnemonic=world.tes().mnemonic, price=99)]
    with at(LATER):
        approved = ask(world, "complementation", trades[0], (BETO, None, "0.33"))
        rejected = ask(world, "complementation", trades[1], (CARLA, None, 1), side="sell")
        reject_request(by=world.staff.actor, request=rejected, note="No")
    with at("2026-07-10 09:00"):
        accept_request(by=world.staff.actor, request=approved)
        waiting = ask(world, "own-motion", trades[2], by=world.staff)
        yield approved, rejected, waiting


def test_the_queue_is_filtered_and_searched(world, requests):
    approved, rejected, waiting = (request.pk for request in requests)
    old_receipt = Receipt.objects.exclude(liquidation__superseded=None).get()
    staff = User(world.staff)
    expected = {
        "": [waiting],
        "shown=closed": [approved, rejected],
        "shown=all": [waiting, approved, rejected],
        "outcome=rejected": [rejected],
        "shown=all&kind=own-motion": [waiting],
        "shown=all&firm=024": [waiting],
        "filed=today": [waiting],
        "filed_at__year=2026&filed_at__month=7&filed_at__day=9": [approved, rejected],
        f"q={requests[1].summary}": [rejected],
        "q=firm+024": [waiting],
        "q=tesa": [waiting],
        f"q={old_receipt.control_number}": [approved],
        f"q={world.clerks['017'].code}": [rejected],
        "q=slip+petroande": [approved, rejected],
        f"q={'9' * 40}": [],
    }

    assert {query: listed(staff, query) for query in expected} == expected
    assert (
        f"10,000,000.00 Approved 2026-07-09 16:00 2026-07-10 09:00 {world.staff.name}"
        in staff.open(f"{QUEUE}?outcome=approved").sees
    )


def test_the_export_has_what_is_listed(world, requests):
    staff = User(world.key(None, Faculty.SUPERVISE)).open(f"{QUEUE}?outcome=approved").click("Export")

    header, *rows = openpyxl.load_workbook(io.BytesIO(staff.page.response.content)).active.values

    (row,) = [dict(zip(header, row, strict=True)) for row in rows]
    assert (row["Trade"], row["Cause"], row["Amount"]) == (requests[0].summary, "Another client", 10_000_000)
    assert (row["Members"], row["Decided by"]) == ("003 017", world.staff.name)
    assert row["Effect"].endswith("(another client): neither side's total changes.")


def test_the_queue_makes_as_many_queries_however_long_it_is(world, requests):
    def queries():
        browser = signed_in(world.staff)
        with CaptureQueriesContext(connection) as made:
            for query in ("", "shown=all"):
                assert browser.get(f"{QUEUE}?{query}").status_code == 200
        return len(made)

    trade = world.deal("017", "003", traded_at=requests[2].filed_at)
    ask(world, "annulment", trade)
    few = queries()
    for _request in range(3):
        ask(world, "annulment", trade)
        reject_request(by=world.legal.actor, request=ask(world, "own-motion", trade, by=world.staff), note="No")

    assert queries() == few


@pytest.mark.article("CU 3.5.3")
def test_the_control_log_counts_by_firm_and_cause_and_marks_who_corrects_often(world):
    trades = [world.liquidated() for _ in range(4)]
    with at(LATER):
        ask(world, "complementation", trades[0], (BETO, None, "0.33"))
        for trade in trades[1:]:
            ask(world, "complementation", trade, (ANA, None, 1))
        ask(world, "complementation", trades[0], (CARLA, None, 1), side="sell")

    # 003 asked on 4 of its 4 sides, which is four times the 1 of 4 of everyone else.
    staff = User(world.staff).open("control-log")
    assert "Member Another commission Another client Total" in staff.sees
    assert "003 Firm 003 Corrects often 3 1 4 4 100 017 Firm 017 1 1 4 25" in staff.sees
    assert "Otra comisión: 3; Otro cliente: 1" in pdf_text(staff.click("Print for signature").page.response.content)
    own = User(world.clerks["017"]).open("control-log").sees
    assert "017 Firm 017 1 1 4 25" in own
    assert "003" not in own


def test_the_other_firm_is_mailed_only_about_a_correction_that_reaches_it(world, django_capture_on_commit_callbacks):
    Operator.objects.filter(member__code="017").update(email="seller@example.com")
    trade = world.liquidated()
    late = world.trade()
    world.complement(late, "sell", CARLA)

    with at(LATER), django_capture_on_commit_callbacks(execute=True):
        carry(world, ask(world, "complementation", trade, (BETO, None, 1)))
        carry(world, ask(world, "late-complementation", late, ANA))  # which gives the seller its receipt

    assert [message.subject for message in mail.outbox] == [f"Late complementation: {late} · Approved"]


def test_annulling_a_trade_that_is_not_yet_complemented_costs_each_side_its_gross(world):
    request = ask(world, "own-motion", world.trade(), by=world.staff)

    legal = User(world.legal).open(DECISION, request.pk)

    assert headline(legal).endswith(
        "the buyer at 003 Firm 003 no longer pays $10,000,000.00; "
        "the seller at 017 Firm 017 no longer receives $10,000,000.00."
    )
    assert "Buyer 003 Firm 003 Seller 017 Firm 017" in legal.sees
