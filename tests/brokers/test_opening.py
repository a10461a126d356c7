from datetime import date
from functools import partial

import pytest
from django.db import DatabaseError, connection, transaction

from brokers.clients import opening
from brokers.clients.models import BankAccount, Client, OpeningForm, Party
from brokers.clients.requests import faults_of, submit_form
from brokers.clients.standing import open_updates
from exchange.core.access import Faculty
from exchange.workflow.duties import queue_of, still_open
from exchange.workflow.services import accept_request, reject_request
from rueda.simulator.registers import blank_page, meet
from tests.world import (
    ANA,
    TODAY,
    D,
    at,
    client_of,
    load_text,
    pdf_text,
    race,
    refused,
    signed_in,
)

pytestmark = pytest.mark.article("CU 2.2.4")
NORA = "1990000009"
COMPANY = "900123456-8"


def party(role, number="1990000077", **details):
    defaults = {"name": "Pablo Ríos", "address": "Cali", "marital_status": "married"}
    return Party(role=role, document_number=number, **defaults | details)


def start(world, number, firm="003"):
    return opening.start_form(
        by=world.clerks[firm].actor, kind="natural", document_type="CC", document_number=number, name="X"
    )


def waiting(operator):
    return [(duty.kind, duty.label) for duty in queue_of(operator.actor)]


def test_each_firm_numbers_its_own_forms_and_a_void_one_keeps_its_number(world):
    first = start(world, "101")
    opening.void_form(by=world.clerks["003"].actor, form=first)
    with refused("bad-document"):
        start(world, "no")
    assert [first.number, start(world, "101").number, start(world, "102", "017").number] == [1, 2, 1]


def test_a_form_under_way_is_taken_up_again(world):
    assert start(world, "101") == start(world, "101")


def test_forms_begun_at_once_leave_no_gap(shared_world):
    starts = [partial(start, shared_world, number) for number in ("100", "101", "102", "103")]
    forms = race(*starts)
    assert sorted(form.number for form in forms) == [1, 2, 3, 4]


def test_a_draft_may_have_gaps_but_cannot_be_sent(world):
    form = start(world, "101")
    opening.save_step(by=world.clerks["003"].actor, form=form, step="contact", values={"city": "Cali"})
    with refused("incomplete", "address, telephone"):
        submit_form(by=world.clerks["003"].actor, form=form)
    assert not Client.objects.filter(document_number="101").exists()


@pytest.mark.article("CU 3.5.1.1")
@pytest.mark.parametrize(
    ("person", "accepted"),
    [
        ({}, {"CC"}),
        ({"birth_date": date(2008, 7, 9)}, {"CC"}),  # eighteen today
        ({"birth_date": date(2008, 7, 10)}, {"TI", "NIP", "NUIP", "NIT"}),
        ({"birth_date": date(2015, 1, 1), "files_tax_return": True}, {"NIT"}),
        ({"birth_date": date(2015, 1, 1), "residency": "resident"}, {"NIT"}),
        ({"residency": "resident"}, {"CE"}),
        ({"kind": "legal"}, {"NIT"}),
        ({"kind": "legal", "residency": "non-resident"}, {"NIT", "EXT"}),
        ({"kind": "legal", "residency": "non-resident", "classification": ["foreign-fund"]}, {"NIT"}),
    ],
)
def test_the_document_follows_from_age_residency_and_kind(world, person, accepted):
    form = world.draft(**person)
    without_fault = set()
    for document_type in ("CC", "CE", "NIT", "TI", "NIP", "NUIP", "P", "EXT"):
        form.document_type = document_type
        if "wrong-document" not in [fault.code for fault in faults_of(form)]:
            without_fault.add(form.document_type)
    assert without_fault == accepted


@pytest.mark.parametrize(
    ("lines", "saying"),
    [
        ([], "needs a legal representative"),
        ([("representative", {})], "real beneficiaries"),
        ([("representative", {"address": ""}), ("beneficiary", {})], "where Pablo Ríos lives"),
        (
            [("representative", {}), ("beneficiary", {"share": D(60)}), ("beneficiary", {"share": D(41)})],
            "more than 100",
        ),
    ],
)
def test_a_company_names_its_people(world, lines, saying):
    parties = [party(role, **details) for role, details in lines]
    form = world.draft(COMPANY, *parties, kind="legal", document_type="NIT")
    with refused("people", saying):
        submit_form(by=world.clerks["003"].actor, form=form)


def test_only_someone_who_typed_none_of_it_verifies_a_form_and_only_with_its_documents(world):
    clerk = world.clerks["003"].actor
    helper = world.key("003", Faculty.COMPLEMENT).actor
    form = world.draft()
    opening.save_step(by=helper, form=form, step="contact", values={"fax": "1"})
    request = submit_form(by=clerk, form=form)
    with refused("checklist-open", "The form, signed"):
        accept_request(by=world.officer.actor, request=request)
    meet(clerk, list(still_open(request)))
    for author in (clerk, helper):
        with refused("second-person"):
            accept_request(by=author, request=request)
    for outsider, code in ((world.clerks["017"], "unknown"), (world.staff, "no-faculty")):
        with refused(code):
            accept_request(by=outsider.actor, request=request)
    accept_request(by=world.officer.actor, request=request)
    nora = client_of(NORA)
    assert (nora.version, nora.form_date, nora.sector, nora.is_complete) == (1, TODAY, "natural", True)


