"""From a receipt's frozen data to its page."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.utils import translation

from exchange.core import formats, pdf, stamping
from exchange.core.stamping import Fixed
from exchange.listings.models import Depository, Security
from exchange.members.models import TaxStatus
from exchange.trades.models import Direction, Trade
from settlement.receipts.codes import code_of, encoded
from settlement.receipts.models import Receipt
from settlement.receipts.words import in_words

TEMPLATE, LANGUAGE = "receipts/receipt.html", "es-co"
NOTHING = "—"


def single(receipt: Receipt, *, reprint: int = 0) -> bytes:
    """Laid out in full, as PDF/A-3 with its data attached."""
    with translation.override(LANGUAGE):
        context = wording(receipt, reprint) | {"square": encoded(receipt.check_url.encode()).svg}
    data = {"control_number": receipt.control_number, **receipt.data}
    return pdf.archival(TEMPLATE, context, name=f"comprobante-{receipt}.json", data=data)


def in_bulk(
    receipts: Sequence[Receipt], *, reprint: int = 0, progress: Callable[[int, int], None] | None = None
) -> bytes:
    """A page for each. Rendering is not printing, and locks nothing."""
    address = Receipt(token="-").check_url.removesuffix("-")

    def pages() -> Iterator[tuple[dict[str, Any], stamping.Square]]:
        for done, receipt in enumerate(receipts, start=1):
            yield wording(receipt, reprint), code_of(address, receipt.token)
            if progress and not done % 500:
                progress(done, len(receipts))

    with translation.override(LANGUAGE):
        return stamping.stamp(TEMPLATE, pages())


def _fit(text: str, room: int) -> Fixed:
    """The class under which a text fits in a box that has room for so many letters."""
    return Fixed("" if len(text) <= room else "tight" if len(text) <= 2 * room else "tighter")


def wording(receipt: Receipt, reprint: int = 0) -> dict[str, Any]:
    """Every text of the page, finished, so that the template decides only where it goes."""
    data = receipt.data
    firm, holder, trade, security = (data[name] for name in ("firm", "holder", "trade", "security"))
    buying, market = trade["direction"] == Direction.BUY, trade["mark"] or Trade.Market(trade["market"]).label
    loan, total = trade["kind"] in (Trade.Kind.LOAN, Trade.Kind.RETURN), Decimal(data["total"])
    sides = ("RECIBE", "ENTREGA") if loan else ("COMPRA", "VENTA")
    account, replaced = holder["account"] or NOTHING, data.get("replaces", ())
    return {
        "sandbox": settings.SANDBOX,
        "firm": (firm["name"], _fit(firm["name"], 48)),
        "firm_details": f"NIT {firm['nit']} · Afiliado {firm['code']} · {settings.EXCHANGE_NAME}",
        "control_number": receipt.control_number,
        "side": sides[not buying],
        "band": f"{Trade.Kind(trade['kind']).label} · {market} · Operación {trade['number']} · "
        f"Fracción {data['position']} de {data['fractions']}",
        "capacity": "Cuenta propia" if holder["own_account"] else "Comitente",
        "holder": (holder["name"], _fit(holder["name"], 52)),
        "document": holder["document"],
        "tax_status": str(TaxStatus(holder["tax_status"]).label),
        "account": (account, _fit(account, 18)),
        "kind": str(Security.Kind(security["kind"]).label),
        "mnemonic": security["mnemonic"],
        "issuer_label": f"Emisor · ISIN {security['isin']}" if security["isin"] else "Emisor",
        "issuer": (security["issuer"], _fit(security["issuer"], 42)),
        "officer": data["officer"] or NOTHING,
        "quantity": formats.number(data["quantity"]),
        "price": formats.number(trade["price"], 3 if data["paper"] else 2),
        **(_paper(data) if data["paper"] else {}),
        **(_repo(data["repo"], loan=loan) if data["repo"] else {}),
        "gross_label": "Préstamo: los valores no se pagan" if loan else "Valor de la operación",
        "traded_at": formats.moment(trade["traded_at"]),
        "depository": str(Depository(trade["depository"]).label),
        "due": formats.day(trade["settlement_date"]),
        "liquidated_at": formats.moment(data["liquidated_at"]),
        "gross": formats.money(data["gross"]),
        "charges": _charges(data),
        "total_label": "Total a pagar" if buying == (total >= 0) else "Total a recibir",
        "total": formats.money(abs(total)),
        "in_words": textwrap.wrap(in_words(abs(total)), 52),
        "reprint": str(reprint or ""),
        "replaces": f"{replaced[0]} y siguientes, hasta el {replaced[-1]}"
        if len(replaced) > 3
        else ", ".join(replaced),
    }


def _repo(repo: dict[str, Any], *, loan: bool) -> dict[str, Any]:
    rate, back = ("Tasa del préstamo", "regreso") if loan else ("Tasa repo", "recompra")
    other = (
        (f"{back.title()} de la operación", repo["of"])
        if repo["of"]
        else (f"Fecha de {back}", formats.day(repo["until"]))
    )
    return {"repo_rate": (rate, formats.percent(repo["rate"])), "other_leg": other}


def _paper(data: dict[str, Any]) -> dict[str, Any]:
    paper = data["paper"]

    def commission(amount: str, points: str | None) -> str:
        return f"$ {formats.money(amount)}" + (f" · {formats.number(points, 3)} pts" if points else "")

    dates, yields = (paper["issue_date"], paper["maturity_date"]), (paper["yield_rate"], paper["net_yield"])
    return {
        "life": " · ".join(map(formats.day, dates)) if all(dates) else NOTHING,
        "coupon": (paper["coupon"], _fit(paper["coupon"], 24)),
        "nominal_label": "Valor nominal"
        if paper["unit"] == "COP"
        else f"Nominal · {paper['unit']} a {formats.number(paper['unit_value'])}",
        "yields": " · ".join(f"{formats.number(each, 3)} %" for each in yields) if all(yields) else NOTHING,
        "commission": commission(data["commission"], paper["points"]),
        "whole_commission": commission(paper["whole_commission"], paper["whole_points"]),
        "certificate": _certificate(data),
    }


def _certificate(data: dict[str, Any]) -> tuple[str, str] | None:
    paper, day = data["paper"], formats.day(data["trade"]["settlement_date"])
    if paper["certificate"] == "withholding":
        withheld, base, rate = (
            formats.money(data["withholding"]),
            formats.money(paper["tax_base"]),
            paper["tax_percent"],
        )
        said = (
            f"del {day}: se retuvieron $ {withheld}, el {formats.percent(rate)} de "
            f"$ {base}. Circula con el título (MEC 2.7.4)."
        )
        return "Constancia de valores retenidos", said
    if paper["certificate"] == "disposal":
        price, gross = formats.number(data["trade"]["price"], 3), formats.money(data["gross"])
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
        signed.append((label, f"{'+' if transfer > 0 else '−'} {formats.money(abs(transfer))}"))
    return signed
