"""Closing out a term trade or a repurchase that has failed (MEC 2.5.2.3.13, 2.5.2.3.14; CU 3.14.15)."""

from datetime import date
from decimal import ROUND_DOWN, Decimal

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.money import ZERO, pesos
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.duties import mark_done, still_open
from settlement.delivery.instructions import instructions_for
from settlement.delivery.models import Delivery, Route, State
from settlement.fails.dated import CLOSE_OUT_DAYS, SHARE_SALE_DAYS
from settlement.fails.models import Fail
from settlement.fails.services import ENFORCE, KEEP_OR_SELL, accrue_interest, as_the_innocent, signature
from settlement.guarantees.duties import drop_choice_of_remedy, drop_duties_of_closed_out
from settlement.guarantees.models import Pledge
from settlement.guarantees.releases import give_back, release, take
from settlement.guarantees.revaluation import wind_up
from settlement.guarantees.signals import cleared_repo_kept
from settlement.guarantees.worth import Appraiser
from settlement.ledger.journal import Transfer, move, post
from settlement.ledger.models import Entry, Pocket
from settlement.liquidation import books
from settlement.netting.bookings import book as book_charges
from settlement.netting.bookings import next_balance
from settlement.netting.models import Charge

CLOSED_OUT = Formula(
    "closed-out", _("The gap between {gross:money} agreed and {dealt:money} dealt, with {interest:money} of interest")
)
REST = Formula("rest", _("{owed:money}, less {special:money} from its pledges and {general:money} from general ones"))


def last_day_to_sell(trade: Trade, since: date) -> date:
    rulebook = Rulebook()
    rule = SHARE_SALE_DAYS if trade.security.is_share else CLOSE_OUT_DAYS
    return rulebook.calendar.add(since, rulebook.value(rule, since))


@transaction.atomic
def choose_remedy(*, by: Actor, fail: Fail, sell: bool, signed_by: str) -> None:
    """A repo's buyer who is not repaid keeps the securities and the guarantees, or has them sold."""
    fail = as_the_innocent(by, fail)
    if not fail.awaits_remedy:
        raise Refusal("choice-over", gettext("The time to choose is over."), article=KEEP_OR_SELL.article)
    fail.signed_by = signature(signed_by, KEEP_OR_SELL.article)
    fail.save()
    mark_done(KEEP_OR_SELL, fail, by=by)
    if sell:
        order_sale(fail)
    else:
        close_out(by=SYSTEM, fail=fail)


def order_sale(fail: Fail) -> None:
    """The order goes first to the buyer's own firm, so the securities are freed for it to sell."""
    fail.sell_by = last_day_to_sell(fail.delivery.trade, clock.today())
    fail.save()
    _free_securities(fail.delivery.trade)
    drop_choice_of_remedy(fail)
    still_open(fail, kind=ENFORCE).update(due=fail.sell_by)


@transaction.atomic
def close_out(*, by: Actor, fail: Fail, dealt: Decimal | None = None) -> None:
    """Terminate a failed trade, and make the innocent side whole from the defaulter's collateral.

    `dealt` is what the sale brought, or the buy-in cost. Without one, the defaulter's guarantees are forfeited.
    """
    by.require(Faculty.OPERATIONS)
    books.hold()
    fail = Fail.objects.get(pk=fail.pk)
    today = clock.today()
    if fail.outcome != Fail.Outcome.ENFORCING:
        raise Refusal("already-over", gettext("This has already ended."))
    trade = fail.delivery.trade
    if innocent := fail.innocent:
        standing = Pledge.objects.filter(member=fail.at_fault[0], released_on=None, signed=True, letter=False)
        special = standing.filter(side__trade=trade.repo_id or trade.pk)
        if dealt is None:
            release(special, today, to=innocent.pk)
        else:
            general = standing.filter(side=None) if trade.repo_id else standing.none()
            _recover(fail, check_figure(dealt, field="dealt", places=2), special, general, innocent)
    _free_securities(trade)
    fail.outcome = Fail.Outcome.TERMINATED
    fail.save()
    Delivery.objects.filter(trade=trade).update(state=State.TERMINATED)
    mark_done(ENFORCE, fail, by=by)
    drop_duties_of_closed_out(fail)
    wind_up(today)


def _recover(fail: Fail, dealt: Decimal, special: QuerySet[Pledge], general: QuerySet[Pledge], to: Member) -> None:
    """Take the loss from the trade's own pledges, then from general ones, and charge the rest in the next balance."""
    trade = fail.delivery.trade
    today = clock.today()
    interest = accrue_interest(fail, today, Rulebook())
    loss = trade.gross - dealt if fail.buyer_cause else dealt - trade.gross
    owed = loss + interest
    if not (trade.repo_id and fail.buyer_cause):  # a gain is the innocent side's; only a repo's surplus goes back
        owed = max(owed, ZERO)
    from_special = realise(special, owed, to)
    _give_back_the_unneeded(special)
    from_general = realise(general, owed - from_special, to)
    rest = owed - from_special - from_general
    article = (KEEP_OR_SELL if trade.repo_id else ENFORCE).article
    fail.workings |= {
        "closed_out": CLOSED_OUT(gross=trade.gross, dealt=dealt, interest=interest, owed=owed, article=article),
        "rest": REST(owed=owed, special=from_special, general=from_general, rest=rest, article=article),
    }
    defaulter = fail.at_fault[0]
    book_charges(
        Charge.between(Charge.Kind.CLOSE_OUT, trade, rest, day=next_balance(today), payer=defaulter.pk, payee=to.pk)
    )


def realise(pledges: QuerySet[Pledge], owed: Decimal, to: Member) -> Decimal:
    """Hand over up to `owed`: cash first, then securities at the day's price. Gives what they were worth.

    What does not count as a guarantee does not count as a payment either, and stays pledged.
    """
    taken = ZERO
    appraiser = Appraiser.today()
    for pledge in pledges.order_by(F("security").asc(nulls_first=True), "id"):
        per_unit = appraiser.worth(pledge).per_unit
        if taken >= owed or not per_unit:
            continue
        places = pledge.security.quantity_places if pledge.security else 2
        needed = ((owed - taken) / per_unit).quantize(Decimal(1).scaleb(-places), ROUND_DOWN)
        if quantity := min(pledge.quantity, needed):
            take(pledge, quantity, pledge.account_of(to.pk))
            taken += pesos(quantity, per_unit)
    return taken


def _give_back_the_unneeded(special: QuerySet[Pledge]) -> None:
    """What could have been taken, and was not, goes back now. What has no worth today waits for the rest to be paid."""
    appraiser = Appraiser.today()
    unneeded = [pledge.pk for pledge in special.all() if appraiser.worth(pledge).amount]
    give_back(special.filter(pk__in=unneeded), clock.today())


def _free_securities(repurchase: Trade) -> None:
    """Make available to a repo's buyer the securities that were immobilised with it."""
    opened = Delivery.objects.filter(trade=repurchase, trade__repo__delivery__state=State.SETTLED)
    if opened.filter(trade__repo__delivery__route=Route.CLEARED).exists():  # they may be with an agent
        cleared_repo_kept.send(Trade, repo=repurchase.repo)
        return
    for instruction in instructions_for(opened):
        freed = []
        for account, change in instruction.securities:
            if account.pocket == Pocket.PLEDGED:  # the repurchase would have taken them out, so the change is negative
                freed.extend(move(account, account.of(Pocket.AVAILABLE), -change))
        transfer = Transfer(Entry.Kind.UNPLEDGE, freed, f"repo-kept:{repurchase.pk}", memo=str(repurchase))
        post([transfer], day=clock.today())
