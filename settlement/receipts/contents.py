"""What a receipt says, fixed at the moment of liquidation."""

import secrets
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.utils import translation

from exchange.core import clock, db
from exchange.core.dry_runs import is_dry_run
from exchange.listings.models import Security
from exchange.trades.models import Trade
from settlement.liquidation.models import FIGURES, Liquidation
from settlement.receipts.models import Receipt


def freeze_receipts(*, liquidations: Sequence[Liquidation], replacing: bool, **_signal: object) -> None:
    """Give each new liquidation its numbered receipt, with all that it will say."""
    now = clock.now()
    fractions_by_side = Counter(liquidation.fraction.side_id for liquidation in liquidations)
    printed_by_side = _last_printed(liquidations) if replacing else {}
    receipts = []
    for liquidation in liquidations:
        fraction = liquidation.fraction
        fraction_count = fractions_by_side[fraction.side_id]
        data = _contents(liquidation, fraction_count, now)
        if printed := printed_by_side.get(fraction.side_id):
            data["replaces"] = _replaced_numbers(printed, fraction.position, fraction_count)
        receipt = db.unsaved(
            Receipt,
            liquidation_id=liquidation.pk,
            member_id=liquidation.member_id,
            token=secrets.token_urlsafe(16),
            data=data,
        )
        if is_dry_run():
            receipt.pk = -liquidation.pk  # so that a preview uses up no control number
        receipts.append(receipt)
    db.copy_in(receipts)


def _last_printed(liquidations: Sequence[Liquidation]) -> dict[int, list[str]]:
    """By side, the control numbers that its clients last received."""
    trade_ids = {liquidation.trade_id for liquidation in liquidations}
    issued = Receipt.objects.filter(liquidation__trade__in=trade_ids, issued_at__isnull=False)
    rows = issued.order_by("id").values_list("liquidation__fraction__side", "liquidation__superseded", "id")
    # A side's receipts are superseded together, so the highest such number is that of its latest batch.
    batches_by_side: dict[int, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for side_id, superseded, pk in rows:
        batches_by_side[side_id][superseded or 0].append(Receipt(pk=pk).control_number)
    return {side_id: batches[max(batches)] for side_id, batches in batches_by_side.items()}


def _replaced_numbers(printed: list[str], position: int, fraction_count: int) -> list[str]:
    """A new receipt names the one that was in its position or, if the side is split otherwise, all (CU 3.5.3.1)."""
    if len(printed) == fraction_count:
        return [printed[position - 1]]
    return printed


def _contents(liquidation: Liquidation, fraction_count: int, now: datetime) -> dict[str, object]:
    fraction = liquidation.fraction
    trade = liquidation.trade
    member = fraction.side.member
    client = fraction.client
    security = trade.security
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
        "fractions": fraction_count,
        "officer": fraction.side.officer,
        "liquidated_at": now,
        "quantity": liquidation.quantity,
        "commission_percent": fraction.commission_percent,
        "vat_percent": liquidation.workings["vat"]["rate"],
        "fee_passed": liquidation.fee_passed,
        **{name: getattr(liquidation, name) for name in FIGURES},
        "paper": None if security.is_share or trade.is_repo_leg else _paper(liquidation),
        "repo": _repo(trade) if trade.is_repo_leg else None,
    }


def _repo(trade: Trade) -> dict[str, object]:
    return {"rate": trade.repo_rate, "of": str(trade.repo or ""), "until": trade.return_date}


def _coupon(security: Security) -> str:
    """In Spanish, and worked out once for each security of a batch."""
    cache = vars(security)  # on the record itself, as `cached_property` does
    if "coupon_in_spanish" not in cache:
        with translation.override("es-co"):
            cache["coupon_in_spanish"] = str(security.coupon_summary)
    return str(cache["coupon_in_spanish"])


def _paper(liquidation: Liquidation) -> dict[str, object]:
    """What RES 3.1.5.1 and MEC 2.7.4 add for fixed income."""
    trade = liquidation.trade
    side = liquidation.fraction.side
    security = liquidation.trade.security
    tax_working = liquidation.workings.get("withholding") or liquidation.workings.get("transfer") or {}
    copied = ("net_yield", "points", "whole_points", "tax_base", "certificate")
    return {
        "issue_date": security.issue_date,
        "maturity_date": security.maturity_date,
        "coupon": _coupon(security),
        "unit": security.unit,
        "unit_value": trade.unit_value,
        "yield_rate": trade.yield_rate,
        "tax_percent": tax_working.get("rate"),
        "presented": side.certificate,
        "presented_date": side.certificate_date,
        **{name: getattr(liquidation, name) for name in copied},
    }
