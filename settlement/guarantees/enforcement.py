"""Closing out a term trade or a repurchase that has failed (MEC 2.5.2.3.13, 2.5.2.3.14; CU 3.14.15)."""

from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import mark_done
from settlement.delivery.instructions import instructions_for
from settlement.delivery.models import Delivery, State
from settlement.fails.models import Fail
from settlement.fails.services import ENFORCE, accrue_interest
from settlement.guarantees.models import Pledge
from settlement.guarantees.revaluation import release
from settlement.ledger.journal import Transfer, move, post
from settlement.ledger.models import Entry, Pocket
from settlement.liquidation import books
from settlement.netting.bookings import book, next_balance
from settlement.netting.models import Charge

CLOSED_OUT = Formula(
    "closed-out", _("The gap between {gross:money} agreed and {dealt:money} dealt, with {interest:money} of interest")
)


@transaction.atomic
def close_out(*, by: Actor, fail: Fail, dealt: Decimal | None = None) -> None:
    """`dealt` is what the sale brought, or the buy-in cost. Without one, the defaulter's guarantees are forfeited."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    fail, today = Fail.objects.get(pk=fail.pk), clock.today()
    if fail.outcome != Fail.Outcome.ENFORCING:
        raise Refusal("already-over", gettext("This has already ended."))
    trade, innocent = fail.delivery.trade, fail.innocent
    if innocent and dealt is None:
        pledges = Pledge.objects.filter(
            side__trade=trade.repo_id or trade.pk, side__member=fail.at_fault[0], released_on=None
        )
        release(pledges, today, to=innocent.pk)
    elif innocent and dealt is not None:
        interest = accrue_interest(fail, today, Rulebook())
        gap = (trade.gross - check_figure(dealt, field="dealt", places=2)) * (1 if fail.buyer_cause else -1)
        # A sale's surplus is the defaulting buyer's. A cheap buy-in is the innocent buyer's gain, and costs nobody.
        owed = gap + interest if fail.buyer_cause else max(gap + interest, Decimal(0))
        fail.workings["closed_out"] = CLOSED_OUT(
            gross=trade.gross, dealt=dealt, interest=interest, owed=owed, article=ENFORCE.article
        )
        parties = {"payer": fail.at_fault[0].pk, "payee": innocent.pk}
        book(Charge.between(Charge.Kind.CLOSE_OUT, trade, owed, day=next_balance(today), **parties))
    for each in instructions_for(Delivery.objects.filter(trade=trade, trade__repo__delivery__state=State.SETTLED)):
        freed = [
            leg
            for key, n in each.securities
            if key.pocket == Pocket.PLEDGED
            for leg in move(key, key.of(Pocket.AVAILABLE), -n)
        ]
        post([Transfer(Entry.Kind.UNPLEDGE, freed, f"repo-kept:{trade.pk}", memo=str(trade))], day=today)
    fail.outcome = Fail.Outcome.TERMINATED
    fail.save()
    Delivery.objects.filter(trade=trade).update(state=State.TERMINATED)
    mark_done(ENFORCE, fail, by=by)
