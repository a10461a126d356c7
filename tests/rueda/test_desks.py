import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from brokers.complementation.models import Fraction
from exchange.listings.models import Issuer
from settlement.receipts.services import issue_receipts
from tests.world import ANA, BETO, CARLA, PASSWORD, content, nothing_changes, side_of, signed_in


@pytest.fixture
def clerk(world):
    return signed_in(world.clerks["003"])


def one_side(side, *rows, **more):
    fields = {f"form-{index}-{name}": value for index, row in enumerate(rows) for name, value in row.items()}
    form = {"side": side.selection, "officer": "A1", "form-TOTAL_FORMS": len(rows), "form-INITIAL_FORMS": 1}
    return form | fields | more


def test_an_operator_signs_in_with_their_seven_digit_code(world, client):
    assert "is wrong" in client.post("/sign-in/", {"username": "2003001", "password": "wrong"}).text
    assert client.post("/sign-in/", {"username": "2003001", "password": PASSWORD}).url == "/"


@pytest.mark.article("CU 3.5.2")
def test_the_blotter_tells_whether_the_other_side_has_complemented_and_printed_and_never_for_whom(world, clerk):
    trade = world.trade()

    def row():
        page = clerk.get("/blotter/")
        assert "Carla" not in page.text
        (cells,) = page.context["table"].rows
        return [cells.get_cell_value(name) for name in ("left", "other")]

    assert row() == ["3 h 30 min", "Pending"]
    world.complement(trade, "sell", CARLA)
    assert row() == ["3 h 30 min", "Complemented"]
    world.complement(trade, "buy", ANA)
    issue_receipts(by=world.clerks["017"].actor, side_ids=[side_of(trade, "sell").pk])
    assert row() == ["—", "Printed"]


def test_the_blotter_filters_and_sorts_from_its_url(world, clerk):
    small = world.trade(quantity=1)
    large = world.trade(quantity=9)
    done = world.liquidated(quantity=5)

    def trades(query):
        return [row.record.trade for row in clerk.get(f"/blotter/?{query}").context["table"].rows]

    assert trades("sort=-gross") == [large, done, small]
    assert trades("stage=pending") == [small, large]
    assert trades(f"q={done.number}") == [done]
    assert trades("date=2026-07-08") == trades("date=nonsense") == trades("direction=sell") == []


def test_the_blotter_asks_the_database_no_more_for_many_rows_than_for_one(world, clerk):
    counts = []
    clerk.get("/")  # the first page of a sign-in also saves its time
    for trades in (1, 10):
        for _ in range(trades):
            world.liquidated()
        with CaptureQueriesContext(connection) as queries:
            clerk.get("/blotter/")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_type_ahead_finds_the_firms_clients_by_name_or_document(world, clerk):
    for typed in ("munoz", "ANA mu", "1.990.000.001"):
        offered = clerk.get("/blotter/clients/", {"q": typed}).context["clients"]
        assert [client.name for client in offered] == ["Ana Muñoz"]
    assert not clerk.get("/blotter/clients/", {"q": "carla"}).context["clients"]


def test_the_figures_are_previewed_before_saving(world, clerk):
    side = side_of(world.trade(), "buy")
    form = one_side(side, {"client": ANA, "quantity": "5,000", "commission_percent": "0.33"})
    with nothing_changes():
        preview = clerk.post(side.get_absolute_url(), form, HTTP_HX_REQUEST="true")
    assert "10,039,270.00" in preview.text  # 10,000,000 + 33,000 of commission + 6,270 of VAT


def test_saving_opens_the_next_pending_side_and_passes_over_empty_rows(world, clerk):
    first = side_of(world.trade(), "buy")
    second = side_of(world.trade(), "buy")
    rows = (
        {"client": f"CC {ANA} · Ana", "quantity": "3000", "commission_percent": "0"},
        {},
        {"own": "on", "quantity": "2000"},
    )
    response = clerk.post(first.get_absolute_url(), one_side(first, *rows, next=""))
    assert response.url.startswith(second.get_absolute_url())
    assert [fraction.holder for fraction in Fraction.objects.all()] == ["Ana Muñoz", "Own account"]


@pytest.mark.parametrize(
    ("row", "saying"),
    [
        ({"client": ANA, "quantity": "4000", "commission_percent": "0"}, "add up to 4,000"),
        ({"client": CARLA, "quantity": "5000", "commission_percent": "0"}, "has no client with document"),
        ({"client": ANA, "quantity": "5000"}, "State the commission"),
        ({"client": ANA, "quantity": "many", "commission_percent": "0"}, "Enter a number"),
        ({}, "Name the client"),
    ],
)
def test_a_mistake_on_screen_is_explained_and_saves_nothing(world, clerk, row, saying):
    side = side_of(world.trade(), "buy")
    with nothing_changes():
        assert saying in clerk.post(side.get_absolute_url(), one_side(side, row)).text


