"""From a receipt's frozen data to its page."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.utils import timezone, translation

from exchange.core import formats, pdf, stamping
from exchange.core.stamping import Fixed
from exchange.listings.models import Depository, Security
from exchange.members.models import TaxStatus
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from settlement.liquidation.dated import WHOLE_COMMISSION
from settlement.receipts.codes import code_of, encoded
from settlement.receipts.models import Receipt
from settlement.receipts.words import in_words

TEMPLATE = "receipts/receipt.html"
LANGUAGE = "es-co"
NOTHING = "—"


def single(receipt: Receipt, *, reprint: int = 0) -> bytes:
    """Laid out in full, as PDF/A-3 with its data attached."""
    rulebook = Rulebook()
    with translation.override(LANGUAGE):
        context = wording(receipt, reprint, rulebook) | {"square": encoded(receipt.check_url.encode()).svg}
    data = {"control_number": receipt.control_number, **_disclosed(receipt, rulebook)}
    return pdf.archival(TEMPLATE, context, name=f"comprobante-{receipt}.json", data=data)


def in_bulk(
    receipts: Sequence[Receipt], *, reprint: int = 0, progress: Callable[[int, int], None] | None = None
) -> bytes:
    """A page for each. Rendering is not printing, and locks nothing."""
    address = Receipt(token="-").check_url.removesuffix("-")  # the URL up to its token
    rulebook = Rulebook()

    def pages() -> Iterator[tuple[dict[str, object], stamping.Square]]:
        for done, receipt in enumerate(receipts, start=1):
            yield wording(receipt, reprint, rulebook), code_of(address, receipt.token)
            if progress and done % 500 == 0:
                progress(done, len(receipts))

    with translation.override(LANGUAGE):
        return stamping.stamp(TEMPLATE, pages())


def _fitted(text: str, room: int) -> tuple[str, Fixed]:
    """The text, and the CSS class under which it fits in a box that has room for so many letters."""
    if len(text) <= room:
        return text, Fixed("")
    if len(text) <= 2 * room:
        return text, Fixed("tight")
    return text, Fixed("tighter")


def _disclosed(receipt: Receipt, rulebook: Rulebook) -> dict[str, Any]:
    """The frozen data, less what the first release put there of the other firm's commission.

    A receipt that it handed out is repeated as it was, since one control number never says two things (MEC 2.4.2.3).
    """
    data: dict[str, Any] = receipt.data
    paper = data["paper"]
    if not paper or "whole_commission" not in paper or receipt.printed_with_whole_commission:
        return data
    paper = {name: value for name, value in paper.items() if name != "whole_commission"}
    trade_date = timezone.localdate(datetime.fromisoformat(data["trade"]["traded_at"]))
    if not rulebook.value(WHOLE_COMMISSION, trade_date):
        paper["whole_points"] = None
    return data | {"paper": paper}


def wording(receipt: Receipt, reprint: int = 0, rulebook: Rulebook | None = None) -> dict[str, Any]:
    """Every text of the page, finished, so that the template decides only where it goes."""
    data = _disclosed(receipt, rulebook or Rulebook())
    firm = data["firm"]
    holder = data["holder"]
    trade = data["trade"]
    security = data["security"]
    buying = trade["direction"] == Direction.BUY
    market = trade["mark"] or Trade.Market(trade["market"]).label
    loan = trade["kind"] in (Trade.Kind.LOAN, Trade.Kind.RETURN)
    total = Decimal(data["total"])
    pays = total >= 0 if buying else total < 0  # a negative total goes the other way
    texts = {
        "sandbox": settings.SANDBOX,
        "firm": _fitted(firm["name"], 48),
        "firm_details": f"NIT {firm['nit']} · Afiliado {firm['code']} · {settings.EXCHANGE_NAME}",
        "control_number": receipt.control_number,
        "side": _side_label(buying=buying, loan=loan),
        "band": f"{Trade.Kind(trade['kind']).label} · {market} · Operación {trade['number']} · "
        f"Fracción {data['position']} de {data['fractions']}",
        "capacity": "Cuenta propia" if holder["own_account"] else "Comitente",
        "holder": _fitted(holder["name"], 52),
        "document": holder["document"],
        "tax_status": str(TaxStatus(holder["tax_status"]).label),
        "account": _fitted(holder["account"] or NOTHING, 18),
        "kind": str(Security.Kind(security["kind"]).label),
        "mnemonic": security["mnemonic"],
        "issuer_label": f"Emisor · ISIN {security['isin']}" if security["isin"] else "Emisor",
        "issuer": _fitted(security["issuer"], 42),
        "officer": data["officer"] or NOTHING,
        "quantity": formats.number(data["quantity"]),
        "price": formats.number(trade["price"], 3 if data["paper"] else 2),
        "gross_label": "Préstamo: los valores no se pagan" if loan else "Valor de la operación",
        "traded_at": formats.moment(trade["traded_at"]),
        "depository": str(Depository(trade["depository"]).label),
        "due": formats.day(trade["settlement_date"]),
        "liquidated_at": formats.moment(data["liquidated_at"]),
        "gross": formats.money(data["gross"]),
        "charges": _charges(data),
        "total_label": "Total a pagar" if pays else "Total a recibir",
        "total": formats.money(abs(total)),
        "in_words": textwrap.wrap(in_words(abs(total)), 52),
        "reprint": str(reprint or ""),
        "replaces": _replaced(data.get("replaces", ())),
    }
    if data["paper"]:
        texts.update(_paper(data))
    if data["repo"]:
        texts.update(_repo(data["repo"], loan=loan))
    return texts


def _side_label(*, buying: bool, loan: bool) -> str:
    if loan:
        return "RECIBE" if buying else "ENTREGA"
    return "COMPRA" if buying else "VENTA"


def _replaced(control_numbers: Sequence[str]) -> str:
    if len(control_numbers) > 3:
        return f"{control_numbers[0]} y siguientes, hasta el {control_numbers[-1]}"
    return ", ".join(control_numbers)


def _repo(repo: dict[str, Any], *, loan: bool) -> dict[str, object]:
    """A repo's or a loan's rate, and its other leg: a second leg names the first, and a first the day of the second."""
    rate_label = "Tasa del préstamo" if loan else "Tasa repo"
    second_leg = "regreso" if loan else "recompra"
    if repo["of"]:
        other_leg = (f"{second_leg.title()} de la operación", repo["of"])
    else:
        other_leg = (f"Fecha de {second_leg}", formats.day(repo["until"]))
    return {"repo_rate": (rate_label, formats.percent(repo["rate"])), "other_leg": other_leg}


def _paper(data: dict[str, Any]) -> dict[str, object]:
    """The texts that only fixed income has."""
    paper = data["paper"]
    dates = (paper["issue_date"], paper["maturity_date"])
    yields = (paper["yield_rate"], paper["net_yield"])
    if paper["unit"] == "COP":
        nominal_label = "Valor nominal"
    else:
        nominal_label = f"Nominal · {paper['unit']} a {formats.number(paper['unit_value'])}"
    return {
        "life": " · ".join(formats.day(day) for day in dates) if all(dates) else NOTHING,
        "coupon": _fitted(paper["coupon"], 24),
        "nominal_label": nominal_label,
        "yields": " · ".join(f"{formats.number(rate, 3)} %" for rate in yields) if all(yields) else NOTHING,
        "commission": _commission(data["commission"], paper["points"]),
        "whole_commission": _whole_commission(paper),
        "certificate": _certificate(data),
    }


def _commission(amount: str, points: str | None) -> str:
    if points:
        return f"$ {formats.money(amount)} · {formats.number(points, 3)} pts"
    return f"$ {formats.money(amount)}"


def _whole_commission(paper: dict[str, Any]) -> str:
    """Both firms' commission (RES 3.1.5.1), or nothing where the receipt does not give it."""
    points = paper["whole_points"]
    if "whole_commission" in paper:
        return _commission(paper["whole_commission"], points)
    return f"{formats.number(points, 3)} pts" if points else ""


