"""Default management's part of a settlement day. The caller holds the books."""

from datetime import date
from decimal import Decimal

from exchange.core.access import SYSTEM
from exchange.workflow.duties import duty, mark_done, open_duties
from settlement.defaults.debts import Debt, debts_due_on
from settlement.defaults.duties import COLLECT_DEBT, LIFT_BAR, PAY_DEBT
from settlement.defaults.models import Claim
from settlement.defaults.resources import draw_cash_guarantees
from settlement.defaults.waterfall import Waterfall
from settlement.ledger.journal import Transfer, move, post
from settlement.ledger.models import Entry, clearing_of
from settlement.netting.bookings import book_charges, next_balance
from settlement.netting.models import Charge
from settlement.payments.positions import defaulters_on


def update_interest(day: date) -> None:
    """Each close charges interest up to the next balance. This adds the days by which a holiday has since moved it."""
    for debt in debts_due_on(day):
        if interest := debt.accrue(day):
            debt.save()
            book_charges([_interest_charge(debt, interest, day)])


def meet_shortfalls(day: date) -> None:
    """Carry out the waterfall. Afterwards each member's net is what it is really paid, or what it newly owes."""
    waterfall = Waterfall(day, defaulters_on(day))
    next_day = next_balance(day)
    charges = []
    for position in waterfall.positions.values():
        draw_cash_guarantees(position.member_id, position.drawn, day)
    for member_id, due in waterfall.held_until.items():
        held = waterfall.positions[member_id].held
        charges.append(_charge(Charge.Kind.HELD, f"{member_id}:{day}:out", member_id, day, -held))
        charges.append(_charge(Charge.Kind.HELD, f"{member_id}:{day}:in", member_id, due, held))
    for debt in waterfall.old_debts:  # `pay_out` carries a new one
        charges += _carried(debt, day, next_day)
    for debt in waterfall.debts:
        new_claims = [claim for claim in debt.claims if not claim.pk]
        if debt.outstanding:
            debt.default.due = next_day
            charges.append(_interest_charge(debt, debt.accrue(next_day), next_day))
        else:
            debt.default.paid_on = day
        debt.save()
        charges += _creditors_charges(debt, new_claims)
        _post_advances(debt, new_claims)
        _update_duties(debt, next_day)
    book_charges(charges)


def _carried(debt: Debt, day: date, next_day: date) -> list[Charge]:
    """Move what is still owed from this day's balance to the next."""
    default = debt.default
    amount = debt.outstanding
    return [
        _charge(Charge.Kind.CARRIED, f"{default.pk}:{day}", default.member_id, day, amount),
        _charge(Charge.Kind.DEBT, f"{default.pk}:{day}", default.member_id, next_day, -amount),
    ]


def _interest_charge(debt: Debt, interest: Decimal, day: date) -> Charge:
    default = debt.default
    of = f"{default.pk}:{debt.day}:{day}"  # after a day is reopened, two closes charge interest up to the same one
    return _charge(Charge.Kind.ARREARS, of, default.member_id, day, -interest)


def _creditors_charges(debt: Debt, new_claims: list[Claim]) -> list[Charge]:
    charges = []
    for claim in new_claims:
        if claim.member_id:
            charges.append(_charge(Charge.Kind.DEFERRED, claim.pk, claim.member_id, claim.day, -claim.amount))
    for repayment in debt.repayments:
        if member_id := repayment.claim.member_id:
            charges.append(_charge(Charge.Kind.REPAID, repayment.pk, member_id, repayment.day, repayment.amount))
    return charges


def _charge(kind: Charge.Kind, of: object, member_id: int, day: date, amount: Decimal) -> Charge:
    return Charge(key=f"{kind}:{of}", kind=kind, member_id=member_id, day=day, amount=amount)


def _post_advances(debt: Debt, new_claims: list[Claim]) -> None:
    """A funder is no member, so its money enters and leaves the exchange's own account."""
    exchange = clearing_of(None)
    transfers = []
    for claim in new_claims:
        if claim.advance:
            legs = move(exchange.outside, exchange, claim.amount)
            transfers.append(Transfer(Entry.Kind.PAYMENT, legs, f"advance:{claim.pk}", memo=claim.holder))
    for repayment in debt.repayments:
        if repayment.claim.advance:
            legs = move(exchange, exchange.outside, repayment.amount)
            key = f"advance-repaid:{repayment.pk}"
            transfers.append(Transfer(Entry.Kind.PAYMENT, legs, key, memo=repayment.claim.holder))
    post(transfers, day=debt.day)


def _update_duties(debt: Debt, next_day: date) -> None:
    default = debt.default
    if default.paid_on:
        mark_done(PAY_DEBT, default, by=SYSTEM)
        mark_done(COLLECT_DEBT, default, by=SYSTEM)
        open_duties([duty(LIFT_BAR, default)])
    else:  # one that is open already keeps its date
        pay = duty(PAY_DEBT, default, due=next_day, member_id=default.member_id)
        open_duties([pay, duty(COLLECT_DEBT, default, due=next_day)])
