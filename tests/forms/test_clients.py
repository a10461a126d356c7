from datetime import date

import pytest

from brokers.clients.models import Client, OpeningForm, Party
from exchange.workflow.models import Document
from rueda.simulator.registers import blank_page
from tests.forms.users import Program, User, latest_request
from tests.world import ANA, FONDO, TODAY, D, client_of

NORA = "1990000009"


def stored(number):
    return Client.objects.values().get(document_number=number)


def verify(world, clerk):
    clerk.press("Send for verification").meet_checklist(latest_request())
    User(world.officer).approve(latest_request())


@pytest.mark.example("client-add")
def test_a_client_is_added_with_only_a_name_and_a_document(world):
    clerk = User(world.clerks["003"]).open("clients").click("Add without a form")
    clerk.press("Save", name="Nora Vélez", document_number="1.990.000.009")

    nora = client_of(NORA)
    assert (nora.member.code, nora.document_type, nora.tax_status) == ("003", "CC", "subject")
    assert "Still empty" in clerk.sees


@pytest.mark.example("client-edit")
@pytest.mark.parametrize(
    ("typed", "changed"),
    [
        ({"city": "Buga"}, {"city": "Buga"}),
        ({"phone": "", "equity": "", "sector": ""}, {"phone": "", "equity": None, "sector": ""}),
        ({"politically_exposed": True}, {"politically_exposed": True}),
    ],
)
def test_editing_a_client_changes_only_what_is_typed(world, typed, changed):
    before = stored(FONDO)
    User(world.clerks["003"]).open(client_of(FONDO)).click("Edit").press("Save", **typed)
    assert stored(FONDO) == before | changed


@pytest.mark.example("api:clients")
def test_a_program_adds_one_client_and_changes_another(world):
    before = stored(ANA)
    nora = {"document_type": "CC", "document_number": NORA, "name": "Nora Vélez", "equity": "1500.50"}
    ana = {"document_type": "CC", "document_number": ANA, "name": "Ana Muñoz", "city": "Buga"}

    answer = Program(world.clerks["003"]).post("api:clients", entries=[nora, ana])

    assert (answer["created"], answer["changed"]) == (1, 1)
    assert client_of(NORA).equity == D("1500.50")
    assert stored(ANA) == before | {"city": "Buga"}


@pytest.mark.example("client-document")
def test_a_document_is_added_to_a_clients_file(world):
    clerk = User(world.clerks["003"]).open(client_of(ANA)).click("Add a document").press("Save", file=blank_page())

    document = Document.objects.get(**Document.about(client_of(ANA)))
    assert clerk.click(document.name).page.response["Content-Type"] == "application/pdf"


@pytest.mark.article("CU 2.2.4")
@pytest.mark.example("opening-start", "opening-step", "opening-submit", "request:client-form")
def test_a_persons_account_is_opened_step_by_step_and_verified(world):
    clerk = User(world.clerks["003"]).open("clients").click("Open an account")
    clerk.press("Begin the form", name="Nora Vélez", document_number=NORA)
    birth = {"birth_date": date(1980, 5, 1), "birth_place": "Cali"}
    clerk.press("Save and continue", nationality="Colombiana", marital_status="single", **birth)
    clerk.press("Save and continue", address="Calle 1 # 2-3", city="Cali", phone="6025550100")
    means = {"monthly_income": "8,000,000", "equity": "250,000,000.50", "origin_of_funds": "Salario"}
    clerk.press("Save and continue", activity="Empleada", **means)
    clerk.click("Continue")
    clerk.press("Add", bank="Banco del Valle", number="123-456").click("Continue")
    clerk.press("Save and continue", operations=["commission", "repo"], signatory="Eva", depository_account="77001")
    assert not Client.objects.filter(document_number=NORA).exists()

    verify(world, clerk)

    nora = client_of(NORA)
    assert (nora.monthly_income, nora.equity) == (8_000_000, D("250000000.50"))
    assert (nora.version, nora.form_date, nora.sector, nora.depository_account) == (1, TODAY, "natural", "77001")
    assert nora.forms.get().operations == ["commission", "repo"]
    assert str(nora.forms.get().bank_accounts.get()) == "Banco del Valle 123-456"


@pytest.mark.article("CU 2.2.4")
@pytest.mark.example("client-update", "opening-step", "opening-submit", "request:client-form")
def test_a_company_that_was_added_without_a_form_fills_one_in(world):
    world.client("003", FONDO, "Fondo Ceiba", sector="3.20", tax_status="self-withholder")
    before = stored(FONDO)
    clerk = User(world.clerks["003"]).open(client_of(FONDO)).press("Fill in the opening form")
    clerk.press("Save and continue", nationality="Colombiana", registration="Cali 123")
    clerk.press("Save and continue")
    clerk.press("Save and continue", activity="Inversión", purpose="Invertir", assets="900")
    clerk.press("Add", role="orderer", name="Por Error", document_number="77000").press("Strike out")
    clerk.press("Add", role="representative", name="Rosa Mejía", document_number="77001", address="Calle 9, Cali")
    clerk.press("Add", role="beneficiary", name="Luis Mejía", document_number="77002", share="60")
    clerk.click("Continue").click("Continue")
    clerk.press("Save and continue", operations=["commission"], signatory="Eva")

    verify(world, clerk)

    assert stored(FONDO) == before | {"version": 1, "form_date": TODAY}
    assert [party.name for party in Party.in_force()] == ["Rosa Mejía", "Luis Mejía"]


@pytest.mark.example("client-update", "request:client-form")
def test_a_new_version_of_a_form_keeps_all_that_is_left_alone(world):
    nora = world.verified(NORA, Party(role="orderer", name="Luis Vélez", document_number="77002"))
    before = stored(NORA)
    clerk = User(world.clerks["003"]).open(nora).press("Update the form")
    clerk.press("Save and continue").press("Save and continue", city="Buga").press("Save and continue")
    clerk.click("Continue").click("Continue").press("Save and continue")

    verify(world, clerk)

    assert stored(NORA) == before | {"version": 2, "city": "Buga"}
    assert [party.name for party in Party.in_force()] == ["Luis Vélez"]


@pytest.mark.example("client-update", "request:client-form")
def test_a_politically_exposed_company_is_still_so_after_its_next_form(world):
    world.client("003", FONDO, "Fondo Ceiba", sector="3.20", politically_exposed=True)
    representative = Party(role="representative", name="Rosa Mejía", document_number="77001", address="Cali")
    fondo = world.verified(FONDO, representative, kind="legal", document_type="NIT", classification=["financial"])
    assert fondo.politically_exposed

    verify(world, User(world.clerks["003"]).open(fondo).press("Update the form").click("Review"))

    assert (client_of(FONDO).version, client_of(FONDO).politically_exposed) == (2, True)


@pytest.mark.example("opening-void", "opening-start")
def test_a_void_form_keeps_its_number(world):
    clerk = User(world.clerks["003"]).open(world.draft(NORA)).press("Void the form")
    clerk.open("opening-start").press("Begin the form", name="Nora Vélez", document_number=NORA)
    assert list(OpeningForm.objects.values_list("number", "void")) == [(2, False), (1, True)]
