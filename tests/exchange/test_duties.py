import hashlib
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from exchange.core.access import Faculty
from exchange.listings.disclosure import open_disclosures
from exchange.listings.models import Issuer
from exchange.membership.officials import open_auditor_certificates
from exchange.workflow import documents
from exchange.workflow.duties import meet_duty, queue_of
from exchange.workflow.reminders import send_reminders
from tests.world import ANA, at, content, liquidations, refused, signed_in

PDF = b"%PDF-1.7 certificate"


@pytest.fixture
def owed(world):
    """Firm 003's administrator, and the certificate that the firm owes."""
    admin = world.key("003", Faculty.ADMINISTER, email="admin@firm.example")
    open_auditor_certificates(date(2026, 10, 1))
    return admin, queue_of(admin.actor).get()


def test_an_upload_is_kept_with_its_hash_and_served_only_to_those_entitled(world, owed):
    admin, duty = owed
    signed_in(admin).post(duty.get_absolute_url(), {"file": SimpleUploadedFile("informe año.pdf", PDF)})
    duty.refresh_from_db()
    assert (duty.document.name, duty.document.sha256) == ("informe año.pdf", hashlib.sha256(PDF).hexdigest())
    address = duty.document.get_absolute_url()
    for entitled in (admin, world.staff, world.key(None, "supervise")):
        response = signed_in(entitled).get(address)
        assert (content(response), response["Content-Disposition"][:10]) == (PDF, "attachment")
    for other in (world.clerks["003"], world.key("017", "administer"), world.key(None, "market-data")):
        assert signed_in(other).get(address).status_code == 404


@pytest.mark.parametrize(
    ("name", "data", "code"),
    [
        ("a.html", b"<script>", "document-type"),
        ("a.pdf", b"<script>", "document-type"),
        ("a.pdf", PDF * 9, "document-too-large"),
    ],
)
def test_uploads_are_limited_in_size_and_type(owed, monkeypatch, name, data, code):
    admin, duty = owed
    monkeypatch.setattr(documents, "MOST_BYTES", 100)
    with refused(code):
        meet_duty(by=admin.actor, duty=duty, file=SimpleUploadedFile(name, data))


def test_a_firm_cannot_meet_anothers_duty(world, owed):
    _admin, duty = owed
    rival = world.key("017", "administer")
    with refused("duty-closed"):
        meet_duty(by=rival.actor, duty=duty, file=SimpleUploadedFile("a.pdf", PDF))


def test_each_person_is_reminded_once_a_day_of_their_own_queue(world, owed, mailoutbox):
    Issuer.objects.update(email="finance@issuer.example")
    open_disclosures(date(2026, 10, 1))
    for moment in ("2026-10-01 07:00", "2026-10-01 09:00", "2026-10-02 07:00"):
        with at(moment):
            send_reminders()
    assert [message.to[0] for message in mailoutbox] == ["admin@firm.example", "finance@issuer.example"] * 2
    assert mailoutbox[0].body.startswith("The fiscal auditor's certificate: 1 (due on 2026-10-20)")
    assert "Quarterly financial statements 2026-T3" in mailoutbox[1].body


def test_one_search_box_finds_things_within_the_users_rights(world):
    trade = world.liquidated()
    control_number = liquidations(trade, "buy")[0].receipt.control_number

    def search(operator, text):
        response = signed_in(operator).get("/search/", {"q": text})
        return [response.url] if response.status_code == 302 else [hit["url"] for hit in response.context["hits"]]

    clerk = world.clerks["003"]
    rival = world.clerks["024"]
    for text in (trade.number, trade.reference, control_number):
        assert trade.get_absolute_url() in search(clerk, text)
        assert search(rival, text) == []
    assert (len(search(clerk, ANA)), search(rival, ANA), search(rival, "muñoz")) == (1, [], [])
    assert search(rival, "petroande") == ["/securities/PETROANDE/"]
    assert search(world.staff, "firm 017") == ["/members/017/"]
    assert trade.get_absolute_url() not in search(world.clerks["017"], control_number)
