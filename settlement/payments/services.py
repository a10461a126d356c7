"""Payments in and out, and defaults."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from django.core.files import File
from django.db import transaction
from django.db.models import Max, QuerySet, Sum
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, db, formats
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.doubts import raise_doubts
from exchange.core.identifiers import clean_nit
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.workflow.documents import keep_document
from exchange.workflow.duties import duty, mark_done, open_duties
from exchange.workflow.kinds import DutyKind
from settlement.delivery.models import UNDELIVERED, Delivery, Route
from settlement.delivery.transit import Transit
from settlement.fails.models import Cause, Fail
from settlement.fails.services import record_fails
from settlement.ledger.journal import Transfer, move, post
from settlement.ledger.models import Entry, cash_of, clearing_of
from settlement.liquidation import books
from settlement.netting.bookings import book_charges, is_closed, next_balance, pay_by, require_not_closed
from settlement.netting.models import Charge, Netting
from settlement.netting.services import net_day
from settlement.payments import dated
from settlement.payments.doubts import doubts_of_payment
from settlement.payments.models import Default, Means, Payment
from settlement.payments.positions import defaulters_on, funded, most_owed, nets_on, new_debts, paid_on, unwind
from settlement.payments.signals import payment_recorded

RETAINED = DutyKind(
    "retained-proceeds",
    _("Pay out a defaulter's proceeds"),
    "CU 3.6.10",
    frozenset({Faculty.OPERATIONS}),
    needs_document=False,
    work_url="default-release",
)
_CORRECTIONS = (Charge.Kind.CORRECTION, Charge.Kind.CORRECTED_FEES)


def check_payment(*, member: Member, day: date, amount: Decimal, means: str, payer_nit: str) -> None:
    """Refuse a payment on the wrong day, from a third party, of more than is owed, or by too large a cheque."""
    Rulebook().require_open(day)
    require_not_closed(day)
    if day > clock.today():
        raise Refusal("future-day", gettext("{day} has not come yet.").format(day=formats.day(day)))
    if clean_nit(payer_nit, "payer_nit") != member.nit:
        cause = gettext("A payment must come from the member's own account, never a third party's.")
        raise Refusal("third-party", cause, article="CU 3.6.9", field="payer_nit")
    owed = most_owed(day).get(member.pk, ZERO)
    if check_figure(amount, field="amount", places=2) > owed:
        cause = gettext("The member has only {amount} left to pay.").format(amount=formats.money(owed))
        raise Refusal("overpaid", cause, field="amount")
    limit = Rulebook().value(dated.OWN_CHEQUE_BELOW, day)
    if means == Means.CHEQUE and owed + paid_on(day)[member.pk] >= limit:
        cause = gettext("A firm's own cheque is taken only for a net below {limit}.").format(limit=formats.money(limit))
        raise Refusal("cheque-too-large", cause, article="CU 3.6.9", field="means")


@transaction.atomic
def record_payment(
    *, by: Actor, member: Member, day: date, amount: Decimal, means: str, payer_nit: str, key: str, reference: str = ""
) -> Payment:
    """Staff saw the money arrive. Whatever it funds is delivered at once (CU 3.6.3.7.g)."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    if recorded := Payment.objects.filter(key=key).first():
        if (recorded.member, recorded.day, recorded.amount) != (member, day, amount):
            raise Refusal("key-reused", gettext("This form was already sent with other data. Open it afresh."))
        return recorded
    check_payment(member=member, day=day, amount=amount, means=means, payer_nit=payer_nit)
    raise_doubts(doubts_of_payment(member, reference, amount, key=key))
    payment = Payment(key=key, member=member, day=day, amount=amount, means=means, reference=reference)
    take_payments([payment])
    deliver_funded(day)
    payment_recorded.send(Payment, day=day)
    return payment


def take_payments(payments: Sequence[Payment]) -> None:
    """Store and post one day's payments, which the caller has checked."""
    transfers = []
    for payment in payments:
        account = clearing_of(payment.member_id)
        payment.at = clock.now()
        # SEBRA draws on the member's cash at the central bank, which the ledger holds. Other money comes from outside.
        source = cash_of(payment.member_id) if payment.means == Means.SEBRA else account.outside
        legs = move(source, account, payment.amount)
        transfers.append(Transfer(Entry.Kind.PAYMENT, legs, f"payment:{payment.key}", memo=payment.reference))
    if payments:
        post(transfers, day=min(payments[0].day, clock.today()))  # money may come ahead of its balance
        db.copy_in(payments)


