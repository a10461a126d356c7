import io

import pikepdf
import pytest

from exchange.core.access import SYSTEM
from exchange.core.refusals import Refusal
from exchange.jobs.services import run_job, run_now
from settlement.receipts.models import Bundle, Printout, Receipt
from settlement.receipts.services import issue_receipts, print_receipts
from settlement.receipts.tasks import render_day
from settlement.receipts.words import in_words
from tests.world import (
    ANA,
    BETO,
    CARLA,
    TODAY,
    D,
    broken_invariants,
    content,
    liquidations,
    pages_of,
    pdf_text,
    race,
    refused,
    side_of,
    signed_in,
    tamper,
)


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        ("0.01", "Cero pesos con un centavo"),
        ("1", "Un peso"),
        ("21.21", "Veintiún pesos con veintiún centavos"),
        ("100", "Cien pesos"),
        ("101", "Ciento un pesos"),
        ("1000", "Mil pesos"),
        ("31516", "Treinta y un mil quinientos dieciséis pesos"),
        ("1000000", "Un millón de pesos"),
        ("1000001", "Un millón un pesos"),
        ("21000000.50", "Veintiún millones de pesos con cincuenta centavos"),
        ("1001000000", "Mil un millones de pesos"),
        ("2700900000000", "Dos billones setecientos mil novecientos millones de pesos"),
    ],
)
def test_amounts_in_words(amount, words):
    assert in_words(D(amount)) == f"{words} moneda corriente"


@pytest.mark.article("MEC 2.4.2.3")
def test_a_receipt_is_one_letter_page_for_each_fraction_with_both_copies(world):
    trade = world.trade()
    world.complement(trade, "sell", CARLA)
    world.complement(trade, "buy", (ANA, 4000, "0.33"), (BETO, 1000, 0))
    document = world.printed(trade, "buy")
    with pikepdf.open(io.BytesIO(document)) as pages:
        assert len(pages.pages) == 2
        for page in pages.pages:
            assert [int(edge) for edge in page.mediabox] == [0, 0, 612, 792]  # 8.5 by 11 inches, in points
    first = pdf_text(document, page=1)
    control_number = liquidations(trade, "buy")[0].receipt.control_number
    # 8,000,000 + 26,400 of commission + 5,016 of VAT
    for said in (control_number, "Ana Muñoz", "8.031.416,00", "Ocho millones treinta y un mil cuatrocientos dieciséis"):
        assert first.count(said) == 2
    assert "Ejemplar del cliente" in first
    assert "Ejemplar del comisionista" in first
    assert "Entorno de pruebas" in first
    assert "Carla" not in first


@pytest.mark.article("MEC 2.4.2.3")
def test_a_receipts_data_is_frozen(world):
    trade = world.liquidated()
    world.client("003", ANA, "Another Name")
    assert "Ana Muñoz" in pdf_text(world.printed(trade, "buy"))


def test_hostile_and_very_long_names_stay_text_on_one_page(world):
    name = '<img src="file:///etc/passwd"> {{ 7 }} & ' + "Inversiones Larguísimas " * 6
    world.client("003", ANA, name[:200].strip())
    document = world.printed(world.liquidated(), "buy")
    assert pages_of(document) == 1
    assert '<img src="file:///etc/passwd"> {{ 7 }} &' in pdf_text(document)


@pytest.mark.article("CU 3.5.2")
def test_there_is_no_receipt_until_both_sides_are_complemented(world):
    trade = world.trade()
    world.complement(trade, "buy", ANA)
    with refused("not-liquidated"):
        print_receipts(by=world.clerks["003"].actor, side_ids=[side_of(trade, "buy").pk])


@pytest.mark.article("CU 3.5.2")
def test_printing_by_either_firm_locks_both_sides_and_rendering_locks_neither(world):
    trade = world.liquidated()
    run_now(by=SYSTEM, kind=render_day, day=TODAY)
    assert pages_of(content(signed_in(world.staff).get(Bundle.objects.get().get_absolute_url()))) == 2
    world.complement(trade, "buy", BETO)
    print_receipts(by=world.clerks["017"].actor, side_ids=[side_of(trade, "sell").pk])
    for direction in ("buy", "sell"):
        with refused("printed", "CU 3.5.2"):
            world.complement(trade, direction, "own")
    assert broken_invariants() == []


def test_a_firm_cannot_print_the_other_side(world):
    side = side_of(world.liquidated(), "sell")
    with refused("nothing-to-print"):
        print_receipts(by=world.clerks["003"].actor, side_ids=[side.pk])


def test_the_whole_day_is_one_pdf_and_a_double_click_makes_no_second_one(world):
    world.liquidated()
    world.liquidated()
    world.trade()
    browser = signed_in(world.clerks["003"])
    page = browser.post(f"/receipts/print/?date={TODAY}").url
    assert browser.post(f"/receipts/print/?date={TODAY}").url == page
    assert browser.get(f"{page}pdf/").status_code == 404  # not yet rendered
    job = Printout.objects.get().job
    run_job(job.pk)
    job.refresh_from_db()
    assert (job.done, job.total) == (2, 2)
    assert pages_of(content(browser.get(f"{page}pdf/"))) == 2


def test_the_qr_page_confirms_a_receipt_without_revealing_the_client(world, client):
    trade = world.liquidated()
    receipt = liquidations(trade, "buy")[0].receipt
    address = f"/r/{receipt.token}"
    assert receipt.check_url.endswith(address)
    assert client.get(address).status_code == 404  # nobody holds it yet
    issue_receipts(by=world.clerks["003"].actor, side_ids=[side_of(trade, "buy").pk])
    page = client.get(address).text
    assert "genuine and current" in page
    assert "10,039,270.00" in page  # 10,000,000 + 33,000 of commission + 6,270 of VAT
    assert "Muñoz" not in page
    assert ANA not in page
    tamper("UPDATE liquidation_liquidation SET superseded = id")
    assert "is void" in client.get(address).text


@pytest.mark.article("CU 3.5.2")
def test_printing_against_a_change_never_hands_out_a_replaced_receipt(shared_world):
    world = shared_world
    for _round in range(6):
        trade = world.liquidated()
        side = side_of(trade, "sell").pk
        (receipt,), change = race(
            lambda side=side: issue_receipts(by=world.clerks["017"].actor, side_ids=[side]),
            lambda trade=trade: world.complement(trade, "buy", BETO),
        )
        assert not Receipt.objects.get(pk=receipt.pk).is_void
        holder = liquidations(trade, "buy")[0].fraction.client.document_number
        assert holder == (ANA if isinstance(change, Refusal) else BETO)
    assert broken_invariants() == []
