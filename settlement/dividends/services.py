"""Who a dividend belongs to (CU 3.6.14).

The issuer pays whoever holds the shares as its payment day begins. The trade's date decides who is entitled, so a
trade on the wrong side of that moment leaves a claim.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.doubts import raise_doubts
from exchange.core.money import ZERO, pesos
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.rulebook.book import Rulebook
from exchange.trades.dated import LONGEST_TERM
from exchange.trades.models import Direction, Trade
from settlement.clearing.models import Difference, Instruction, Movement, Novation, house_of
from settlement.delivery.models import State
from settlement.dividends.doubts import doubts_of_dividend
from settlement.dividends.models import Dividend
from settlement.fails.models import Fail
from settlement.ledger.journal import Transfer, as_of, move, post
from settlement.ledger.models import FROM_AN_ISSUER, HOLDINGS, Account, Entry, Posting, clearing_of
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation
from settlement.netting.bookings import book_charges, book_differences, next_balance
from settlement.netting.models import Charge


@transaction.atomic
def declare_dividend(*, by: Actor, security: Security, per_share: Decimal, ex_from: date, paid_on: date) -> Dividend:
    """Announce a dividend. Declaring it again on the same terms changes nothing."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    if not security.is_share:
        raise Refusal("not-a-share", _("Only shares pay dividends."), field="security")
    check_figure(per_share, field="per_share", places=6, most=10**9)
    Rulebook().require_open(paid_on, "paid_on")
    if not clock.today() <= ex_from <= paid_on:
        raise Refusal(
            "bad-range", _("The ex-dividend period runs from today at the earliest to the payment."), field="ex_from"
        )
    terms = {"per_share": per_share, "ex_from": ex_from}
    dividend, is_new = Dividend.objects.get_or_create(
        security=security, paid_on=paid_on, withdrawn=False, defaults=terms
    )
    if (dividend.per_share, dividend.ex_from) != (per_share, ex_from):
        raise Refusal("exists", _("{record} already exists.").format(record=dividend), field="paid_on")
    if is_new:
        raise_doubts(doubts_of_dividend(dividend))
    return dividend


def withdraw_dividend(*, by: Actor, dividend: Dividend) -> None:
    by.require(Faculty.OPERATIONS)
    if dividend.paid_on <= clock.today():
        raise Refusal("too-late", _("A dividend cannot be withdrawn once it is payable."))
    Dividend.objects.filter(pk=dividend.pk).update(withdrawn=True)


def _watched_since(day: date) -> date:
    """No earlier trade can still be undelivered: the longest term, and five weeks for extensions and fails."""
    return day - timedelta(days=Rulebook().value(LONGEST_TERM, day), weeks=5)


def _netted_before(dividend: Dividend) -> QuerySet[Instruction]:
    """The clearing house's netted instructions in this share that fell due before the payment day."""
    return Instruction.objects.filter(security=dividend.security_id, trade=None, day__lt=dividend.paid_on)


def _cleared_claims(dividend: Dividend) -> list[tuple[Instruction, Decimal]]:
    """Cleared trades are netted and delivered in parts, so each account claims on its instruction instead.

    It claims on the shares that it bought with the dividend, less those that it had been given by the payment day.
    For a sale both figures are negative. A correction counts with its trade, though its instruction be a later one.
    """
    recent = _netted_before(dividend).filter(day__gte=_watched_since(dividend.ex_from))
    of_their_trades = Novation.objects.filter(trade__in=Novation.objects.filter(instruction__in=recent).values("trade"))
    traded = of_their_trades.filter(instruction=OuterRef("pk"), trade__trade_date__lt=dividend.ex_from)
    moved = Movement.objects.filter(instruction=OuterRef("pk"), day__lt=dividend.paid_on)
    cashed = Difference.objects.filter(day__lte=dividend.ex_from)  # at a price that still had the dividend in it
    instructions = Instruction.objects.filter(pk__in=of_their_trades.values("instruction"))
    in_shares = instructions.exclude(pk__in=cashed.values("instruction"))
    claiming = in_shares.annotate(claimed=_total_shares(traded) - _total_shares(moved)).exclude(claimed=0)
    return [(instruction, instruction.claimed) for instruction in claiming.select_related("member", "agent", "client")]


def _total_shares(rows: QuerySet[Novation] | QuerySet[Movement]) -> Coalesce:
    """The sum of one instruction's rows, as a subquery."""
    total = rows.order_by().values("instruction").annotate(shares=Sum("quantity")).values("shares")
    return Coalesce(Subquery(total), ZERO)


class _Crossing(NamedTuple):
    """Filters for the trades whose dividend the issuer pays to the wrong side."""

    buyer_claims: Q
    seller_claims: Q


