from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db.models import F, Model, Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant, new_invariant
from exchange.core.money import ZERO
from exchange.trades.models import Trade
from settlement.defaults.models import Claim, Repayment
from settlement.delivery.models import Route
from settlement.ledger.models import FROM_AN_ISSUER, Posting
from settlement.netting.models import Charge, Netting
from settlement.payments.models import Default, Payment

# What a balance pays from money that an earlier day left with the exchange.
_KEPT_FROM_EARLIER = (
    Charge.Kind.WITHHELD,
    Charge.Kind.LATE_CREDIT,
    Charge.Kind.CORRECTED_FEES,
    Charge.Kind.HOUSE_DIVIDEND,
    Charge.Kind.HELD,
)


def _total(rows: "QuerySet[Model]", amount: object = "amount") -> Decimal:
    total: Decimal = rows.aggregate(sum=Sum(amount, default=ZERO))["sum"]
    return total


@new_invariant(_("No close paid out more than the exchange had collected or been advanced."))
def pays_only_what_it_holds() -> Iterable[Netting]:
    """A day may use earlier days' money only for what that was kept for, so that the fees of years hide no gap."""
    held = ZERO
    for netting in Netting.objects.filter(final=True).order_by("closed_at", "day"):
        day = netting.day
        retained = _total(Default.objects.filter(day=day, released_on=None), "retained")
        left = _total(Payment.objects.filter(day__range=(netting.since, day))) + _from_funders(day) - retained
        left += _from_issuers(netting)
        kept = _total(netting.charges().filter(kind__in=_KEPT_FROM_EARLIER, amount__gt=0)) + _repaid_a_day_late(netting)
        if left + min(kept, held) < 0:
            yield netting
        held = max(held + left, ZERO)


def _from_funders(day: date) -> Decimal:
    advanced = _total(Claim.objects.filter(kind=Claim.Kind.ADVANCE, day=day))
    repayments = Repayment.objects.filter(claim__kind=Claim.Kind.ADVANCE, day=day)
    return advanced - _total(repayments, F("principal") + F("interest"))


def _from_issuers(netting: Netting) -> Decimal:
    """The dividends on shares that were waiting in the clearing house."""
    collected = Posting.objects.filter(entry__key__startswith=FROM_AN_ISSUER, amount__gt=0)
    return _total(collected.filter(entry__day__range=(netting.since, netting.day)))


def _repaid_a_day_late(netting: Netting) -> Decimal:
    """What an earlier close recovered for a creditor that was then itself in debt."""
    earlier = Netting.objects.filter(final=True, day__lt=netting.day).order_by("day").last()
    return _total(netting.charges().filter(kind=Charge.Kind.REPAID, id__lt=earlier.mark)) if earlier else ZERO


@invariant(_("A defaulter's debt is what its statement says, and what its creditors wait for."))
def debts_add_up() -> Iterable[object]:
    for default in Default.objects.prefetch_related("steps", "claims"):
        by_statement = sum(step.change for step in default.steps.all())
        by_claims = sum(claim.outstanding for claim in default.claims.all())
        if by_statement != by_claims or (default.paid_on and by_claims):
            yield default
    repaid = Claim.objects.annotate(repaid=Sum("repayments__principal", default=ZERO))
    yield from repaid.exclude(amount=F("principal") + F("repaid"))


@invariant(_("Every unpaid debt is asked for in a net balance that is still open, and bars its member."))
def debts_are_collected() -> Iterable[object]:
    closed = Q()
    for since, day in Netting.objects.filter(final=True).values_list("since", "day"):
        closed |= Q(day__range=(since, day))
    still_asked = Charge.objects.filter(kind__in=Charge.OF_A_DEBT).exclude(closed)
    for member_id in set(Default.objects.values_list("member", flat=True)):
        claims = Claim.objects.filter(default__member=member_id)
        if _total(claims, F("principal") + F("interest")) != -_total(still_asked.filter(member=member_id)):
            yield Default.objects.filter(member=member_id).first()
    yield from Default.objects.filter(lifted_at__isnull=False, claims__isnull=False, claims__paid_on=None).distinct()


@new_invariant(_("No member took on new risk while in default."))
def no_new_risk() -> Iterable[Trade]:
    for default in Default.objects.all():
        member_id = default.member_id
        made = Trade.objects.filter(traded_at__gt=default.at, repo=None, annulled_at=None)
        if default.lifted_at:
            made = made.filter(traded_at__lt=default.lifted_at)
        on_credit = ~Q(kind=Trade.Kind.SPOT) & (Q(buyer=member_id) | Q(seller=member_id))
        cleared_purchase = Q(buyer=member_id, market=Trade.Market.EXCHANGE, delivery__route=Route.CLEARED)
        yield from made.filter(on_credit | cleared_purchase)
