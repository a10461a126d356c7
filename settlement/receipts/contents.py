"""What a receipt says, fixed at the moment of liquidation."""

import secrets
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.utils import translation

from exchange.core import clock, db
from exchange.listings.models import Security
from settlement.liquidation.models import FIGURES, Liquidation
from settlement.receipts.models import Receipt


def freeze_receipts(*, liquidations: Sequence[Liquidation], replacing: bool, **_signal: Any) -> None:
    now, fractions = clock.now(), Counter(each.fraction.side_id for each in liquidations)
    printed = _last_printed(liquidations) if replacing else {}
    db.copy_in(
        [
            db.unsaved(
                Receipt,
                liquidation_id=each.pk,
                member_id=each.member_id,
                token=secrets.token_urlsafe(16),
                data=_contents(each, fractions[each.fraction.side_id], now) | _replacing(each, fractions, printed),
            )
            for each in liquidations
        ]
    )


def _last_printed(liquidations: Sequence[Liquidation]) -> dict[int, list[str]]:
    """By side, the control numbers that its clients last received."""
    issued = Receipt.objects.filter(
        liquidation__trade__in={each.trade_id for each in liquidations}, issued_at__isnull=False
    )
    rows = issued.order_by("id").values_list("liquidation__fraction__side", "liquidation__superseded", "id")
    batches: dict[int, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for side, superseded, pk in rows:
        batches[side][superseded or 0].append(Receipt(pk=pk).control_number)
    return {side: of_side[max(of_side)] for side, of_side in batches.items()}


def _replacing(liquidation: Liquidation, fractions: Counter[int], printed: dict[int, list[str]]) -> dict[str, Any]:
    """CU 3.5.3.1. If the side is split otherwise than before, each new receipt names all the old ones."""
    fraction = liquidation.fraction
    if not (old := printed.get(fraction.side_id)):
        return {}
    return {"replaces": [old[fraction.position - 1]] if len(old) == fractions[fraction.side_id] else old}


def _contents(liquidation: Liquidation, fractions: int, now: datetime) -> dict[str, Any]:
    fraction, trade = liquidation.fraction, liquidation.trade
    member, client, security = fraction.side.member, fraction.client, trade.security
    return {
        "firm": {"code": member.code, "name": member.name, "nit": member.nit},
        "holder": {
            "name": (client or member).name,
            "document": client.document if client else f"NIT {member.nit}",
            "own_account": client is None,
            "tax_status": liquidation.tax_status,
            "account": fraction.depository_account,
        },
        "trade": {
            "number": trade.number,
            "traded_at": trade.traded_at,
            "settlement_date": trade.settlement_date,
            "kind": trade.kind,
            "market": trade.market,
            "direction": liquidation.direction,
            "price": trade.price,
            "depository": trade.depository,
            "mark": fraction.side.mark,
        },
        "security": {
            "mnemonic": security.mnemonic,
            "isin": security.isin,
            "kind": security.kind,
            "issuer": security.issuer.name,
        },
        "position": fraction.position,
        "fractions": fractions,
        "officer": fraction.side.officer,
        "liquidated_at": now,
        "quantity": liquidation.quantity,
        "commission_percent": fraction.commission_percent,
        "vat_percent": liquidation.workings["vat"]["rate"],
        "fee_passed": liquidation.fee_passed,
        **{name: getattr(liquidation, name) for name in FIGURES},
        "paper": None if security.is_share or trade.is_repo_leg else _paper(liquidation),
        "repo": {"rate": trade.repo_rate, "of": str(trade.repo or ""), "until": trade.return_date}
        if trade.is_repo_leg
        else None,
    }


def _coupon(security: Security) -> str:
    """In Spanish, and worked out once for each security of a batch."""
    if "coupon_in_spanish" not in vars(security):
        with translation.override("es-co"):
            vars(security)["coupon_in_spanish"] = str(security.coupon_summary)
    return str(vars(security)["coupon_in_spanish"])


def _paper(liquidation: Liquidation) -> dict[str, Any]:
    """What RES 3.1.5.1 and MEC 2.7.4 add for fixed income."""
    trade, side, security = liquidation.trade, liquidation.fraction.side, liquidation.trade.security
    taxed = liquidation.workings.get("withholding") or liquidation.workings.get("transfer") or {}
    own = ("net_yield", "points", "whole_commission", "whole_points", "tax_base", "certificate")
    return {
        "issue_date": security.issue_date,
        "maturity_date": security.maturity_date,
        "coupon": _coupon(security),
        "unit": security.unit,
        "unit_value": trade.unit_value,
        "yield_rate": trade.yield_rate,
        "tax_percent": taxed.get("rate"),
        "presented": side.certificate,
        "presented_date": side.certificate_date,
        **{name: getattr(liquidation, name) for name in own},
    }
