from base64 import b64encode

import pytest
from django.core.files.base import ContentFile

from exchange.core.access import SYSTEM
from exchange.core.refusals import Refusal
from exchange.jobs.kinds import KINDS, JobKind
from exchange.jobs.models import Job
from exchange.jobs.services import request_job, run_job
from exchange.keys.requests import AdministratorKey
from exchange.members.models import Member, Operator
from exchange.membership.standing import record_breach
from exchange.trades.models import Trade
from exchange.trades.requests import ask_registration
from exchange.workflow.duties import duties_of, still_open
from rueda.catalog import JOBS
from rueda.simulator.registers import blank_page
from settlement.netting.models import NetBalance
from tests.forms.users import Program, User, latest_request
from tests.world import DUE, TODAY


@pytest.fixture
def key_request(world):
    return world.ask(AdministratorKey, "003", name="Adela", document_type="CC", document_number="7001")


@pytest.fixture
def registration(world):
    entry = world.entry(mnemonic=world.bond().mnemonic, quantity=100_000_000, price=105)
    return ask_registration(by=world.clerks["003"].actor, entry=entry)


@pytest.fixture
def failed_job(world, monkeypatch):
    """It fails only the first time."""
    refusals = [Refusal("no-rate", "The rate is missing.")]

    def work(job):
        if refusals:
            raise refusals.pop()

    monkeypatch.setitem(KINDS, "flaky", JobKind("flaky", "Flaky", work, "celery"))
    job = request_job(by=SYSTEM, kind=KINDS["flaky"], day=TODAY, queue=False)
    run_job(job.pk)
    return job


@pytest.mark.example("request-decide")
def test_a_rejected_request_has_no_effect_and_its_checklist_leaves_the_queue(world, key_request):
    User(world.legal).open(key_request).press("Reject", note="No es empleada de la firma")

    assert "State Rejected" in User(world.staff).open(key_request).sees
    assert latest_request().note == "No es empleada de la firma"
    assert not still_open(key_request).exists()
    assert not Operator.objects.filter(name="Adela").exists()


@pytest.mark.example("request-decide")
def test_the_other_firm_refuses_its_consent(world, registration):
    User(world.clerks["017"]).open(registration).press("Reject", note="El precio era 104")

    assert "El precio era 104" in User(world.clerks["003"]).open(registration).sees
    assert not Trade.objects.exists()


@pytest.mark.example("request-withdraw")
def test_a_request_is_withdrawn_by_whoever_filed_it(world, registration):
    User(world.clerks["003"]).open(registration).press("Withdraw")

    assert latest_request().state == "withdrawn"


@pytest.mark.example("duty")
def test_a_checklists_document_is_filed_from_the_queue_and_replaced(world, key_request):
    duty = still_open(key_request).get()
    staff = User(world.staff).open("queue").click(str(duty.rules.title)).press("Mark as met", file=blank_page())
    assert staff.page.address == key_request.get_absolute_url()

    signed = ContentFile(b"%PDF-1.7 signed", name="firmado.pdf")
    staff.open(duty).press("Mark as met", file=signed, note="Con firma")

    filed = duties_of(key_request).values_list("done_on", "document__name", "note")
    assert list(filed) == [(TODAY, "firmado.pdf", "Con firma")]


@pytest.mark.article("MEC 1.1.7.1")
@pytest.mark.example("duty")
def test_a_duty_that_needs_no_document_is_met_with_one_press(world):
    firm = Member.objects.get(code="003")
    for trade in ("T1", "T2", "T3"):
        record_breach(by=world.staff.actor, member=firm, kind="fail", day=TODAY, note=trade)

    User(world.legal).open(still_open(firm).get()).press("Mark as met")

    assert duties_of(firm).get().done_by == world.legal


@pytest.mark.example("api:duties-meet", "api:requests-accept", "request:administrator-key")
def test_programs_meet_a_checklist_and_approve(world, key_request):
    program = Program(world.staff)
    (duty,) = program.get("api:duties", subject="request", subject_id=key_request.pk)["results"]

    program.post("api:duties-meet", duty["id"], file=b64encode(blank_page().read()).decode(), document_date=TODAY)
    Program(world.legal).post("api:requests-accept", key_request.pk, note="Conforme")

    assert Operator.objects.get(name="Adela").code == "1003001"


@pytest.mark.example("api:requests-reject")
def test_a_program_rejects_a_request(world, registration):
    answer = Program(world.clerks["017"]).post("api:requests-reject", registration.pk, note="El precio era 104")

    assert answer.items() >= {"state": "rejected", "note": "El precio era 104"}.items()


@pytest.mark.example("api:requests-withdraw")
def test_a_program_withdraws_a_request(world, registration):
    assert Program(world.clerks["003"]).post("api:requests-withdraw", registration.pk)["state"] == "withdrawn"


@pytest.mark.example("job-retry")
def test_a_failed_job_is_retried(world, failed_job):
    staff = User(world.staff).open("jobs")
    assert "The rate is missing." in staff.sees

    staff.press("Retry")

    assert Job.objects.get().state == Job.State.DONE


@pytest.mark.example("api:jobs-retry")
def test_a_program_retries_a_failed_job(world, failed_job):
    Program(world.staff).post("api:jobs-retry", failed_job.pk)

    assert Job.objects.get().state == Job.State.DONE


@pytest.mark.example("api:jobs")
def test_a_program_has_a_day_netted(world):
    world.deal("017", "003")

    Program(world.staff).post("api:jobs", kind="netting", day=DUE)

    balances = NetBalance.objects.filter(netting__day=DUE).values_list("member__code", "bought", "sold")
    assert list(balances) == [("003", 10_000_000, 0), ("017", 0, 10_000_000)]  # 5,000 × 2,000


@pytest.mark.example("api:jobs")
@pytest.mark.parametrize("kind", JOBS)
def test_every_job_that_the_api_offers_runs(world, kind):
    job = Program(world.staff).post("api:jobs", kind=kind, day="2026-07-08")

    assert Job.objects.get(pk=job["id"]).state == Job.State.DONE