@pytest.mark.article("CU 4.1.7")
def test_a_client_is_subject_to_withholding_unless_the_form_says_otherwise(world):
    assert world.verified().tax_status == "subject"
    assert world.verified("1990000010", tax_status="exempt").tax_status == "exempt"


def test_a_form_is_frozen_while_it_waits_and_a_draft_again_if_rejected(world):
    clerk = world.clerks["003"].actor
    form = world.draft()
    request = submit_form(by=clerk, form=form)
    with refused("not-a-draft", "Awaiting verification"):
        opening.add_line(by=clerk, form=form, line=party("orderer"))
    reject_request(by=world.officer.actor, request=request, note="The address is wrong")
    assert opening.save_step(by=clerk, form=form, step="contact", values={"city": "Buga"}).city == "Buga"


def test_an_update_is_a_new_version_that_counts_only_once_verified(world):
    nora = world.verified(NORA, party("orderer"), BankAccount(bank="Ceiba", number="1"), profession="Médica")
    draft = world.draft(city="Buga")
    opening.strike_line(by=world.clerks["003"].actor, line=draft.parties.get())
    assert (draft.version, draft.profession, draft.bank_accounts.count()) == (2, "Médica", 1)
    assert (client_of(NORA).city, Party.in_force().count()) == ("Cali", 1)
    assert world.verified(city="Buga") == nora
    assert (client_of(NORA).city, Party.in_force().count()) == ("Buga", 0)
    assert list(nora.forms.order_by("version").values_list("number", "city")) == [(1, "Cali"), (2, "Buga")]


def test_a_file_cannot_overwrite_a_verified_form(world):
    world.verified()
    with refused("has-form", field="name"):
        load_text("clients", f"member,document_type,document_number,name\n003,CC,{NORA},Otra")


def test_a_form_cannot_take_another_clients_document(world):
    with refused("taken", "Ana Muñoz"), transaction.atomic():
        world.draft(document_number=ANA)


def test_an_exposed_beneficiary_makes_the_client_exposed(world):
    assert world.verified(NORA, party("joint-holder", politically_exposed=True)).politically_exposed


def test_what_a_loaded_client_lacks_goes_to_the_compliance_queue(world):
    load_text("clients", f"member,document_type,document_number,name\n003,CC,{NORA},Nora")
    assert (waiting(world.officer), waiting(world.staff)) == ([("client-completion", "Nora")], [])
    world.verified()
    assert waiting(world.officer) == []


def test_the_yearly_update_falls_due_and_an_overdue_form_only_warns(world):
    open_updates(date(2026, 12, 15))
    assert waiting(world.clerks["003"]) == []
    with at("2026-12-16 12:00"):
        open_updates(date(2026, 12, 16))
        assert {duty.due for duty in queue_of(world.clerks["003"].actor)} == {date(2027, 1, 15)}
    with at("2027-01-15 12:00"):
        assert world.complement(world.trade(), "buy", (ANA, None, 1)).warnings == []
    with at("2027-01-18 12:00"):
        outcome = world.complement(world.trade(), "buy", (ANA, 1, 1), (ANA, 4999, 1))
        assert [warning.code for warning in outcome.warnings] == ["form-overdue"]
        assert len(outcome.created) == 1
        world.verified(ANA)
        assert sorted(label for _kind, label in waiting(world.clerks["003"])) == ["Beto Ríos", "Fondo Ceiba"]


@pytest.mark.article("CU 2.2.7")
@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM clients_openingform",
        "DELETE FROM clients_party",
        "DELETE FROM clients_bankaccount",
        "DELETE FROM workflow_document",
        "DELETE FROM orders_order",
        "DELETE FROM cash_cashtransaction",
        "UPDATE clients_openingform SET city = 'Buga'",
        "UPDATE clients_party SET name = 'Otro'",
    ],
)
def test_nothing_in_a_clients_file_can_be_deleted_or_rewritten(world, sql):
    nora = world.verified(NORA, party("orderer"), BankAccount(bank="Ceiba", number="1"))
    opening.add_document(by=world.officer.actor, client=nora, file=blank_page())
    world.order(NORA, 1)
    world.cash(NORA, 1)
    with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)


def test_the_form_prints_in_spanish_with_users_text_as_text(world):
    form = world.draft(NORA, party("attorney"), activity="<b>Tienda</b> & más", equity=D("1234567.5"))
    text = pdf_text(signed_in(world.officer).get(f"/openings/{form.pk}/pdf/").content)
    for expected in (
        "Apertura de cuenta n.º 1",
        "Anexo 4",
        "<b>Tienda</b> & más",
        "1.234.567,50",
        "Pablo Ríos",
        "Apoderado",
    ):
        assert expected in text
    assert OpeningForm.objects.get().is_draft
