"""Whatever is typed in a name or a note stays text, and no file crashes or hangs the reader."""

import csv
import io
from contextlib import suppress

import openpyxl
import pytest
from django.core import mail
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from lxml import html

from exchange.core import pdf
from exchange.core.access import SYSTEM
from exchange.core.refusals import Refusal
from exchange.jobs.models import Job
from exchange.jobs.services import run_job
from exchange.members.services import MemberEntry, save_members
from rueda.catalog import LOADERS
from settlement.delivery.models import Delivery
from settlement.delivery.requests import Special, ask_change
from settlement.receipts.models import Printout, Receipt
from settlement.receipts.rendering import in_bulk
from tests.world import ANA, TODAY, client_of, content, load_text, pages_of, pdf_text, refused, side_of, signed_in

TEXTS = [
    '<b id="x">A</b><img id="x" src="/static/none">',
    '"><i id="x">&amp;{{ 7 }}{% x %}{0}%s',
    "=1+1",
    "@SUM(A1)",
    ") Tj \\ (",
    "'; select 1 --",
    "W" * 200,
]


def renamed(world, text):
    save_members(by=SYSTEM, entries=[MemberEntry(code="003", name=text, nit="992254257-5")])
    world.client("003", ANA, text, email="ana@example.com")
    return world.liquidated()


@pytest.mark.parametrize("text", TEXTS)
def test_a_name_is_text_in_pages_and_spreadsheets(world, text):
    trade = renamed(world, text)
    clerk = world.clerks["003"]
    request = ask_change(by=clerk.actor, kind=Special, delivery=Delivery.objects.get(), reason=text)
    browser = signed_in(clerk)
    for record in (trade, client_of(ANA), side_of(trade, "buy"), request):
        page = html.fromstring(browser.get(record.get_absolute_url()).content)
        assert text in page.text_content()
        assert not page.xpath('//*[@id="x"]')
    sheet = openpyxl.load_workbook(io.BytesIO(content(browser.get("/files/reports/clients/?format=xlsx")))).active
    assert [cell.data_type for row in sheet for cell in row if cell.value in (text, f"'{text}")] == ["s"]
    rows = csv.reader(io.StringIO(content(browser.get("/files/reports/clients/?format=csv")).decode("utf-8-sig")))
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "@"))]


@pytest.mark.parametrize("text", TEXTS)
def test_a_name_is_text_on_a_receipt_laid_out_or_stamped(world, text):
    trade = renamed(world, text)
    for document in (world.printed(trade, "buy"), in_bulk(Receipt.objects.filter(member__code="003"))):
        assert text.replace(" ", "") in pdf_text(document).replace(" ", "")
        assert pages_of(document) == 1


def test_control_characters_never_get_in_and_so_reach_no_header(world):
    load_text("members", 'code,name,nit\n003,"Uno\r\nBcc: otro@example.com\x07\u202e",992254257-5')
    world.client("003", ANA, "Ana", email="ana@example.com")
    trade = world.liquidated()
    world.printed(trade, "buy")
    assert trade.buyer.name == "Uno Bcc: otro@example.com"
    printout = Printout.objects.get()
    signed_in(world.clerks["003"]).post(f"/receipts/{printout.pk}/mail/")
    run_job(Job.objects.latest("id").pk)
    (letter,) = mail.outbox
    assert (letter.recipients(), letter.message()["Bcc"]) == (["ana@example.com"], None)


def test_a_value_too_long_to_store_is_refused_and_not_cut(world):
    with pytest.raises(Refusal, match="200"):
        load_text("members", f"code,name,nit\n003,{'W' * 201},992254257-5")


@pytest.mark.parametrize("address", ["{file}", "https://documents.invalid/static/../pyproject.toml", "data:,text"])
def test_a_document_fetches_only_the_static_files(tmp_path, address):
    file = tmp_path / "style.css"
    file.write_text("p {}")
    fetcher, _stylesheet, _fonts = pdf._press()
    assert fetcher.fetch("https://documents.invalid/static/documents.css").read()
    with pytest.raises(ValueError, match="only the static files"):
        fetcher.fetch(address.format(file=file.as_uri()))


CELLS = st.sampled_from(
    [
        "",
        "003",
        "017",
        "PETROANDE",
        "1e999",
        "NaN",
        "-0",
        "9" * 40,
        "1.000,5",
        "2026-02-30",
        "0001-01-01",
        "9999-12-31",
        '"',
        "\x00",
        "\n",
        ";",
        "\t",
        "٣",
        "²",
        "\ufeff",
        "25:61",
        f"{TODAY} 10:00",
        "term",
        "repo",
        "0.0000001",
    ]
) | st.text(max_size=5)
many = settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.mark.parametrize("kind", [kind for kind, loader in LOADERS.items() if loader.columns])
@many
@given(data=st.data())
def test_a_damaged_file_is_loaded_or_refused(world, kind, data):
    columns = LOADERS[kind].columns
    names = [column.name for column in columns]
    damage = data.draw(st.dictionaries(st.sampled_from(names), CELLS, min_size=1, max_size=3))
    row = [damage.get(column.name, column.example) for column in columns]
    text = ",".join(names) + "\n" + ",".join(row)
    by = world.officer.actor if kind == "watchlist" else SYSTEM
    try:
        outcome = load_text(kind, text, by=by, dry_run=True)
    except Refusal as refusal:
        assert all(problem.cause for problem in refusal.problems)  # noqa: PT017
    else:
        assert outcome.all or outcome.warnings


@settings(many, max_examples=200)
@given(
    st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", b"\xff\xfe", b"<html>", b"%PDF"]),
    st.binary(),
)
def test_arbitrary_bytes_are_refused(world, start, rest):
    with pytest.raises(Refusal):
        load_text("trades", start + rest)


def test_a_workbook_with_any_part_cut_short_is_read_whole_or_refused(world):
    workbook = openpyxl.Workbook()
    file = io.BytesIO()
    workbook.active.append(["nit", "name"])
    workbook.active.append(["997731821-4", "Petróleos del Ande"])
    workbook.save(file)
    whole = file.getvalue()
    assert len(load_text("issuers", whole).unchanged) == 1
    for cut in range(0, len(whole), 61):
        with suppress(Refusal):
            assert len(load_text("issuers", whole[:cut] + whole[cut + 7 :]).unchanged) == 1


def test_a_long_file_is_loaded_in_parts_and_still_whole_or_not_at_all(world, monkeypatch):
    monkeypatch.setattr("exchange.core.tabular.reader.ROWS_AT_ONCE", 2)
    header = "reference,traded_at,mnemonic,buyer,seller,quantity,price\n"
    rows = "".join(f"L{n},{TODAY} 10:0{n},PETROANDE,003,017,{n + 1}0,2000\n" for n in range(7))
    with refused("unknown", "row 9"):
        load_text("trades", f"{header}{rows}L9,{TODAY} 11:00,NADA,003,017,1,1")
    assert len(load_text("trades", header + rows).created) == 7
    scattered = (
        "trade,side,member,account,quantity\n"
        "L0,buy,003,own,4\n"
        "L1,buy,003,own,20\n"
        "L2,buy,003,own,30\n"
        "L0,buy,003,own,6"  # the rest of the first side, in another part of the file
    )
    assert len(load_text("complementations", scattered).created) == 3