def _certificate(data: dict[str, Any]) -> tuple[str, str] | None:
    """The heading and the text for a tax certificate that is issued with the receipt, or that the seller presented."""
    paper = data["paper"]
    day = formats.day(data["trade"]["settlement_date"])
    if paper["certificate"] == "withholding":
        withheld = formats.money(data["withholding"])
        base = formats.money(paper["tax_base"])
        rate = paper["tax_percent"]
        said = (
            f"del {day}: se retuvieron $ {withheld}, el {formats.percent(rate)} de "
            f"$ {base}. Circula con el título (MEC 2.7.4)."
        )
        return "Constancia de valores retenidos", said
    if paper["certificate"] == "disposal":
        price = formats.number(data["trade"]["price"], 3)
        gross = formats.money(data["gross"])
        return (
            "Constancia de enajenación",
            f"del {day}, al {price} % ($ {gross}). Vale hasta el fin del período de intereses (MEC 2.7.4).",
        )
    if paper["presented"]:
        dated = f"del {formats.day(paper['presented_date'])} " if paper["presented_date"] else ""
        kind = "enajenación" if paper["presented"] == "disposal" else "valores retenidos"
        return f"Se vendió con constancia de {kind}", f"{dated}(CU 4.1.1)."
    return None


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
        label = "Prima del préstamo" if data["trade"]["kind"] == Trade.Kind.RETURN else "Traslado de retención"
        transfer_sign = "+" if transfer > 0 else "−"
        signed.append((label, f"{transfer_sign} {formats.money(abs(transfer))}"))
    return signed
