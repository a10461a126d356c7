"""Payments in and out, and defaults."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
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
from settlement.netting.bookings import book, next_balance, require_not_closed
from settlement.netting.models import Charge, Netting
from settlement.netting.services import net_day
from settlement.payments import dated
from settlement.payments.models import Default, Means, Payment
from settlement.payments.positions import debts, defaulters_on, funded, nets_on, paid_on, unwind
from settlement.payments.signals import payment_recorded

RETAINED = DutyKind(
    "retained-proceeds",
    _("Pay out a defaulter's proceeds"),
    "CU 3.6.10",
    frozenset({Faculty.OPERATIONS}),
    needs_document=False,
    work_url="default-release",
)


def pay_by(day: date) -> datetime:
    return clock.at(day, Rulebook().value(dated.PAY_BY, day))


def check_payment(*, member: Member, day: date, amount: Decimal, means: str, payer_nit: str) -> None:
    Rulebook().require_open(day)
    require_not_closed(day)
    if day > clock.today():
        raise Refusal("future-day", gettext("{day} has not come yet.").format(day=formats.day(day)))
    if clean_nit(payer_nit, "payer_nit") != member.nit:
        cause = gettext("A payment must come from the member's own account, never a third party's.")
        raise Refusal("third-party", cause, article="CU 3.6.9", field="payer_nit")
    # A trade that may yet fail could leave the member owing more than its projected net.
    owed = max(debts(day, delivered_only=only).get(member.pk, ZERO) for only in (False, True))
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
    if same := Payment.objects.filter(key=key).first():
        if (same.member, same.day, same.amount) != (member, day, amount):
            raise Refusal("key-reused", gettext("This form was already sent with other data. Open it afresh."))
        return same
    check_payment(member=member, day=day, amount=amount, means=means, payer_nit=payer_nit)
    payment = Payment(key=key, member=member, day=day, amount=amount, means=means, reference=reference)
    take_payments([payment])
    deliver_funded(day)
    payment_recorded.send(Payment, day=day)
    return payment


def take_payments(payments: Sequence[Payment]) -> None:
    """Store and post one day's payments, which the caller has checked."""
    transfers = []
    for payment in payments:
        account, payment.at = clearing_of(payment.member_id), clock.now()
        source = cash_of(payment.member_id) if payment.means == Means.SEBRA else account.outside
        legs = move(source, account, payment.amount)
        transfers.append(Transfer(Entry.Kind.PAYMENT, legs, f"payment:{payment.key}", memo=payment.reference))
    if payments:
        post(transfers, day=payments[0].day)
        db.copy_in(payments)


@transaction.atomic
def deliver_funded(day: date) -> bool:
    books.hold()
    transit = Transit(day)
    if ready := funded(transit) if transit.instructions else []:
        transit.deliver(ready)
    return bool(ready)


@transaction.atomic
def declare_default(*, by: Actor, member: Member, day: date) -> None:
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
    if member.pk not in (owing := debts(day)):
        raise Refusal("owes-nothing", gettext("{member} owes nothing.").format(member=member))
    put_in_default({member.pk: owing[member.pk]}, day)
    deliver_funded(day)
    net_day(day=day)


def put_in_default(owing: dict[int, Decimal], day: date) -> None:
    """Unwind these members and any earlier defaulters. The caller holds the books."""
    Default.objects.bulk_create(Default(member_id=pk, day=day, at=clock.now(), owed=owed) for pk, owed in owing.items())
    transit = Transit(day)
    unwinding = unwind(transit, defaulters_on(day))
    transit.give_back(unwinding.unpaid + unwinding.uncovered)
    record_fails(
        [Fail(delivery=each.delivery, day=day, buyer_cause=Cause.DEFAULT) for each in unwinding.unpaid]
        + [Fail(delivery=each.delivery, day=day, seller_cause=Cause.NO_SECURITIES) for each in unwinding.uncovered]
    )


def pay_out(netting: Netting, *, by_cheque: Collection[int]) -> None:
    """Book the final balance and pay its creditors. A defaulter's debt is carried forward, and its credit held back."""
    day, exchange = netting.day, clearing_of(None)
    nets, paid, defaults = (
        nets_on(day),
        paid_on(day),
        {each.member_id: each for each in Default.objects.filter(day=day)},
    )
    legs = [leg for member, net in nets.items() for leg in move(exchange, clearing_of(member), net)]
    for member, default in defaults.items():
        left = nets[member] + paid[member]
        default.carried, default.retained = max(-left, ZERO), max(left, ZERO)
        default.save()
        legs += move(exchange, clearing_of(member), default.carried)
        following = next_balance(day)
        book(
            [
                Charge(
                    key=f"debt:{default.pk}",
                    kind=Charge.Kind.DEBT,
                    member_id=member,
                    day=following,
                    amount=-default.carried,
                )
            ]
        )
        open_duties([duty(RETAINED, default, due=following, member_id=member)] if default.retained else [])
    post([Transfer(Entry.Kind.NET_BALANCE, legs, f"net-balance:{day}")], day=day)
    take_payments(
        [
            Payment(
                key=f"out:{day}:{pk}",
                member_id=pk,
                day=day,
                amount=-left,
                means=Means.CHEQUE if pk in by_cheque else Means.TRANSFER,
            )
            for pk in sorted((nets.keys() | paid.keys()) - defaults.keys())
            if (left := nets[pk] + paid[pk])
        ]
    )


@transaction.atomic
def release_retained(*, by: Actor, default: Default, file: "File[bytes] | None" = None) -> None:
    """To the defaulter's clients; or to the firm, against their letters that it has paid them (CU 3.6.10.4.c)."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    default = Default.objects.get(pk=default.pk)
    if default.released_on or not default.retained:
        raise Refusal("nothing-retained", gettext("Nothing is retained."))
    if file:
        keep_document(by=by, upload=file, subject=default, member_id=default.member_id, readers=RETAINED.readers)
    whom = gettext("To the firm, against its clients' letters") if file else gettext("To the firm's clients")
    take_payments(
        [
            Payment(
                key=f"retained:{default.pk}",
                member_id=default.member_id,
                day=default.day,
                amount=-default.retained,
                reference=whom,
            )
        ]
    )
    default.released_on = clock.today()
    default.save()
    mark_done(RETAINED, default, by=by)