def _crossing(dividend: Dividend, path: str = "") -> _Crossing:
    """Which trades leave a claim. `path` leads from the model that is filtered to its trade, as in "trade__".

    Trade                           Delivered before the payment day    Not delivered by then
    Made before the ex-date         no claim                            the buyer claims
    Made on or after the ex-date    the seller claims                   no claim
    Repo or loan, not yet returned  the seller claims                   no claim
    """

    def where(**conditions: object) -> Q:
        return Q(**{path + lookup: value for lookup, value in conditions.items()})

    netted_by_the_house = Novation.objects.filter(instruction__in=_netted_before(dividend)).values("trade")
    relevant = (
        where(security=dividend.security_id)
        & ~where(id__in=netted_by_the_house)  # those are in `_cleared_claims`
        & ~where(delivery__state__in=(State.TERMINATED, State.ANNULLED))
    )
    delivered = where(delivery__settled_on__lt=dividend.paid_on)

    outright = where(repo_rate=None)
    before_ex_date = where(trade_date__lt=dividend.ex_from)
    sold_with_dividend = outright & before_ex_date
    sold_without_dividend = outright & ~before_ex_date

    failed_repurchases = Fail.objects.filter(day__lt=dividend.paid_on, delivery__trade__kind=Trade.Kind.REPURCHASE)
    returned = where(repurchase__delivery__settled_on__lt=dividend.paid_on)
    forfeited = where(id__in=failed_repurchases.values("delivery__trade__repo"))  # the shares are now the buyer's
    still_lent = where(return_date__isnull=False) & ~returned & ~forfeited

    return _Crossing(
        buyer_claims=relevant & sold_with_dividend & ~delivered,
        seller_claims=relevant & (sold_without_dividend | still_lent) & delivered,
    )


@transaction.atomic
def raise_claims(day: date) -> None:
    """Put each claim into the next net balance, once its trade has settled and its dividend is payable.

    Say that 5,000 shares are sold before the ex-date of a dividend of $12, and delivered on its payment day. The issuer
    pays the seller, so the seller's firm is charged $60,000 and the buyer's firm is credited with it. Running this
    again charges nothing twice.
    """
    books.hold()
    for dividend in Dividend.objects.filter(withdrawn=False, paid_on__range=(_watched_since(day), day)):
        charged_on = next_balance(day)
        book_charges(_charges_between_firms(dividend, charged_on))
        _collect_for_the_house(dividend, day)
        _charge_through_the_house(dividend, charged_on)


def _collect_for_the_house(dividend: Dividend, day: date) -> None:
    """The issuer pays the clearing house for the shares that wait in its account. That money funds their claims."""
    waiting = Account.objects.filter(**house_of(dividend.security_id)._asdict())
    exchange = clearing_of(None)
    for account in as_of(waiting, dividend.paid_on - timedelta(days=1)):
        legs = move(exchange.outside, exchange, pesos(account.held, dividend.per_share))
        post([Transfer(Entry.Kind.PAYMENT, legs, f"{FROM_AN_ISSUER}{dividend.pk}", memo=str(dividend))], day=day)


def restate_claims(*, trade: Trade, **_signal: object) -> None:
    """Bring the claims on dividends that are already payable into line with an amended trade.

    In shares only the clients can be corrected, so the two firms' claims on each other change only by annulment.
    """
    today = clock.today()
    payable = Dividend.objects.filter(withdrawn=False, security=trade.security_id, paid_on__lte=today)
    since_the_trade = list(payable.filter(paid_on__gt=trade.trade_date))
    if not since_the_trade:
        return
    day = next_balance(today)
    if trade.annulled_at:
        due = claims_after_annulment(Trade.objects.filter(pk=trade.pk), day)
        book_differences(due, Charge.objects.filter(kind=Charge.Kind.DIVIDEND, trade=trade), day=day)
    if trade.novations.exists():
        for dividend in since_the_trade:
            _charge_through_the_house(dividend, day)


def claims_after_annulment(annulled: QuerySet[Trade], day: date) -> list[Charge]:
    """The seller claims each dividend that the issuer paid the buyer while it held the shares, ex-dividend or not."""
    dividends = defaultdict(list)
    for dividend in Dividend.objects.filter(withdrawn=False, security__in=annulled.values("security")):
        dividends[dividend.security_id].append(dividend)
    charges = []
    for trade in annulled.select_related("delivery"):
        delivered_on = trade.delivery.settled_on
        returned_on = timezone.localdate(trade.annulled_at)
        for dividend in dividends[trade.security_id]:
            if delivered_on and delivered_on < dividend.paid_on <= returned_on:
                charges += _claim(dividend, trade, day, payer=trade.buyer_id, payee=trade.seller_id)
    return charges


def _claim(dividend: Dividend, trade: Trade, day: date, *, payer: int, payee: int) -> list[Charge]:
    amount = pesos(trade.quantity, dividend.per_share)
    return Charge.between(Charge.Kind.DIVIDEND, trade, amount, day=day, payer=payer, payee=payee, of=dividend.pk)


