"""A stamped page against the same page laid out in full."""

import io
import json
import subprocess

import numpy as np
import pikepdf
import pytest
from hypothesis import given, strategies
from PIL import Image, ImageFilter

from exchange.core import pdf
from settlement.receipts.codes import code_of, encoded
from settlement.receipts.models import Receipt
from settlement.receipts.rendering import in_bulk, single
from tests.world import ANA, DUE, pdf_text


def pixels(document, page=1):
    command = ["pdftoppm", "-gray", "-r", "144", "-f", str(page), "-l", str(page), "-"]
    drawn = subprocess.run(command, input=document, capture_output=True, check=True).stdout
    return np.asarray(Image.open(io.BytesIO(drawn)).filter(ImageFilter.GaussianBlur(1)), dtype=int)


def differing(one, other):
    """Blurred, so that only a mark in the wrong place counts, and not the smoothing of its edges."""
    return int((abs(one - other) > 64).sum())


def test_every_kind_of_receipt_reads_and_looks_the_same_stamped(market, monkeypatch):
    market.fill()
    market.complement(trade := market.trade(), "buy", (ANA, None, "0.123456"), pass_fee=True)
    market.complement(trade, "sell", "own")
    market.deal("017", "003", buys=ANA, mnemonic=market.discount_paper().mnemonic, price=90, quantity=10**11)
    market.deal("017", "003", kind="repo", price=None, quantity=100_000, amount=10**8, repo_rate=10, return_date=DUE)
    receipts = list(Receipt.objects.all())
    with monkeypatch.context() as patched:
        patched.delattr(pdf, "render")  # none of these needs a full layout
        stamped = in_bulk(receipts, reprint=1)
    for page, receipt in enumerate(receipts, start=1):
        full = single(receipt, reprint=1)
        assert sorted(pdf_text(stamped, page).split()) == sorted(pdf_text(full).split())
        assert differing(pixels(stamped, page), pixels(full)) == 0
    receipts[-1].data["gross"] = receipts[-1].data["gross"].replace("1", "7", 1)
    assert differing(pixels(in_bulk(receipts[-1:], reprint=1)), pixels(full)) > 0


@pytest.mark.parametrize("name", ["W" * 52, "Inversiones Larguísimas " * 8, "Дмитрий {0} (x) \\"])
def test_a_name_that_does_not_fit_gets_a_full_layout_in_its_place(world, name):
    world.client("003", ANA, name.strip())
    world.liquidated()
    stamped = in_bulk(receipts := list(Receipt.objects.all()))
    assert [differing(pixels(stamped, n + 1), pixels(single(each))) for n, each in enumerate(receipts)] == [0, 0]


@given(strategies.text("-_09AZaz", min_size=22, max_size=22))
def test_a_code_put_together_from_its_bits_is_the_encoders_own(token):
    assert code_of("https://rueda.example/r/", token) == encoded(f"https://rueda.example/r/{token}".encode())


def test_a_single_receipt_is_archival_and_carries_its_data(world):
    with pikepdf.open(io.BytesIO(world.printed(world.liquidated(), "buy"))) as document:
        ((name, attached),) = document.attachments.items()
        data = json.loads(attached.get_file().read_bytes())
        assert (document.open_metadata().pdfa_status, attached.obj.AFRelationship) == ("3B", "/Data")
    assert (name, data["total"]) == (f"comprobante-{data['control_number']}.json", "10039270.00")