@transaction.atomic
def deliver_funded(day: date) -> bool:
    """Settle the trades in transit that no default could now undo. Says whether there were any."""
    books.hold()
    transit = Transit(day)
    if not transit.instructions:
        return False
    ready = funded(transit)
    if ready:
        transit.deliver(ready)
    return bool(ready)


@transaction.atomic
def declare_default(*, by: Actor, member: Member, day: date) -> None:
    """Staff put one member in default ahead of the close, so that the others learn their new nets in time."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    if member.pk in defaulters_on(day):
        return
    require_not_closed(day)
    if clock.now() < pay_by(day):
        cause = gettext("It can be paid until {deadline}.").format(deadline=formats.moment(pay_by(day)))
        raise Refusal("too-soon", cause, article="CU 3.1.6")
    if Delivery.objects.filter(Delivery.due_on(day), route=Route.NETTED, state__in=UNDELIVERED).exists():
        raise Refusal("not-final", gettext("The balance is not final until a cycle has run after the last cut-off."))
    owing = new_debts(day)
    if member.pk not in owing:
        cause = gettext("{member} owes nothing for this day's business.")
        raise Refusal("owes-nothing", cause.format(member=member))
    put_in_default({member.pk: owing[member.pk]}, day)
    deliver_funded(day)
    net_day(day=day)


def put_in_default(owing: dict[int, Decimal], day: date) -> None:
    """Record these members' defaults, and unwind theirs and any earlier defaulter's trades. The books are held."""
    defaults = [Default(member_id=member_id, day=day, at=clock.now(), owed=owed) for member_id, owed in owing.items()]
    Default.objects.bulk_create(defaults)
    transit = Transit(day)
    unwinding = unwind(transit, defaulters_on(day))
    transit.give_back(unwinding.unpaid + unwinding.uncovered)
    fails = [Fail(delivery=purchase.delivery, day=day, buyer_cause=Cause.DEFAULT) for purchase in unwinding.unpaid]
    fails += [Fail(delivery=sale.delivery, day=day, seller_cause=Cause.NO_SECURITIES) for sale in unwinding.uncovered]
    record_fails(fails)


def pay_out(netting: Netting, *, by_cheque: Collection[int]) -> None:
    """Post the final balance and pay its creditors. A defaulter's debt is carried forward, and its credit held back."""
    day = netting.day
    exchange = clearing_of(None)
    nets = nets_on(day)
    paid = paid_on(day)
    defaults = {default.member_id: default for default in Default.objects.filter(day=day)}

    legs = []
    for member_id, net in nets.items():
        legs += move(exchange, clearing_of(member_id), net)
    for member_id, default in defaults.items():
        carried = _carry_or_retain(default, credit=nets[member_id] + paid[member_id])
        legs += move(exchange, clearing_of(member_id), carried)
    post([Transfer(Entry.Kind.NET_BALANCE, legs, f"net-balance:{day}")], day=day)

    payouts = []
    members = nets.keys() | paid.keys()
    for member_id in sorted(members - defaults.keys()):
        credit = nets[member_id] + paid[member_id]
        if credit < 0:  # or the close would record money that never came
            raise ValueError(f"Member {member_id} owes {-credit} on {day}, and is not in default")
        if credit:
            key = f"out:{day}:{member_id}"
            means = Means.CHEQUE if member_id in by_cheque else Means.TRANSFER
            payouts.append(Payment(key=key, member_id=member_id, day=day, amount=-credit, means=means))
    take_payments(payouts)


def _carry_or_retain(default: Default, *, credit: Decimal) -> Decimal:
    """Retain a defaulter's credit for its clients or, if negative, charge it to the next balance. Gives that debt."""
    carried = max(-credit, ZERO)
    default.carried = carried
    default.retained = max(credit, ZERO)
    default.save()
    member_id = default.member_id
    next_day = next_balance(default.day)
    debt = Charge(key=f"debt:{default.pk}", kind=Charge.Kind.DEBT, member_id=member_id, day=next_day, amount=-carried)
    book_charges([debt])
    if default.retained:
        open_duties([duty(RETAINED, default, due=next_day, member_id=member_id)])
    return carried


