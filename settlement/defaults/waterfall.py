"""The default waterfall: who bears a gap at the close, and who gets what is recovered. Nothing here writes."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from exchange.core.money import ZERO, share_out
from exchange.core.workings import Formula
from exchange.rulebook.book import Rulebook
from settlement.clearing.cycle import cash_still_to_pass, withheld_against, withheld_from
from settlement.defaults.debts import Debt, debts_due_on
from settlement.defaults.models import Claim, Step
from settlement.defaults.resources import cash_guarantees
from settlement.netting.bookings import next_balance
from settlement.payments.bar import ARTICLE
from settlement.payments.models import Default
from settlement.payments.positions import debts, earmarked_on, own_business, paid_on

Kind = Claim.Kind
UNPAID = Formula("default-unpaid", _("A net of {net:money} to pay, less {paid:money} paid in"), ARTICLE)
SHARE = Formula("deferred-share", _("{gap:money} deferred × its credit of {credit:money} ÷ {credits:money}"), ARTICLE)


@dataclass
class Position:
    """One member's money in a close."""

    member_id: int
    net: Decimal = ZERO  # of the day's own business, without any earlier debt
    dues: Decimal = ZERO  # the part of it that is the exchange's fees, taxes and fines
    paid: Decimal = ZERO
    earmarked: Decimal = ZERO  # the part of it that its collateral brought, until that is applied to a debt
    arrears: Decimal = ZERO  # its earlier debts, with their interest
    drawn: Decimal = ZERO  # from its cash guarantees
    unpaid: Decimal = ZERO  # the day's new debt
    recovered: Decimal = ZERO  # towards its earlier debts
    deferred: Decimal = ZERO
    repaid: Decimal = ZERO  # of what was deferred on earlier days
    held: Decimal = ZERO  # against a debt that another day's balance asks for
    defaults: bool = False  # on this day

    @property
    def credit(self) -> Decimal:
        """What the exchange has of its money, so far."""
        added = self.net + self.paid + self.drawn + self.unpaid + self.repaid
        return added - self.earmarked - self.recovered - self.deferred - self.held

    @property
    def deferrable(self) -> Decimal:
        """Only what it is to receive. Money that it paid in and no longer owes always goes back."""
        return max(min(self.credit, self.net - self.deferred), ZERO)

    @property
    def left_owing(self) -> Decimal:
        return self.arrears - self.recovered + self.unpaid

    @property
    def retained(self) -> Decimal:
        return self.credit if self.defaults else ZERO

    @property
    def paid_out(self) -> Decimal:
        return ZERO if self.defaults else self.credit


