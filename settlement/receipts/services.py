"""Printing (CU 3.5.2)."""

import hashlib
from collections.abc import Collection

from django.db import transaction
from django.utils.translation import gettext as _

from brokers.complementation.models import Side
from brokers.complementation.sides import locked
from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.refusals import Problem, Problems, Refusal
from exchange.jobs.services import request_job
from exchange.trades.models import Trade
from settlement.receipts.models import Printout, Receipt
from settlement.receipts.tasks import assemble_printout


@transaction.atomic
def issue_receipts(*, by: Actor, side_ids: Collection[int]) -> list[Receipt]:
    """Hand a firm the receipts of these sides. From here on, neither side of their trades can change."""
    by.require(Faculty.COMPLEMENT)
    chosen = Side.objects.filter(member_id=by.member_id or 0, pk__in=side_ids)
    locked(Trade.objects.filter(pk__in=chosen.values("trade")))
    sides = list(chosen.select_related("trade", "other"))
    if not sides or len(sides) != len(set(side_ids)):
        raise Refusal("nothing-to-print", _("Choose at least one of the firm's liquidated trades."))
    cause = _("Trade {trade} has no receipt until both sides are complemented.")
    unready = (side for side in sides if not (side.revision and side.other.revision))
    Problems(Problem("not-liquidated", cause.format(trade=side.trade), "CU 3.5.2") for side in unready).raise_if_any()
    now = clock.now()
    receipts = Receipt.objects.filter(liquidation__fraction__side__in=sides, liquidation__superseded=None)
    receipts.filter(issued_at=None).update(issued_at=now)
    chosen.filter(printed_at=None).update(printed_at=now)
    return list(receipts.order_by("liquidation__trade_id", "liquidation__direction", "id").defer("data"))


@transaction.atomic
def print_receipts(*, by: Actor, side_ids: Collection[int]) -> Printout:
    """Issue the receipts and have a worker join them into one PDF. The same selection gives the same printout."""
    receipts = issue_receipts(by=by, side_ids=side_ids)
    ids = [receipt.pk for receipt in receipts]
    key = f"printout:{hashlib.sha256(str(ids).encode()).hexdigest()}"
    job = request_job(by=by, kind=assemble_printout, day=clock.today(), key=key)
    return Printout.objects.get_or_create(job=job, defaults={"member_id": receipts[0].member_id, "receipts": ids})[0]
