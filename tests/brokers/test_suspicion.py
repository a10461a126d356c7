import json
import re

import pytest
from django.core import mail
from django.db import DatabaseError, transaction

from brokers.aml import cases
from brokers.aml.models import Case
from brokers.aml.reports import open_quarterly_reports
from brokers.aml.tasks import monitoring
from exchange.core import audit
from exchange.core.access import SYSTEM, Faculty
from exchange.core.dry_runs import dry_run
from exchange.jobs.models import Job
from exchange.jobs.services import run_now
from exchange.members.models import Operator
from exchange.workflow.models import Duty
from exchange.workflow.reminders import send_reminders
from rueda.catalog import REPORTS
from tests.rueda.test_every_url import PATTERNS
from tests.world import ANA, BETO, TODAY, at, client_of, content, load_text, pdf_text, refused, report, signed_in

pytestmark = pytest.mark.article("CU 2.2.3")


def alerted(world):
    for _ in range(3):
        world.cash(ANA, 4_000_000)
    run_now(by=SYSTEM, kind=monitoring, day=TODAY)
    return Case.objects.get()


def declare(world, case):
    for decision in ("unusual", "suspicious"):
        case = cases.annotate(by=world.officer.actor, case=case, text="No explica <i>nada</i>", decision=decision)
    return case


def test_a_case_is_unusual_before_it_is_suspicious_and_only_then_reported(world):
    officer = world.officer.actor
    case = alerted(world)
    with refused("bad-step"):
        cases.annotate(by=officer, case=case, text="x", decision="suspicious")
    with refused("no-reason"):
        cases.annotate(by=officer, case=case, text=" ", decision="dismissed")
    with refused("stale"):
        cases.annotate(by=officer, case=case, text="x", decision="dismissed", alerts_seen=0)
    with refused("not-suspicious"):
        cases.record_sending(by=officer, case=case, reported_on=TODAY, report_reference="")
    declare(world, case)
    with refused("bad-step"):
        cases.annotate(by=officer, case=case, text="x", decision="dismissed")
    with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic():
        Case.objects.update(state="dismissed")


def test_the_report_holds_what_was_known_at_the_decision(world):
    world.liquidated()
    declare(world, alerted(world))
    world.cash(ANA, 7)
    browser = signed_in(world.officer)
    data = json.loads(browser.get("/compliance/cases/1/report/?format=json").content)
    assert [cash["amount"] for cash in data["cash"]] == ["4000000.00"] * 3
    assert (data["client"]["document_number"], data["trades"][0]["value"]) == (ANA, "10000000.00")
    text = pdf_text(browser.get("/compliance/cases/1/report/").content)
    for expected in ("No sigue el formato de la UIAF", "Ana Muñoz", "12.000.000,00", "No explica <i>nada</i>"):
        assert expected in text


def test_the_board_is_told_of_cases_and_the_exchange_is_not(world):
    declare(world, alerted(world))
    browser = signed_in(world.officer)
    board = pdf_text(browser.get("/compliance/quarter/?format=pdf").content)
    assert "Casos declarados sospechosos 1" in board
    with at("2026-10-01 07:00"):
        open_quarterly_reports(TODAY.replace(month=10, day=1))
        duty = Duty.objects.get(kind="compliance-report", member__code="003", period="2026-T3")
        letter = pdf_text(
            signed_in(world.key("003", Faculty.COMPLIANCE)).get(f"/compliance/quarter/{duty.pk}/").content
        )
    assert "Transacciones en efectivo 3" in letter
    assert "sospechos" not in letter


@pytest.mark.article("CU 2.2.6")
def test_a_block_stops_new_business_in_words_that_give_no_cause(world):
    officer = world.officer.actor
    done = world.liquidated()
    cases.block_client(by=officer, client=client_of(ANA), reason="Lavado")
    trade = world.trade()
    for attempt in (lambda: world.complement(trade, "buy", (ANA, None, 1)), lambda: world.order(ANA, 1)):
        with refused("account-not-enabled") as caught:
            attempt()
        assert caught.value.problems[0].message == "The account of Ana Muñoz is not enabled for new business."
    assert world.complement(done, "buy", (ANA, None, "0.33")).unchanged
    cases.unblock_client(by=officer, client=client_of(ANA), reason="Cleared")
    assert world.complement(trade, "buy", (ANA, None, 1)).created


@pytest.mark.article("CU 2.2.6")
def test_nobody_else_can_tell_a_firm_with_cases_from_one_without(world):
    """Every page that takes no key, the client's own, every report, the audit, the admin and the mail are the same."""
    for _ in range(3):
        world.cash(ANA, 4_000_000)
    world.liquidated()
    cases.set_thresholds(by=world.officer.actor, split_count=4)
    run_now(by=SYSTEM, kind=monitoring, day=TODAY)
    colleagues = [faculty for faculty in Faculty if faculty.name in ("COMPLEMENT", "CONSULT", "TRADE", "REGISTER")]
    others = [world.key("003", *colleagues), world.key("003", Faculty.ADMINISTER), world.key("017", Faculty.COMPLIANCE)]
    others += [world.staff, world.key(None, Faculty.SUPERVISE)]
    Operator.objects.update(email="a@example.com")
    world.cash(BETO, 20_000_000)  # so that there is mail
    browsers = [signed_in(operator) for operator in others]
    ana = client_of(ANA).pk
    unstable = ("sign-out", "second-factor", "trade-add")  # these end the session, or draw something random
    pages = [
        f"/{route.pattern}"
        for name, route in PATTERNS.items()
        if not route.pattern.regex.groups and name not in unstable and ":" not in name
    ]
    pages += [
        "/admin/",
        "/search/?q=Ana",
        "/search/?q=1",
        f"/clients/{ana}/",
        f"/clients/{ana}/?tab=history",
        "/members/003/",
    ]
    pages += [
        f"/audit/?who={world.officer.code}",
        "/audit/?record=aml.case",
        "/compliance/cases/1/",
        "/compliance/cases/1/report/",
    ]

    @dry_run()  # looking is logged too
    def surfaces():
        mail.outbox.clear()
        send_reminders()
        seen = {"mail": [message.body for message in mail.outbox]}
        seen |= {name: report(name) for name in REPORTS}
        for n, browser in enumerate(browsers):
            for page in pages:
                response = browser.get(page)
                seen[n, page] = (
                    response.status_code,
                    re.sub(rb"[A-Za-z0-9]{64}|[0-9a-f]{32}|after=[0-9.-]+", b"", content(response)),
                )
        return seen

    officer = signed_in(world.officer)
    before = surfaces()
    with audit.acting(who=world.officer.code, via="/compliance/"):
        cases.set_thresholds(by=world.officer.actor, split_count=3)
        monitoring.work(Job(day=TODAY))
        load_text("watchlist", "name\nAna Muñoz", by=world.officer.actor)
        case = declare(world, Case.objects.get())
        cases.record_sending(by=world.officer.actor, case=case, reported_on=TODAY, report_reference="R1")
        cases.block_client(by=world.officer.actor, client=case.client, reason="Lavado")
    assert "Suspicious" in officer.get(f"/clients/{ana}/").text
    assert "Ana" in officer.get(case.get_absolute_url()).text
    after = surfaces()
    assert [key for key in before if before[key] != after[key]] == []
    assert (len(before["mail"]), case.alerts.count()) == (1, 2)
