"""Printing, reprinting and e-mailing receipts (CU 3.5.2)."""

import hashlib
import uuid
from collections.abc import Collection

from django.db import transaction
from django.db.models import QuerySet, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from brokers.complementation.models import Side
from brokers.complementation.sides import locked
from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.models import Counter
from exchange.core.refusals import Problem, Problems, Refusal
from exchange.jobs.services import request_job
from exchange.trades.models import Trade
from settlement.receipts.models import Printout, Receipt
from settlement.receipts.tasks import assemble_printout, mail_receipts


@transaction.atomic
def issue_receipts(*, by: Actor, side_ids: Collection[int]) -> list[Receipt]:
    """Hand a firm the receipts of these sides. From here on, their trades change only by request."""
    by.require(Faculty.COMPLEMENT)
    chosen = Side.objects.filter(member_id=by.member_id or 0, pk__in=side_ids)
    _lock_trades(chosen)
    sides = list(chosen.select_related("trade", "other"))
    if not sides or len(sides) != len(set(side_ids)):
        raise Refusal("nothing-to-print", _("Choose at least one of the firm's liquidated trades."))
    _require_liquidated(sides)
    now = clock.now()
    receipts = Receipt.objects.filter(liquidation__fraction__side__in=sides, liquidation__superseded=None)
    receipts.filter(issued_at=None).update(issued_at=now)
    chosen.filter(printed_at=None).update(printed_at=now, locked_at=Coalesce("locked_at", Value(now)))
    # A repurchase takes its holders from its repo, so a change to the repo would replace its receipts.
    repo_ids = {side.trade.repo_id for side in sides if side.trade.repo_id}
    Side.objects.filter(trade__in=repo_ids, member_id=sides[0].member_id, locked_at=None).update(locked_at=now)
    return list(receipts.order_by("liquidation__trade_id", "liquidation__direction", "id").defer("data"))


def _lock_trades(sides: QuerySet[Side]) -> None:
    """Lock the sides' trades and, of those that are repurchases, their repos."""
    trade_ids = sides.order_by().values("trade")
    repo_ids = sides.order_by().values("trade__repo")
    locked(Trade.objects.filter(pk__in=trade_ids.union(repo_ids, all=True)))


def _require_liquidated(sides: list[Side]) -> None:
    for side in sides:
        if side.trade.annulled_at:
            raise Refusal("annulled", _("Trade {trade} is annulled.").format(trade=side.trade), article="MEC 2.4.2.4")
    cause = _("Trade {trade} has no receipt until both sides are complemented.")
    problems = Problems()
    for side in sides:
        if not (side.is_complemented and side.other.is_complemented):
            problems.append(Problem("not-liquidated", cause.format(trade=side.trade), "CU 3.5.2"))
    problems.raise_if_any()


@transaction.atomic
def print_receipts(*, by: Actor, side_ids: Collection[int]) -> Printout:
    """Issue the receipts that are not yet printed, and have a worker join them into one PDF.

    With none left, the same selection leads to its printout again; anything else would be a reprint.
    """
    _lock_trades(Side.visible_to(by).filter(pk__in=side_ids))
    printed = set(Side.visible_to(by).filter(pk__in=side_ids, printed_at__isnull=False).values_list("pk", flat=True))
    unprinted = set(side_ids) - printed
    receipts = issue_receipts(by=by, side_ids=unprinted or side_ids)
    ids = [receipt.pk for receipt in receipts]
    job_key = f"printout:{hashlib.sha256(str(ids).encode()).hexdigest()}"
    if not (unprinted or Printout.objects.filter(job__key=job_key).exists()):
        cause = _("These receipts have been printed.")
        remedy = _("Ask the exchange for a reprint, from the trade.")
        raise Refusal("already-printed", cause, remedy=remedy, article="CU 3.5.3")
    job = request_job(by=by, kind=assemble_printout, day=clock.today(), key=job_key)
    contents = {"member_id": receipts[0].member_id, "receipts": ids}
    printout, _created = Printout.objects.get_or_create(job=job, defaults=contents)
    return printout


def reprint(side: Side, *, asked_by: int) -> Printout:
    """Print a side's receipts again, once the exchange approves (CU 3.5.3.2). Each page says which reprint it is."""
    current = Receipt.objects.filter(liquidation__fraction__side=side, liquidation__superseded=None)
    ids = list(current.values_list("pk", flat=True))
    number = Counter.take(f"reprints:{ids[0]}")[0]
    firm = Actor(operator_id=asked_by, member_id=side.member_id)
    job = request_job(by=firm, kind=assemble_printout, day=clock.today(), key=f"reprint:{ids[0]}:{number}")
    return Printout.objects.create(job=job, member_id=side.member_id, receipts=ids, reprint=number)


def mail_printout(*, by: Actor, printout: Printout) -> int:
    """Have a worker send each client the receipts that it has not been sent. Gives how many."""
    by.require(Faculty.COMPLEMENT)
    if count := Printout.visible_to(by).get(pk=printout.pk).to_mail().count():
        request_job(by=by, kind=mail_receipts, day=clock.today(), key=f"mail:{printout.pk}:{uuid.uuid4().hex}")
    return count