def set_off_retained(day: date) -> None:
    """Retained proceeds go first to whatever reverses those same sales in this balance. The caller holds the books.

    Say that 9,994,645 were retained from a sale that is then annulled. The next balance asks the firm for them back,
    and they are paid into it, so that the firm neither keeps them nor defaults again.
    """
    period = Rulebook().calendar.rolled_into(day)
    for default in Default.objects.filter(retained__gt=0, released_on=None):
        reversals = _reversals_of(default).filter(day__range=period)
        totals = reversals.aggregate(change=Sum("amount", default=ZERO), last_id=Max("id"))
        earlier = set_offs_of(default).filter(day=day).aggregate(sum=Sum("amount", default=ZERO))["sum"]
        amount = min(-totals["change"] - earlier, default.retained or ZERO)
        if amount > 0:
            _set_off(default, amount, day, totals["last_id"])


def _reversals_of(default: Default) -> QuerySet[Charge]:
    """What later balances charge the defaulter for amending the sales whose proceeds were retained."""
    sales = Delivery.objects.filter(Delivery.due_on(default.day), seller=default.member_id).values("trade")
    return Charge.objects.filter(member=default.member_id, trade__in=sales, kind__in=_CORRECTIONS, day__gt=default.day)


def _require_nothing_to_set_off(default: Default) -> None:
    """The first cycle of the reversal's day makes the set-off, and whatever is left can then be paid out."""
    calendar = Rulebook().calendar
    for charged_on, change in _reversals_of(default).order_by().values_list("day").annotate(Sum("amount")):
        day = calendar.following(charged_on)
        if change < 0 and not is_closed(day) and not set_offs_of(default).filter(day=day).exists():
            cause = gettext("One of these sales was amended, and the proceeds go first to that.")
            remedy = gettext("Pay out the rest after a cycle of {day}.").format(day=formats.day(day))
            raise Refusal("set-off-pending", cause, remedy=remedy, article="CU 3.6.10")


def set_offs_of(default: Default) -> QuerySet[Payment]:
    return Payment.objects.filter(key__startswith=f"set-off:{default.pk}:", amount__gt=0)


def _set_off(default: Default, amount: Decimal, day: date, charge_id: int) -> None:
    """The money leaves the balance that retained it, and enters the one that asks for it back."""
    key = f"set-off:{default.pk}:{charge_id}"
    terms = {"member_id": default.member_id, "reference": gettext("Retained proceeds, set off")}
    take_payments([Payment(key=f"{key}:out", day=default.day, amount=-amount, **terms)])
    take_payments([Payment(key=f"{key}:in", day=day, amount=amount, **terms)])
    default.retained = (default.retained or ZERO) - amount
    default.save()
    if not default.retained:
        mark_done(RETAINED, default, by=SYSTEM)


@transaction.atomic
def release_retained(*, by: Actor, default: Default, file: "File[bytes] | None" = None) -> None:
    """Pay out a defaulter's retained proceeds (CU 3.6.10.4.c).

    They go to its clients or, against a file of their letters that it has paid them, to the firm.
    """
    by.require(Faculty.OPERATIONS)
    books.hold()
    default = Default.objects.get(pk=default.pk)
    if default.released_on or not default.retained:
        raise Refusal("nothing-retained", gettext("Nothing is retained."))
    _require_nothing_to_set_off(default)
    if file:
        keep_document(by=by, upload=file, subject=default, member_id=default.member_id, readers=RETAINED.readers)
    whom = gettext("To the firm, against its clients' letters") if file else gettext("To the firm's clients")
    payout = Payment(
        key=f"retained:{default.pk}",
        member_id=default.member_id,
        day=default.day,
        amount=-default.retained,
        reference=whom,
    )
    take_payments([payout])
    default.released_on = clock.today()
    default.save()
    mark_done(RETAINED, default, by=by)
