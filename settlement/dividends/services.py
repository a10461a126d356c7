"""Who a dividend belongs to (CU 3.6.14).

The issuer pays whoever holds the shares as its payment day begins. The trade's date decides who is entitled, so a
trade on the wrong side of that moment leaves a claim.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.money import ZERO, pesos
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.rulebook.book import Rulebook
from exchange.trades.dated import LONGEST_TERM
from exchange.trades.models import Direction, Trade
from settlement.clearing.models import Difference, Instruction, Movement, Novation
from settlement.delivery.models import State
from settlement.dividends.models import Dividend
from settlement.fails.models import Fail
from settlement.ledger.journal import as_of
from settlement.ledger.models import HOLDINGS, Account
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation
from settlement.netting.bookings import book, next_balance
from settlement.netting.models import Charge


@transaction.atomic
def declare_dividend(*, by: Actor, security: Security, per_share: Decimal, ex_from: date, paid_on: date) -> Dividend:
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
    dividend, _created = Dividend.objects.get_or_create(
        security=security, paid_on=paid_on, withdrawn=False, defaults=terms
    )
    if (dividend.per_share, dividend.ex_from) != (per_share, ex_from):
        raise Refusal("exists", _("{record} already exists.").format(record=dividend), field="paid_on")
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
    return Instruction.objects.filter(security=dividend.security_id, trade=None, day__lt=dividend.paid_on)


def _cleared_claims(dividend: Dividend) -> list[tuple[Instruction, Decimal]]:
    """Cleared trades are netted and delivered in parts, so each account claims on its instruction instead.

    That is on the shares that it bought with the dividend, less those that it had been given, and likewise for a sale.
    """

    def summed(model: Any, **conditions: Any) -> Coalesce:
        rows = model.objects.filter(instruction=OuterRef("pk"), **conditions).order_by().values("instruction")
        return Coalesce(Subquery(rows.annotate(shares=Sum("quantity")).values("shares")), ZERO)

    cashed = Difference.objects.filter(day__lte=dividend.ex_from)  # at a price that still had the dividend in it
    recent = _netted_before(dividend).filter(day__gte=_watched_since(dividend.ex_from))
    found: Any = recent.exclude(pk__in=cashed.values("instruction")).annotate(
        claimed=summed(Novation, trade__trade_date__lt=dividend.ex_from) - summed(Movement, day__lt=dividend.paid_on)
    )
    return [(each, each.claimed) for each in found.exclude(claimed=0).select_related("member", "agent", "client")]


def _crossing(dividend: Dividend, path: str = "") -> tuple[Q, Q]:
    """Trades with the dividend that were not delivered by its day, and trades without it that were."""
    netted = Novation.objects.filter(instruction__in=_netted_before(dividend)).values("trade")
    of_share = Q(**{f"{path}security": dividend.security_id}) & ~Q(**{f"{path}id__in": netted})
    delivered = Q(**{f"{path}delivery__settled_on__lt": dividend.paid_on})
    with_it = Q(**{f"{path}trade_date__lt": dividend.ex_from})
    alive = ~Q(**{f"{path}delivery__state__in": (State.TERMINATED, State.ANNULLED)})
    outright, lent = Q(**{f"{path}repo_rate": None}), Q(**{f"{path}return_date__isnull": False})  # its seller keeps it
    lent &= ~Q(**{f"{path}repurchase__delivery__settled_on__lt": dividend.paid_on})
    kept = Fail.objects.filter(day__lt=dividend.paid_on, delivery__trade__kind=Trade.Kind.REPURCHASE)
    lent &= ~Q(**{f"{path}id__in": kept.values("delivery__trade__repo")})  # after a default they are the buyer's
    return of_share & alive & outright & with_it & ~delivered, of_share & alive & (
        outright & ~with_it | lent
    ) & delivered


@transaction.atomic
def raise_claims(day: date) -> None:
    """Each goes into the next net balance, once its trade has settled and its dividend is payable."""
    books.hold()
    for dividend in Dividend.objects.filter(withdrawn=False, paid_on__range=(_watched_since(day), day)):
        charges, following = [], next_balance(day)
        for crossing, seller_pays in zip(_crossing(dividend), (True, False), strict=True):
            for trade in Trade.objects.filter(crossing, delivery__state=State.SETTLED):
                payer, payee = (trade.seller_id, trade.buyer_id) if seller_pays else (trade.buyer_id, trade.seller_id)
                amount = pesos(trade.quantity, dividend.per_share)
                charges += Charge.between(
                    Charge.Kind.DIVIDEND, trade, amount, day=following, payer=payer, payee=payee, of=dividend.pk
                )
        usual: Any = {"kind": Charge.Kind.HOUSE_DIVIDEND, "day": following}
        for each, shares in _cleared_claims(dividend):
            key, amount = f"dividend:{dividend.pk}:instruction:{each.pk}", pesos(shares, dividend.per_share)
            charges.append(Charge(key=key, member_id=each.payer_id, amount=amount, **usual))
        book(charges)


@dataclass
class Entitlement:
    member: str
    holder: str
    held: Decimal = ZERO
    claimed: Decimal = ZERO  # shares whose dividend it claims from others, less those that others claim from it
    amount: Decimal = ZERO

    @property
    def entitled(self) -> Decimal:
        return self.held + self.claimed


def entitlements(actor: Actor, dividend: Dividend) -> list[Entitlement]:
    """Before the payment day, this is how it stands so far."""
    found: dict[tuple[Any, ...], Entitlement] = defaultdict(lambda: Entitlement("", ""))
    accounts = Account.visible_to(actor).filter(security=dividend.security_id, pocket__in=HOLDINGS)
    holdings = as_of(accounts, dividend.paid_on - timedelta(days=1))
    for held, *holder in holdings.values_list("held", "member__code", "client__name", "client__document_number"):
        found[tuple(holder)].held += held
    names = ("member__code", "fraction__client__name", "fraction__client__document_number")
    for crossing, claimant in zip(_crossing(dividend, "trade__"), (Direction.BUY, Direction.SELL), strict=True):
        parts = Liquidation.visible_to(actor).filter(crossing, superseded=None)
        for direction, quantity, *holder in parts.values_list("direction", "quantity", *names):
            found[tuple(holder)].claimed += quantity if direction == claimant else -quantity
    for instruction, shares in _cleared_claims(dividend):
        firm, client = (instruction.agent, None) if instruction.agent else (instruction.member, instruction.client)
        if actor.sees_every_firm or firm.pk == actor.member_id:
            found[firm.code, client and client.name, client and client.document_number].claimed += shares
    for (member, name, number), each in found.items():
        each.member, each.holder = member, f"{name} · {number}" if name else _("Own account")
        each.amount = pesos(each.entitled, dividend.per_share)
    return sorted(
        (each for each in found.values() if each.held or each.claimed), key=lambda each: (each.member, each.holder)
    )