def test_a_page_opened_before_a_colleague_saved_does_not_overwrite_their_work(world, clerk):
    side = side_of(world.trade(), "buy")
    world.complement(side.trade, "buy", BETO)
    with nothing_changes():
        response = clerk.post(side.get_absolute_url(), one_side(side, {"own": "on", "quantity": "5000"}))
    assert "Someone else" in response.text


def test_many_trades_go_to_one_client_in_one_step(world, clerk):
    sides = [side_of(world.trade(), "buy").selection, side_of(world.trade(buyer="024", seller="003"), "sell").selection]
    assert len(clerk.post("/blotter/complement/", {"side": sides}).context["sides"]) == 2
    clerk.post("/blotter/complement/", {"side": sides, "officer": "A1", "client": ANA, "commission_percent": "0,2"})
    assert [(fraction.holder, fraction.quantity) for fraction in Fraction.objects.all()] == [("Ana Muñoz", 5000)] * 2


def test_a_file_is_uploaded_previewed_and_confirmed(world):
    staff = signed_in(world.staff)
    file = SimpleUploadedFile("e.csv", "NIT;Nombre\n998.537.484-8;Ñandú".encode("cp1252"))
    with nothing_changes():
        preview = staff.post("/files/load/issuers/", {"file": file})
    assert "1 row is ready" in preview.text
    confirmation = {"kept": preview.context["form"]["kept"].value(), "confirm": ""}
    assert "Choose a file" in signed_in(world.key(None, "operations")).post("/files/load/issuers/", confirmation).text
    assert staff.post("/files/load/issuers/", confirmation).url == "/issuers/"
    assert Issuer.objects.get(nit="998537484-8").name == "Ñandú"


def test_pasted_cells_show_every_error_by_row_and_column(world, clerk):
    reference = world.trade().reference
    pasted = (
        f"Operación\tPunta\tDocumento\tCantidad\r\n{reference}\tCompra\t{CARLA}\t5.000\r\nT99\tAmbas\t{ANA}\tmil\r\n"
    )
    problems = clerk.post("/files/load/complementations/", {"pasted": pasted}).context["problems"]
    assert [(problem.row, problem.field) for problem in problems] == [(2, "Documento"), (3, "Punta"), (3, "Cantidad")]


def test_the_template_has_the_headers_in_the_users_language(world, clerk):
    template = clerk.get("/files/load/complementations/?template=1", HTTP_ACCEPT_LANGUAGE="es").content
    header = next(openpyxl.load_workbook(io.BytesIO(template)).active.values)
    assert list(header[:2]) == ["Operación", "Punta"]


def test_the_days_liquidations_download_as_a_file(world, clerk):
    world.liquidated()
    file = content(clerk.get("/files/reports/liquidations/?date=2026-07-09")).decode()
    assert ",10039270.00," in file  # 10,000,000 + 33,000 of commission + 6,270 of VAT


def test_the_type_ahead_offers_an_exact_document_first(world, clerk):
    world.client("003", "990000001", "Zoila")
    assert clerk.get("/blotter/clients/", {"q": "990000001"}).context["clients"][0].name == "Zoila"


def test_the_preview_says_what_it_is_waiting_for(world, clerk):
    side = side_of(world.trade(), "buy")
    form = one_side(side, {"client": ANA, "quantity": "abc"})
    assert "Quantity: Enter a number" in clerk.post(side.get_absolute_url(), form, HTTP_HX_REQUEST="true").text


def test_a_load_screen_in_spanish_names_in_spanish_the_words_that_it_takes(world):
    staff = signed_in(world.staff)
    spanish = {"headers": {"accept-language": "es-CO"}}
    staff.cookies.pop("django_language", None)
    assert "Autorretenedor" in staff.get("/files/load/members/", **spanish).text
    row = "Código;Nombre;NIT;tax_status\n099;Otra;998537484-8;Raro"
    (problem,) = staff.post("/files/load/members/", {"pasted": row}, **spanish).context["problems"]
    assert "Autorretenedor" in str(problem.cause)


@pytest.mark.parametrize(
    ("name", "field", "first_record"),
    [("offers-clear", "member", "003"), ("future-add", "seller", "003"), ("price-add", "mnemonic", "PETROANDE")],
)
def test_a_drop_down_of_records_starts_on_none_of_them(world, name, field, first_record):
    choices = signed_in(world.staff).get(reverse(name)).context["form"].fields[field].choices
    assert [value for value, _label in choices][:2] == ["", first_record]
