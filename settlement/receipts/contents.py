"""What a receipt says, fixed at the moment of liquidation."""

import secrets
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.utils import translation

from exchange.core import clock, db
from settlement.liquidation.models import FIGURES, Liquidation
from settlement.receipts.models import Receipt


def freeze_receipts(*, liquidations: Sequence[Liquidation], **_signal: Any) -> None:
    now, fractions = clock.now(), Counter(each.fraction.side_id for each in liquidations)
    db.copy_in(
        [
            Receipt(
                liquidation_id=each.pk,
                member_id=each.member_id,
                token=secrets.token_urlsafe(16),
                data=_contents(each, fractions[each.fraction.side_id], now),
            )
            for each in liquidations
        ]
    )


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
        "paper": None if security.is_share else _paper(liquidation),
    }


def _paper(liquidation: Liquidation) -> dict[str, Any]:
    """What RES 3.1.5.1 and MEC 2.7.4 add for fixed income."""
    trade, side, security = liquidation.trade, liquidation.fraction.side, liquidation.trade.security
    with translation.override("es-co"):
        coupon = security.coupon_summary
    taxed = liquidation.workings.get("withholding") or liquidation.workings.get("transfer") or {}
    own = ("net_yield", "points", "whole_commission", "whole_points", "tax_base", "certificate")
    return {
        "issue_date": security.issue_date,
        "maturity_date": security.maturity_date,
        "coupon": coupon,
        "unit": security.unit,
        "unit_value": trade.unit_value,
        "yield_rate": trade.yield_rate,
        "tax_percent": taxed.get("rate"),
        "presented": side.certificate,
        "presented_date": side.certificate_date,
        **{name: getattr(liquidation, name) for name in own},
    }