class Waterfall:
    """How a day closes, once the defaulters' trades are unwound. The exchange pays out only what it holds.

    What a defaulter leaves unpaid is met, in this order, by its cash guarantees, an advance, and the day's creditors.
    Say that it owes 10,000,000 that cannot be unwound, of which A is to receive 6,000,000 and B 4,000,000:

        its cash in general guarantees    1,000,000
        an advance                        4,000,000
        deferred                          5,000,000    A is paid 3,000,000 and B 2,000,000, half of what each is owed

    Its debt is then 9,000,000, and stays in each net balance until it is paid. What is recovered goes to the creditors
    first and then to the funder, but what its other guarantees bring goes to the funder first.
    """

    def __init__(
        self,
        day: date,
        defaulters: Collection[int],
        *,
        without: Collection[int] = (),
        others_pay: bool = False,
    ) -> None:
        """A forecast unwinds the trades in `without` and, with `others_pay`, has nobody else fail."""
        self.day = day
        self.positions: dict[int, Position] = {}
        self.old_debts = debts_due_on(day)
        self.new_debts: list[Debt] = []
        self.held_until: dict[int, date] = {}  # by member, the balance that takes what is `held` of its credit
        self._cash = cash_guarantees()
        self._not_due = withheld_against(day)
        self._withheld = withheld_from(day)
        self._read_positions(defaulters, without, others_pay)
        self._exchanges_dues = self.total("dues")

        gaps = [(debt, self._gap_that_fell_due(debt)) for debt in self.old_debts]
        declared = {default.member_id: default for default in Default.objects.filter(day=day)}
        for member_id in sorted(defaulters):
            debt = Debt(declared.get(member_id) or Default(member_id=member_id, day=day), day)
            self.new_debts.append(debt)
            gaps.append((debt, self._gap_of_the_day(debt)))
        for debt, gap in gaps:
            self._fill(debt, gap)
        for debt in self.old_debts:
            self._recover(debt)
            self._replace_creditors_by_advances(debt)
        self._credit_repayments()
        self._hold_credits_of_other_debtors()

    @property
    def debts(self) -> list[Debt]:
        return self.old_debts + self.new_debts

    @property
    def advanced(self) -> Decimal:
        steps = (step for debt in self.debts for step in debt.steps)
        return sum((step.amount for step in steps if step.kind == Step.Kind.ADVANCED), ZERO)

    @property
    def repaid_to_funders(self) -> Decimal:
        repayments = (repayment for debt in self.debts for repayment in debt.repayments)
        return sum((repayment.amount for repayment in repayments if repayment.claim.kind == Kind.ADVANCE), ZERO)

    def total(self, figure: str) -> Decimal:
        """One of a `Position`'s figures, over all members."""
        return sum((getattr(position, figure) for position in self.positions.values()), ZERO)

    def _position(self, member_id: int) -> Position:
        return self.positions.setdefault(member_id, Position(member_id))

    def _read_positions(self, defaulters: Collection[int], without: Collection[int], others_pay: bool) -> None:
        for member_id, business in sorted(own_business(self.day, without=without).items()):
            self.positions[member_id] = Position(member_id, net=business.net, dues=business.dues)
        for member_id, amount in paid_on(self.day).items():
            self._position(member_id).paid = amount
        for member_id, amount in earmarked_on(self.day).items():
            self._position(member_id).earmarked = amount
        if others_pay:  # a morning's forecast comes before the house passes cleared cash to those who settle it
            for member_id, amount in cash_still_to_pass(self.day).items():
                self._position(member_id).net += amount
        for debt in self.old_debts:
            self._position(debt.default.member_id).arrears += debt.outstanding
        for member_id in defaulters:
            self._position(member_id).defaults = True
        for position in self.positions.values():
            if others_pay and not position.defaults:
                position.paid = max(position.paid, position.earmarked - position.net)

    def _draw_cash(self, debt: Debt, wanted: Decimal) -> Decimal:
        member_id = debt.default.member_id
        drawn = min(wanted, self._cash[member_id])
        self._cash[member_id] -= drawn
        self._position(member_id).drawn += drawn
        debt.record(Step.Kind.DRAWN, drawn)
        return drawn

    def _take_earmarked(self, debt: Debt, wanted: Decimal) -> Decimal:
        position = self._position(debt.default.member_id)
        taken = min(wanted, position.earmarked)
        position.earmarked -= taken
        position.recovered += taken
        debt.record(Step.Kind.RECOVERED, taken)
        return taken

    def _collect(self, debt: Debt, wanted: Decimal) -> Decimal:
        """Take towards an earlier debt what the member paid or is to receive, and then its cash guarantees."""
        position = self._position(debt.default.member_id)
        from_credit = min(wanted, max(position.credit, ZERO))
        debt.record(Step.Kind.RECOVERED, from_credit)
        collected = from_credit + self._draw_cash(debt, wanted - from_credit)
        position.recovered += collected
        return collected

    def _not_due_of(self, debt: Debt, most: Decimal) -> Decimal:
        """How much of a debt is the price of its own day's cleared shares that have still not come in."""
        return min(most, self._not_due[debt.default.member_id, debt.default.day])

    def _gap_that_fell_due(self, debt: Debt) -> Decimal:
        """A seller that delivers late is paid that day, so only then does its price need funding."""
        member_id = debt.default.member_id
        fell_due = debt.principal_of(Kind.NOT_DUE)
        fell_due -= self._not_due_of(debt, fell_due)
        own_sales = min(fell_due, self._withheld[member_id])  # the defaulter's own, which it has yet to deliver
        self._withheld[member_id] -= own_sales
        fell_due -= own_sales
        debt.repay_principal(Kind.NOT_DUE, fell_due)
        fell_due -= self._take_earmarked(debt, fell_due)
        return fell_due - self._collect(debt, fell_due)

    def _gap_of_the_day(self, debt: Debt) -> Decimal:
        """The exchange waits for its own dues, so that no creditor waits for them."""
        position = self._position(debt.default.member_id)
        short = max(-position.credit, ZERO)
        debt.record(Step.Kind.UNPAID, short, UNPAID(net=-position.net, paid=-position.net - short))
        position.unpaid = short - self._draw_cash(debt, short)
        dues = self._leave_to_the_exchange(debt, min(position.unpaid, position.dues))
        not_due = self._not_due_of(debt, position.unpaid - dues)
        debt.add_claim(Kind.NOT_DUE, not_due)
        return position.unpaid - dues - not_due

    def _fill(self, debt: Debt, gap: Decimal) -> None:
        gap -= debt.draw_advances(gap)
        gap -= self._defer(debt, gap)
        # With no creditor left, the rest is the other firms' fees, and then cash that stays withheld for now.
        gap -= self._leave_to_the_exchange(debt, gap)
        debt.add_claim(Kind.NOT_DUE, gap)

    def _leave_to_the_exchange(self, debt: Debt, most: Decimal) -> Decimal:
        """It waits for no more than it was to keep of this day's balance."""
        amount = min(most, self._exchanges_dues)
        self._exchanges_dues -= amount
        debt.add_claim(Kind.EXCHANGE, amount)
        return amount

    def _defer(self, debt: Debt, gap: Decimal) -> Decimal:
        creditors = [position for position in self.positions.values() if position.deferrable]
        credits = [creditor.deferrable for creditor in creditors]
        total = sum(credits, ZERO)
        deferred = min(gap, total)
        if not deferred:
            return ZERO
        for creditor, credit, share in zip(creditors, credits, share_out(deferred, credits), strict=True):
            creditor.deferred += share
            working = SHARE(gap=deferred, credit=credit, credits=total)
            debt.add_claim(Kind.DEFERRED, share, member_id=creditor.member_id, working=working)
        debt.record(Step.Kind.DEFERRED, deferred)
        return deferred

    def _recover(self, debt: Debt) -> None:
        from_collateral = self._take_earmarked(debt, debt.outstanding)
        money = from_collateral + self._collect(debt, debt.outstanding - from_collateral)
        money -= debt.repay(Kind.ADVANCE, from_collateral)
        for kind in (Kind.DEFERRED, Kind.ADVANCE, Kind.NOT_DUE, Kind.EXCHANGE):
            money -= debt.repay(kind, money)

    def _replace_creditors_by_advances(self, debt: Debt) -> None:
        """An advance that came after the close pays those who were deferred in it."""
        advanced = debt.draw_advances(debt.principal_of(Kind.DEFERRED))
        debt.repay_principal(Kind.DEFERRED, advanced)

    def _credit_repayments(self) -> None:
        """A creditor that is itself left owing is repaid in the next balance, where that goes towards its own debt."""
        for debt in self.old_debts:
            for repayment in debt.repayments:
                if member_id := repayment.claim.member_id:
                    position = self._position(member_id)
                    if position.left_owing:
                        repayment.day = next_balance(self.day)
                    else:
                        position.repaid += repayment.amount

    def _hold_credits_of_other_debtors(self) -> None:
        """If days are closed late or out of order, another balance may ask for a debt. The credit goes there."""
        elsewhere = Default.objects.filter(due__isnull=False, paid_on=None).exclude(
            pk__in=[debt.default.pk for debt in self.old_debts]
        )
        for default in elsewhere.order_by("id"):
            position = self.positions.get(default.member_id)
            if default.due and position and position.member_id not in self.held_until:
                due = Rulebook().calendar.following(default.due)
                position.held = min(position.credit, debts(due).get(position.member_id, ZERO))
                self.held_until[position.member_id] = due