def _charges_between_firms(dividend: Dividend, day: date) -> list[Charge]:
    crossing = _crossing(dividend)
    charges = []
    for trade in Trade.objects.filter(crossing.buyer_claims, delivery__state=State.SETTLED):
        charges += _claim(dividend, trade, day, payer=trade.seller_id, payee=trade.buyer_id)
    for trade in Trade.objects.filter(crossing.seller_claims, delivery__state=State.SETTLED):
        charges += _claim(dividend, trade, day, payer=trade.buyer_id, payee=trade.seller_id)
    return charges


def _charge_through_the_house(dividend: Dividend, day: date) -> None:
    key_prefix = f"dividend:{dividend.pk}:instruction:"
    due = [
        Charge(
            key=f"{key_prefix}{instruction.pk}",
            kind=Charge.Kind.HOUSE_DIVIDEND,
            member_id=instruction.payer_id,
            amount=pesos(shares, dividend.per_share),
        )
        for instruction, shares in _cleared_claims(dividend)
    ]
    book_differences(due, Charge.objects.filter(key__startswith=key_prefix), day=day)


@dataclass
class Entitlement:
    """The shares on which one holder earns the dividend, and the amount."""

    member: str
    holder: str
    held: Decimal = ZERO
    claimed: Decimal = ZERO  # shares whose dividend it claims from others, less those that others claim from it
    amount: Decimal = ZERO

    @property
    def entitled(self) -> Decimal:
        return self.held + self.claimed


class _Holder(NamedTuple):
    """A firm's client. With no name or document, the firm's own account."""

    member_code: str
    name: str | None = None
    document_number: str | None = None


_HOLDER_OF_POSTING = ("account__member__code", "account__client__name", "account__client__document_number")


def entitlements(actor: Actor, dividend: Dividend) -> list[Entitlement]:
    """What each holder that the actor may see is entitled to. Before the payment day, this is how it stands so far."""
    held = _shares_held(actor, dividend)
    claimed = _shares_claimed(actor, dividend)
    rows = []
    for holder in held | claimed:  # those in either
        label = f"{holder.name} · {holder.document_number}" if holder.name else _("Own account")
        row = Entitlement(holder.member_code, label, held.get(holder, ZERO), claimed.get(holder, ZERO))
        row.amount = pesos(row.entitled, dividend.per_share)
        if row.held or row.claimed:
            rows.append(row)
    return sorted(rows, key=lambda row: (row.member, row.holder))


def _shares_held(actor: Actor, dividend: Dividend) -> dict[_Holder, Decimal]:
    """As the payment day begins."""
    accounts = Account.visible_to(actor).filter(security=dividend.security_id, pocket__in=HOLDINGS)
    holdings = as_of(accounts, dividend.paid_on - timedelta(days=1))
    held: dict[_Holder, Decimal] = defaultdict(lambda: ZERO)
    for shares, *holder in holdings.values_list("held", "member__code", "client__name", "client__document_number"):
        held[_Holder(*holder)] += shares
    return held


def _shares_claimed(actor: Actor, dividend: Dividend) -> dict[_Holder, Decimal]:
    """Negative for a holder from whom others claim."""
    claimed: dict[_Holder, Decimal] = defaultdict(lambda: ZERO)
    crossing = _crossing(dividend, "trade__")
    holder_columns = ("member__code", "fraction__client__name", "fraction__client__document_number")
    for trades, claimant in ((crossing.buyer_claims, Direction.BUY), (crossing.seller_claims, Direction.SELL)):
        liquidations = Liquidation.visible_to(actor).filter(trades, superseded=None)
        for direction, quantity, *holder in liquidations.values_list("direction", "quantity", *holder_columns):
            claimed[_Holder(*holder)] += quantity if direction == claimant else -quantity
    for instruction, shares in _cleared_claims(dividend):
        firm = instruction.agent or instruction.member
        client = None if instruction.agent else instruction.client  # an agent claims in its own name
        if actor.sees_every_firm or firm.pk == actor.member_id:
            claimer = _Holder(firm.code, client.name, client.document_number) if client else _Holder(firm.code)
            claimed[claimer] += shares
    amended = _amended_since_payment(actor, dividend)
    for shares, *holder in amended.values_list("amount", *_HOLDER_OF_POSTING):
        claimed[_Holder(*holder)] += shares
    return claimed


def _amended_since_payment(actor: Actor, dividend: Dividend) -> QuerySet[Posting]:
    """What corrections and annulments have since moved of earlier deliveries. The dividend goes with those shares."""
    accounts = Account.visible_to(actor).filter(security=dividend.security_id, pocket__in=HOLDINGS)
    postings = Posting.objects.filter(
        account__in=accounts,
        entry__day__gte=dividend.paid_on,
        entry__trade__delivery__settled_on__lt=dividend.paid_on,
    )
    return postings.exclude(entry__key__startswith="delivery:")  # the first delivery, if it was posted late
