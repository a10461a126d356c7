from datetime import date

import pytest

from exchange.core.access import Faculty
from exchange.members.models import Financials
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request
from settlement.billing import dated, lines
from settlement.billing.models import Bill
from settlement.liquidation.dated import PAPER_FEE
from tests.forms.users import Program, User
from tests.world import TODAY, D, at, load_text

JUNE = date(2026, 6, 30)
NEW_YEAR = date(2027, 1, 1)
# (591,000 for shares + 1,500,000 for fixed income + 500,000 of association + 2 further terminals × 113,400) × 1.19
BILLED = D("3353182.00")


@pytest.mark.article("CU 6.1.3", "CU 7.1.1")
@pytest.mark.example("financials-add", "bill-month", "bill-credit", "request:financials", "request:bill-credit")
def test_a_month_is_billed_and_then_credited_and_paid(world):
    staff = User(world.staff).open("financials").click("Add or change")
    staff.asks("Save", member="003", month=JUNE, terminals=5)

    with at("2026-08-03 09:00"):
        staff.open("bills").click("Bill a month").press("Bill a month")
        bill = Bill.objects.get(member__code="003")
        assert (bill.month, bill.total) == (date(2026, 7, 1), BILLED)

        legal = User(world.legal).open(bill).click("Record a payment or credit note")
        legal.asks("Save", world.staff, amount="182", reference="Ajuste")
        staff.open(bill).click("Record a payment or credit note").press("Save", reference="TR-1")

    assert set(bill.credits.values_list("kind", "amount")) == {("note", 182), ("payment", 3_353_000)}
    assert Bill.objects.get(pk=bill.pk).owed == 0


@pytest.mark.example("api:financials", "api:statements", "api:statements-credit")
def test_a_program_bills_a_month_and_records_a_payment(world):
    program = Program(world.staff)
    program.post("api:financials", entries=[{"member": "003", "month": "2026-06-30", "terminals": 5}])

    with at("2026-08-03 09:00"):
        billed = program.post("api:statements", month="2026-07-31")
        (bill,) = (result for result in billed["results"] if result["member"] == "003")
        paid = program.post("api:statements-credit", bill["id"], kind="payment", amount="3000000", reference="TR-1")

    assert (billed["created"], D(bill["total"]), D(paid["owed"])) == (3, BILLED, 353_182)


@pytest.mark.example("financials-add")
def test_one_figure_of_a_month_is_changed_and_the_others_stay(world):
    load_text("financials", "member,month,terminals,custody\n003,2026-06-30,5,300")
    User(world.staff).open("financials-add").asks("Save", member="003", month=JUNE, terminals=0)
    assert Financials.objects.values_list("terminals", "custody").get() == (0, 300)


@pytest.mark.article("CU 6.7.4")
@pytest.mark.example("issue-size", "request:issue-size")
def test_the_size_of_an_issue_sets_its_listing_fee(world):
    bond = world.bond()
    staff = User(world.staff).open("bills").click("Size of an issue")
    staff.asks("Save", mnemonic=bond.mnemonic, offered="10,000,000,000", outstanding="5,000,000,000")

    assert lines.listing_fee(bond, TODAY, Rulebook(), upkeep=False)[0] == 5_150_000  # 515 a million offered
    assert lines.listing_fee(bond, TODAY, Rulebook(), upkeep=True)[0] == 1_285_000  # 257 a million outstanding


@pytest.mark.article("MEC 1.1.3.5")
@pytest.mark.example("indexation", "request:rule-change")
def test_the_years_indexation_is_proposed_as_prefilled_and_approved(world):
    load_text("rates", "date,series,value\n2026-11-30,IPC,5.51")
    with at("2026-12-15 09:00"):
        staff = User(world.key(None, Faculty.OPERATIONS))  # July's passwords have expired
        legal = User(world.key(None, Faculty.LEGAL))
        staff.open("bills").click("Propose the year's indexation").press("Save")
        assert f"now wait for a second person to approve them: {Request.objects.count()}." in staff.sees
        assert "Nothing was filed" in staff.open("indexation").press("Save").sees
        for request in Request.objects.all():
            legal.approve(request)

    book = Rulebook()
    assert book.value(dated.PAPER_FIXED, NEW_YEAR) == 1_582_650  # 1,500,000 × 1.0551
    assert book.value(dated.OFFER_BASIC, NEW_YEAR) == 18_297_017  # 17,341,500 × 1.0551, rounded up
    assert book.value(PAPER_FEE, NEW_YEAR) == ((None, 2638, D("0.0013")),)  # 2,500, and 12 a million, likewise
    assert book.value(dated.PAPER_FIXED, date(2026, 12, 31)) == 1_500_000
