"""What staff do about a default in between two closes. On screen and in the API, each takes two people."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import STAFF, Actor
from exchange.core.batches import check_figure
from exchange.core.doubts import raise_doubts
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import mark_done
from exchange.workflow.models import Request
from exchange.workflow.services import end_requests
from settlement.defaults.doubts import doubts_of_advance, doubts_of_sale
from settlement.defaults.duties import LIFT_BAR
from settlement.defaults.models import Advance, Step
from settlement.guarantees.models import Pledge
from settlement.guarantees.releases import held_from_defaulter, take
from settlement.guarantees.revaluation import wind_up
from settlement.liquidation import books
from settlement.payments.bar import ARTICLE
from settlement.payments.models import Default, Payment
from settlement.payments.positions import arrears_on, debts, earmarked_on
from settlement.payments.services import take_payments

SOLD = Formula(
    "collateral-sold", _("{quantity:number} of {asset}, to be set against the debt at the close of {day:day}"), ARTICLE
)


def balance_day(default: Default) -> date:
    """The day whose net balance asks for the debt."""
    return Rulebook().calendar.following(default.due or default.day)


def left_to_pay(default: Default) -> Decimal:
    """All that the member has yet to pay in that balance."""
    return ZERO if default.paid_on else debts(balance_day(default)).get(default.member_id, ZERO)


def require_unpaid(default: Default) -> None:
    if default.paid_on or default.lifted_at:
        raise Refusal("debt-paid", gettext("This debt has been paid."), article=ARTICLE)


def afresh(by: Actor, default: Default) -> Default:
    """Hold the books and read the default again, for staff alone."""
    by.require(*STAFF)
    books.hold()
    return Default.objects.get(pk=default.pk)


def check_advance(default: Default, *, funder: str, amount: Decimal) -> None:
    require_unpaid(default)
    check_figure(amount, field="amount", places=2)
    if not funder.strip():
        raise Refusal("no-funder", gettext("Say who provides the money."), field="funder")


@transaction.atomic
def record_advance(*, by: Actor, default: Default, funder: str, amount: Decimal, reference: str = "") -> Advance:
    """The next close draws on it: for that day's gap, or to pay the creditors who were deferred before."""
    default = afresh(by, default)
    check_advance(default, funder=funder, amount=amount)
    raise_doubts(doubts_of_advance(default, amount, reference, unpaid=left_to_pay(default)))
    return Advance.objects.create(default=default, funder=funder, amount=amount, reference=reference)


def check_sale(default: Default, *, pledge: Pledge, quantity: Decimal, proceeds: Decimal) -> None:
    require_unpaid(default)
    if not held_from_defaulter(default.member_id).filter(pk=pledge.pk).exists():
        cause = gettext("This guarantee has since been sold or released, in whole or in part.")
        raise Refusal("not-held", cause, remedy=gettext("Ask again for what is left of it."), field="pledge")
    places = pledge.security.quantity_places if pledge.security else 2
    check_figure(quantity, field="quantity", places=places, most=pledge.quantity)
    check_figure(proceeds, field="proceeds", places=2)
    if pledge.security is None and proceeds != quantity:
        raise Refusal("cash-at-par", gettext("Cash brings exactly its amount."), field="proceeds")
    owed = left_to_pay(default)
    if default.due:  # the balance may hold new purchases too, which are no reason to sell
        day = balance_day(default)
        owed = min(owed, arrears_on(day)[default.member_id] - earmarked_on(day)[default.member_id])
    least_part = (pledge.security.multiple if pledge.security else None) or Decimal(1).scaleb(-places)
    if (quantity - least_part) * proceeds >= owed * quantity:  # the excess would go back to the defaulter
        cause = gettext("Sell no more than the debt needs. It has {amount} left to pay.")
        raise Refusal("oversold", cause.format(amount=formats.money(owed)), article=ARTICLE, field="quantity")


@transaction.atomic
def record_sale(*, by: Actor, default: Default, pledge: Pledge, quantity: Decimal, proceeds: Decimal) -> None:
    """The exchange has sold some of a defaulter's collateral. It leaves the books, and its price is paid in."""
    default = afresh(by, default)
    check_sale(default, pledge=pledge, quantity=quantity, proceeds=proceeds)
    raise_doubts(doubts_of_sale(pledge, quantity, proceeds))
    day = balance_day(default)
    working = SOLD(quantity=quantity, asset=pledge.asset, day=str(day))
    Step.objects.create(default=default, day=clock.today(), kind=Step.Kind.SOLD, amount=proceeds, working=working)
    payment = Payment(
        key=f"collateral:{pledge.pk}",
        member_id=default.member_id,
        day=day,
        amount=proceeds,
        reference=str(Step.Kind.SOLD.label),
        for_debt=default.due is not None,
    )
    take(pledge, quantity, pledge.account.outside)
    take_payments([payment])


def check_lifting(default: Default) -> None:
    if default.lifted_at:
        raise Refusal("already-over", gettext("This has already ended."))
    if not default.paid_on:
        cause = gettext("The debt is not paid. A payment counts from the close of its day.")
        raise Refusal("debt-unpaid", cause, article=ARTICLE)


@transaction.atomic
def lift_bar(*, by: Actor, default: Default, under: Request | None = None) -> None:
    """End a default whose debt is paid. Unless it has another, the member gets back what was held.

    Open requests about it are closed, but for the one `under` which it ends.
    """
    default = afresh(by, default)
    check_lifting(default)
    default.lifted_at = clock.now()
    default.save()
    mark_done(LIFT_BAR, default, by=by)
    about_it = Request.objects.filter(kind__startswith="default-", data__default=default.pk)
    end_requests(about_it.exclude(pk=under.pk if under else 0), because=gettext("The default has ended."))
    wind_up(clock.today())
