import pytest

from brokers.clients.models import Client
from exchange.core.tabular import writer
from exchange.members.models import Member
from rueda.catalog import LOADERS, REPORTS
from tests.world import ANA, ISSUER, load_text, nothing_changes, refused, report, signed_in


def test_a_file_adds_and_updates_and_leaves_the_rest_alone(world):
    outcome = load_text(
        "members", "code,name,nit\n003,Andina,992254257-5\n017,Firm 017,991058756-5\n31,New,991978347-3"
    )
    assert str(outcome) == "1 new, 1 changed, 1 already there."
    assert Member.objects.get(code="003").tax_status == "self-withholder"


def test_a_file_with_any_error_loads_nothing_and_names_every_error(world):
    text = "Código;Nombre;NIT;Tipo\n31;A;991978347-3;\n38;B;998312021-4;\n45;C;999549656-3;pirate\n52;D;992254257-5;"
    with refused("bad-nit") as caught:
        load_text("members", text)
    assert [(problem.row, problem.field) for problem in caught.value.problems] == [(3, "NIT"), (4, "Tipo"), (5, "NIT")]


def test_two_rows_that_disagree_about_one_record_are_refused(world):
    with refused("repeated", "Row 2"):
        load_text("issuers", "nit,name\n998537484-8,One\n998537484-8,Another")


def test_a_dry_run_saves_nothing(world):
    with nothing_changes():
        assert len(load_text("issuers", "nit,name\n998537484-8,One", dry_run=True).created) == 1


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (f"OTRA,COZ230206346,{ISSUER},share,DECEVAL", "bad-isin"),
        (f"OTRA,COZ230206345,{ISSUER},share,DECEVAL", "taken"),
        ("OTRA,,998537484-8,share,DECEVAL", "unknown"),
        (f"OTRA,,{ISSUER},share,DCV", "bad-terms"),
        (f"OT/RA,,{ISSUER},share,DECEVAL", "bad-mnemonic"),
    ],
)
def test_a_share_that_cannot_be_is_refused(world, row, code):
    with refused(code):
        load_text("securities", f"mnemonic,isin,issuer_nit,kind,depository\n{row}")


def test_staff_add_an_issuer_on_screen_and_cannot_add_it_twice(world):
    browser = signed_in(world.staff)
    form = {"nit": "998.537.484-8", "name": "Banco Ceiba", "kind": "bank"}
    assert browser.post("/issuers/add/", form).url == "/issuers/998537484-8/"
    assert b"already exists" in browser.post("/issuers/add/", form).content


def test_two_firms_keep_the_same_person_apart(world):
    load_text("clients", f"document_type,document_number,name\nCC,{ANA},Ana de Otra", by=world.clerks["017"].actor)
    names = Client.objects.filter(document_number=ANA).order_by("member__code").values_list("name", flat=True)
    assert list(names) == ["Ana Muñoz", "Ana de Otra"]


def test_a_depository_account_loses_the_grouping_that_a_spreadsheet_gave_it(world):
    text = f"Firma;Tipo de documento;Documento;Nombre;Cuenta Deceval\n3;CC;{ANA};Ana;8.225.437"
    assert load_text("clients", text).changed[0].depository_account == "8225437"


def test_a_firm_cannot_load_anothers_clients(world):
    with refused("other-firm"):
        load_text("clients", f"member,document_type,document_number,name\n003,CC,{ANA},X", by=world.clerks["017"].actor)


@pytest.mark.article("CU 3.5.1")
def test_a_non_residents_document_needs_its_country(world):
    with refused("no-country"):
        world.client("003", "X99881", "John Doe", document_type="EXT")
    assert world.client("003", "X99881", "John Doe", document_type="EXT", country="pa").country == "PA"


@pytest.mark.parametrize("kind", [kind for kind in LOADERS if kind in REPORTS])
@pytest.mark.parametrize("write", [writer.xlsx, lambda *table: "".join(writer.csv_chunks(*table))], ids=["xlsx", "csv"])
def test_every_export_loads_back_and_changes_nothing(world, kind, write):
    world.client("003", "1990000009", '=HYPERLINK("x"), Ñ; "y"', sector="3.20")
    world.fill()
    rows = [row.values() for row in report(kind)]
    with nothing_changes():
        outcome = load_text(kind, write(REPORTS[kind].columns, rows))
    assert outcome.unchanged
