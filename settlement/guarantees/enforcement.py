"""Closing out a term trade or a repurchase that has failed (MEC 2.5.2.3.13, 2.5.2.3.14; CU 3.14.15)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import cast

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.doubts import Doubt, Stated, raise_doubts, unusual
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula
from exchange.market.usual import Limits
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.trades.doubts import Quotation
from exchange.trades.models import Trade
from exchange.workflow.duties import mark_done, still_open
from settlement.delivery.endings import terminate
from settlement.delivery.instructions import instructions_for
from settlement.delivery.models import Delivery, Route, State
from settlement.fails.dated import CLOSE_OUT_DAYS, SHARE_SALE_DAYS
from settlement.fails.models import Fail
from settlement.fails.services import ENFORCE, KEEP_OR_SELL, accrue_interest, as_the_innocent, signature
from settlement.guarantees.duties import drop_choice_of_remedy, drop_duties_of_closed_out
from settlement.guarantees.models import Pledge
from settlement.guarantees.realisation import forfeit, give_back_the_unneeded, realise, realise_special, worth_of
from settlement.guarantees.revaluation import wind_up
from settlement.guarantees.signals import Income, cleared_repo_kept, closing_out
from settlement.ledger.journal import Transfer, move, post
from settlement.ledger.models import Entry, Pocket
from settlement.liquidation import books
from settlement.netting.bookings import book_charges, next_balance
from settlement.netting.models import Charge

CLOSED_OUT = Formula(
    "closed-out", _("The gap between {gross:money} agreed and {dealt:money} dealt, with {interest:money} of interest")
)
CLOSED_OUT_WITH_INCOME = Formula(
    "closed-out-income",
    _(
        "The gap between {gross:money} agreed and {dealt:money} dealt, with {interest:money} of interest "
        "and {income:money} of income"
    ),
)
REST = Formula("rest", _("{owed:money}, less {special:money} from its pledges and {general:money} from general ones"))


def claims_on_general_guarantees() -> dict[int, Decimal]:
    """By member, the most that its failed repos may yet take from its general guarantees (CU 3.14.15.3).

    Nobody knows what their securities will bring, so it is each repurchase and its interest, less the repo's pledges.
    """
    today = clock.today()
    claims = defaultdict[int, Decimal](Decimal)
    for fail in Fail.objects.filter(outcome=Fail.Outcome.ENFORCING, delivery__trade__repo__isnull=False):
        if fail.innocent:
            owed = fail.delivery.trade.gross + accrue_interest(fail, today, Rulebook())
            claims[fail.at_fault[0].pk] += max(owed - worth_of(_special_pledges(fail)), ZERO)
    return claims


def _special_pledges(fail: Fail) -> QuerySet[Pledge]:
    """What the firm at fault pledged for this very trade."""
    trade = fail.delivery.trade
    standing = Pledge.objects.filter(member=fail.at_fault[0], released_on=None, signed=True, letter=False)
    return standing.filter(side__trade=trade.repo_id or trade.pk)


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
        special = _special_pledges(fail)
        if dealt is None:
            forfeit(special, trade, innocent)
        else:
            general = Pledge.objects.filter(member=fail.at_fault[0], side=None, released_on=None)
            if not trade.repo_id:
                general = general.none()
            check_figure(dealt, field="dealt", places=2)
            raise_doubts(_doubts_of_dealt(trade, dealt))
            _recover(fail, dealt, special, general, innocent)
    _free_securities(trade)
    fail.outcome = Fail.Outcome.TERMINATED
    fail.save()
    terminate(Delivery.objects.filter(trade=trade))
    mark_done(ENFORCE, fail, by=by)
    drop_duties_of_closed_out(fail)
    wind_up(today)


def _doubts_of_dealt(trade: Trade, dealt: Decimal) -> Iterator[Doubt]:
    """A sum near either the trade's own value or today's is no slip."""
    quotation = Quotation(trade.security, trade.quantity)
    limits = Limits(quotation.rulebook)
    price = quotation.usual_price()
    market_value = quotation.value_at(price.value) if price else None
    usual = market_value or trade.gross
    if limits.doubts_price(dealt, trade.gross) and limits.doubts_price(dealt, usual):
        subject = gettext("Sale or buy-in of {security}").format(security=trade.security)
        source = gettext("their market value") if market_value else gettext("the trade's value")
        yield unusual("doubtful-amount", subject, Stated.of(dealt), Stated.of(usual), source, field="dealt")


def _income_at_stake(fail: Fail, day: date) -> list[Income]:
    incomes: list[Income] = []
    for _receiver, answer in closing_out.send(Fail, fail=fail, day=day):
        incomes += cast("list[Income]", answer)
    return incomes


def _recover(fail: Fail, dealt: Decimal, special: QuerySet[Pledge], general: QuerySet[Pledge], to: Member) -> None:
    """Take the loss from the trade's own pledges, then from general ones, and charge the rest in the next balance.

    Say that 5,000 shares sold on term for 10,000,000 are not delivered, go ex a dividend of 100, and are bought in that
    same day for 9,800,000. The buyer saves 200,000 but misses 500,000, so the seller owes it 300,000.
    """
    trade = fail.delivery.trade
    today = clock.today()
    interest = accrue_interest(fail, today, Rulebook())
    loss = trade.gross - dealt if fail.buyer_cause else dealt - trade.gross
    incomes = _income_at_stake(fail, today)
    income = sum((payment.amount for payment in incomes), ZERO)
    if fail.buyer_cause:  # a buyer that is bought in has missed it, but a seller that sells out has kept it
        income = -income
    owed = loss + interest + income
    if not (trade.repo_id and fail.buyer_cause):  # a gain is the innocent side's; only a repo's surplus goes back
        owed = max(owed, ZERO)
    from_special = realise_special(special, trade, owed, to)
    give_back_the_unneeded(special)
    from_general = realise(general, owed - from_special, to)
    rest = owed - from_special - from_general
    article = (KEEP_OR_SELL if trade.repo_id else ENFORCE).article
    whole = CLOSED_OUT_WITH_INCOME if income else CLOSED_OUT
    fail.workings |= {
        "closed_out": whole(
            gross=trade.gross,
            dealt=dealt,
            interest=interest,
            income=income,
            income_days=[str(payment.paid_on) for payment in incomes],
            owed=owed,
            article=article,
        ),
        "rest": REST(owed=owed, special=from_special, general=from_general, rest=rest, article=article),
    }
    defaulter = fail.at_fault[0]
    book_charges(
        Charge.between(Charge.Kind.CLOSE_OUT, trade, rest, day=next_balance(today), payer=defaulter.pk, payee=to.pk)
    )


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
