"""A day's receipts, against ReportLab and Typst drawing the same texts, in the same fonts, with the same QR codes."""

import io
import json
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import segno
import typst
from django.contrib.staticfiles import finders
from django.utils import translation
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

from benchmarks.speed.measuring import Results, apart
from exchange.core.access import SYSTEM
from exchange.core.stamping import FONTS
from exchange.jobs.services import run_now
from settlement.receipts.models import Receipt
from settlement.receipts.rendering import LANGUAGE, wording
from settlement.receipts.tasks import render_day

SAMPLE = 1000  # the baselines draw this many, in one document
_PARTICULARS = {
    "holder": "Comitente",
    "document": "Identificación",
    "tax_status": "Condición fiscal",
    "account": "Cuenta de depósito",
    "mnemonic": "Especie",
    "issuer": "Emisor",
    "life": "Emisión · vencimiento",
    "coupon": "Tasa facial",
    "officer": "Funcionario responsable",
    "quantity": "Cantidad",
    "price": "Precio",
    "yields": "Tasa de registro · neta",
    "commission": "Comisión de esta punta",
    "whole_commission": "Comisión total",
    "traded_at": "Celebración",
    "due": "Cumplimiento",
    "liquidated_at": "Liquidado",
}
_NOTES = (
    "Lea el código para confirmar que este comprobante es auténtico y está vigente. Valores en",
    "pesos colombianos. No admite enmiendas (MEC 2.4.2.3).",
)
_COPIES = (("Ejemplar del cliente", "Firma autorizada"), ("Ejemplar del comisionista", "Recibido por el comitente"))
_TYPST = """
#set page(paper: "us-letter", margin: 0pt)
#set text(font: "Source Sans Pro")
#for sheet in json(bytes(sys.inputs.pages)) {
  pagebreak(weak: true)
  for top in (0pt, 396pt) {
    for (x, y, w, h) in sheet.bars {
      place(dx: x * 1pt, dy: top + y * 1pt, rect(width: w * 1pt, height: h * 1pt, fill: luma(220)))
    }
    place(dx: 36pt, dy: top + 312pt, image(bytes(sheet.qr), width: 58pt))
    for (x, y, size, bold, said) in sheet.texts {
      place(dx: x * 1pt, dy: top + y * 1pt, text(size: size * 1pt, weight: if bold { 600 } else { 400 }, said))
    }
  }
}
"""


class Text(NamedTuple):
    x: float
    y: float
    size: float
    bold: bool
    words: str


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Copy(NamedTuple):
    """One copy of a receipt, already placed, so that neither baseline has to lay anything out."""

    texts: list[Text]
    bars: list[Bar]
    code: segno.QRCode


def _pages() -> Iterator[Copy]:
    with translation.override(LANGUAGE):
        for receipt in Receipt.objects.all()[:SAMPLE]:
            yield _place(receipt)


def _place(receipt: Receipt) -> Copy:
    said = {name: words[0] if isinstance(words, tuple) else words for name, words in wording(receipt).items()}
    copy_name, signature = _COPIES[0]
    texts = [
        Text(36, 38, 14, True, said["firm"]),
        Text(36, 54, 8.5, False, said["firm_details"]),
        Text(400, 38, 14, True, "Comprobante de liquidación"),
        Text(450, 54, 8.5, False, f"Número de control {said['control_number']}"),
        Text(43, 76, 9.5, True, said["side"]),
        Text(90, 76, 9.5, False, said["band"]),
        Text(480, 76, 9.5, False, copy_name),
    ]
    bars = [Bar(36, 63, 540, 18), Bar(367, 90, 209, 130), Bar(403, 358, 173, 0.5)]
    for index, name in enumerate(name for name in _PARTICULARS if said.get(name)):
        row, column = divmod(index, 3)
        x = 36 + 107 * column
        y = 95 + 24 * row
        texts += [Text(x, y, 7, False, _PARTICULARS[name]), Text(x, y + 10, 9, False, said[name])]
        if column == 0:
            bars.append(Bar(36, y + 14, 320, 0.3))
    figures = [("Valor de la operación", said["gross"]), *said["charges"], (said["total_label"], said["total"])]
    for row, (label, amount) in enumerate(figures):
        texts += [Text(374, 103 + 18 * row, 9, False, label), Text(490, 103 + 18 * row, 9, False, amount)]
    texts += [Text(374, 200 + 10 * row, 8, False, line) for row, line in enumerate(said["in_words"])]
    texts += [Text(102, 358 + 9 * row, 7.5, False, line) for row, line in enumerate(_NOTES)]
    texts.append(Text(460, 368, 7.5, False, signature))
    return Copy(texts, bars, segno.make_qr(receipt.check_url, error="m", mask=2))


def _reportlab() -> None:
    for bold, name in enumerate(FONTS):
        pdfmetrics.registerFont(ttfonts.TTFont(str(bool(bold)), finders.find(name)))
    canvas = Canvas(io.BytesIO(), pagesize=(612, 792))
    for texts, bars, code in _pages():
        rows = ["".join(map(str, row)) for row in code.matrix]
        runs = " ".join(
            f"{run.start()} {-y} {len(run[0])} -1 re" for y, row in enumerate(rows) for run in re.finditer("1+", row)
        )
        for top in (792, 396):
            canvas.setFillGray(0.86)
            for x, y, width, height in bars:
                canvas.rect(x, top - y - height, width, height, stroke=0, fill=1)
            canvas.setFillGray(0)
            canvas.addLiteral(f"q {58 / len(rows)} 0 0 {58 / len(rows)} 36 {top - 312} cm {runs} f Q")
            for x, y, size, bold, said in texts:
                canvas.setFont(str(bold), size)
                canvas.drawString(x, top - y, said)
        canvas.showPage()
    canvas.save()


def _typst() -> None:
    pages = [
        {
            "texts": texts,
            "bars": bars,
            "qr": code.svg_inline(border=0).replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"'),
        }
        for texts, bars, code in _pages()
    ]
    fonts = [str(Path(str(finders.find(FONTS[0]))).parent)]
    source: Any = _TYPST.encode()
    typst.compile(source, font_paths=fonts, ignore_system_fonts=True, sys_inputs={"pages": json.dumps(pages)})


def _ours(day: date) -> None:
    run_now(by=SYSTEM, kind=render_day, day=day)


def measure(results: Results, day: date) -> None:
    cost = apart(_ours, day)
    count = Receipt.objects.count()
    baselines = {
        name: 1000 * apart(draw).seconds / min(SAMPLE, count)
        for name, draw in (("ReportLab", _reportlab), ("Typst", _typst))
    }
    for name, baseline in baselines.items():
        most = 0.5 if baseline == min(baselines.values()) else None  # the target is against the faster
        results.add(f"Receipts, each of {count:,}: {name}", 1000 * cost.seconds / count, baseline, most, "ms")
    results.add("Receipts: memory", cost.megabytes, 1024, 1, "MB")
