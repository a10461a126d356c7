"""A defaulter's debt and the claims that make it up. It changes in memory, so that a forecast can use it too."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from exchange.core.money import ZERO, share_out, simple_interest
from exchange.core.workings import Formula, Working
from exchange.rulebook.book import Rulebook
from settlement.defaults.models import Advance, Claim, Repayment, Step
from settlement.fails.dated import LATE_INTEREST
from settlement.payments.models import Default

INTEREST = Formula("arrears", _("{principal:money} × {rate:percent} × {days} ÷ 365"))


class Debt:
    """What is owed under one default. Nothing is stored until `save`."""

    def __init__(self, default: Default, day: date) -> None:
        self.default = default
        self.day = day
        self.claims = list(default.claims.filter(paid_on=None)) if default.pk else []
        self.advances = list(default.advances.all()) if default.pk else []
        self.steps: list[Step] = []
        self.repayments: list[Repayment] = []

    @property
    def outstanding(self) -> Decimal:
        return sum((claim.outstanding for claim in self.claims), ZERO)

    def claims_of(self, kind: Claim.Kind) -> list[Claim]:
        return [claim for claim in self.claims if claim.kind == kind]

    def principal_of(self, kind: Claim.Kind) -> Decimal:
        return sum((claim.principal for claim in self.claims_of(kind)), ZERO)

    def record(self, kind: Step.Kind, amount: Decimal, working: Working | None = None) -> None:
        """Add a line to the default's statement, unless it is zero."""
        if amount:
            self.steps.append(Step(default=self.default, day=self.day, kind=kind, amount=amount, working=working))

    def add_claim(
        self,
        kind: Claim.Kind,
        amount: Decimal,
        *,
        member_id: int | None = None,
        advance: Advance | None = None,
        working: Working | None = None,
    ) -> None:
        if amount:
            claim = Claim(
                default=self.default,
                kind=kind,
                member_id=member_id,
                advance=advance,
                day=self.day,
                amount=amount,
                principal=amount,
                working=working,
            )
            self.claims.append(claim)

    def repay(self, kind: Claim.Kind, money: Decimal) -> Decimal:
        """Pay the claims of one kind in proportion, each its interest first. Gives how much of the money it took."""
        claims = [claim for claim in self.claims_of(kind) if claim.outstanding]
        owed = [claim.outstanding for claim in claims]
        for claim, part in zip(claims, _parts(money, owed), strict=True):
            interest = min(part, claim.interest)
            self._pay(claim, principal=part - interest, interest=interest)
        return min(money, sum(owed, ZERO))

    def repay_principal(self, kind: Claim.Kind, money: Decimal) -> None:
        """As when an advance takes the creditors' place. Their interest waits for the defaulter."""
        claims = [claim for claim in self.claims_of(kind) if claim.principal]
        owed = [claim.principal for claim in claims]
        for claim, part in zip(claims, _parts(money, owed), strict=True):
            self._pay(claim, principal=part, interest=ZERO)

    def _pay(self, claim: Claim, *, principal: Decimal, interest: Decimal) -> None:
        if principal or interest:
            claim.principal -= principal
            claim.interest -= interest
            self.repayments.append(Repayment(claim=claim, day=self.day, principal=principal, interest=interest))

    def draw_advances(self, wanted: Decimal) -> Decimal:
        """Draw on the advances, oldest first. Gives how much they had."""
        drawn = ZERO
        for advance in self.advances:
            part = min(wanted - drawn, advance.amount - advance.drawn)
            advance.drawn += part
            drawn += part
            self.add_claim(Claim.Kind.ADVANCE, part, advance=advance)
        self.record(Step.Kind.ADVANCED, drawn)
        return drawn

    def accrue(self, until: date) -> Decimal:
        """Add simple interest on the principal, for those who wait for it. Gives how much.

        At 25%, 3,000,000 bear 2,054.79 a day. Creditors of 2,000,000 and 1,000,000 earn 1,369.86 and 684.93 of it.
        """
        since = self.default.accrued_to or self.default.day
        days = (until - since).days
        principals = [claim.principal for claim in self.claims]
        if days <= 0 or not any(principals):
            return ZERO
        rate = Rulebook().ruling(LATE_INTEREST, since)
        principal = sum(principals, ZERO)
        interest = simple_interest(principal, rate.value, days)
        for claim, part in zip(self.claims, share_out(interest, principals), strict=True):
            claim.interest += part
        self.default.accrued_to = until
        working = INTEREST(principal=principal, rate=rate.value, days=days, **rate.source)
        self.record(Step.Kind.INTEREST, interest, working)
        return interest

    def save(self) -> None:
        self.default.save(update_fields=["due", "accrued_to", "paid_on"])
        for advance in self.advances:
            advance.save()
        last_paid = {id(repayment.claim): repayment.day for repayment in self.repayments}
        for claim in self.claims:
            if not claim.outstanding:
                claim.paid_on = last_paid[id(claim)]
            claim.save()
        Step.objects.bulk_create(self.steps)
        Repayment.objects.bulk_create(self.repayments)


def _parts(money: Decimal, owed: Sequence[Decimal]) -> Sequence[Decimal]:
    """Each gets all that it is owed, or else its proportion of the money."""
    return owed if money >= sum(owed) else share_out(money, owed)


def debts_due_on(day: date) -> list[Debt]:
    """The debts that this day's net balance asks for, oldest first."""
    due = Default.objects.filter(due__range=Rulebook().calendar.rolled_into(day), paid_on=None)
    return [Debt(default, day) for default in due.order_by("id")]
