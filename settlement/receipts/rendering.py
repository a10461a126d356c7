"""From a receipt's frozen data to its page."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import segno
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils.safestring import mark_safe

from exchange.core import db, formats, pdf
from exchange.listings.models import Depository, Security
from exchange.members.models import TaxStatus
from exchange.trades.models import Direction, Trade
from settlement.receipts.models import Receipt
from settlement.receipts.words import in_words

PAGES_AT_ONCE = 10  # embedding the fonts costs as much as a page, and long documents take much memory


def render(receipts: Sequence[Receipt], *, reprint: int = 0) -> bytes:
    return pdf.render("receipts/receipt.html", {"receipts": [wording(each) for each in receipts], "reprint": reprint})


def render_missing(receipts: Sequence[Receipt], progress: Callable[[int, int], None]) -> None:
    """Give each receipt its stored page. Rendering is not printing, and locks nothing."""
    missing = [each for each in receipts if not (each.document and default_storage.exists(each.document.name or ""))]
    done = len(receipts) - len(missing)
    progress(done, len(receipts))
    for batch in db.batches(missing, PAGES_AT_ONCE):
        pages = pdf.split(render(batch))
        for receipt, page in zip(batch, pages, strict=True):
            # The file comes first and its name second, so a crash never leaves a name without its whole file.
            name = f"receipts/{receipt.data['trade']['number'][:8]}/{receipt.control_number}.pdf"
            receipt.document = default_storage.save(name, ContentFile(page))
            receipt.save(update_fields=["document"])
        progress(done := done + len(batch), len(receipts))


def _charges(data: dict[str, Any]) -> list[tuple[str, str]]:
    """The lines between the gross and the total, each with the sign under which it is added."""
    sign = "+" if data["trade"]["direction"] == Direction.BUY else "−"
    vat = formats.percent(data["vat_percent"])
    lines = [
        (f"Comisión ({formats.percent(data['commission_percent'])})", data["commission"]),
        (f"IVA ({vat})", data["vat"]),
    ]
    if data["fee_passed"]:
        lines += [("Servicio de bolsa", data["fee"]), (f"IVA del servicio ({vat})", data["fee_vat"])]
    if Decimal(data["withholding"]):
        lines.append((f"Retención ({formats.percent(data['paper']['tax_percent'])})", data["withholding"]))
    signed = [(label, f"{sign} {formats.money(amount)}") for label, amount in lines]
    if transfer := Decimal(data["transfer"]):
        signed.append(("Traslado de retención", f"{'+' if transfer > 0 else '−'} {formats.money(abs(transfer))}"))
    return signed


def wording(receipt: Receipt) -> dict[str, Any]:
    data = receipt.data
    code = segno.make(receipt.check_url, error="m", mask=2)
    return {
        **data,
        "control_number": receipt.control_number,
        "buying": data["trade"]["direction"] == Direction.BUY,
        "trade_kind": Trade.Kind(data["trade"]["kind"]).label,
        "market": Trade.Market(data["trade"]["market"]).label,
        "security_kind": Security.Kind(data["security"]["kind"]).label,
        "depository": Depository(data["trade"]["depository"]).label,
        "tax_status": TaxStatus(data["holder"]["tax_status"]).label,
        "charges": lambda: _charges(data),  # the template calls it, in Spanish
        "in_words": in_words(Decimal(data["total"])),
        "qr": mark_safe(code.svg_inline(border=0, omitsize=True, svgclass="qr", lineclass=None)),
    }
