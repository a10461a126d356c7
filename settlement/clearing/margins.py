"""What each member must have pledged for its open positions. Its general guarantees are what counts."""

from collections import defaultdict
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max, Q, Sum
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import SYSTEM, Faculty
from exchange.core.money import PERCENT, ZERO, pesos
from exchange.core.refusals import Refusal
from exchange.core.workings import Working
from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from exchange.market.marks import Marks
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.duties import duty, mark_done, open_duties, still_open
from exchange.workflow.kinds import DutyKind
from settlement.clearing import dated, rules
from settlement.clearing.models import Acceptance, Asset, Instruction, Participant, Requirement
from settlement.delivery.models import Delivery, Route, State
from settlement.guarantees.enforcement import claims_on_general_guarantees
from settlement.guarantees.models import Pledge
from settlement.guarantees.worth import Appraiser
from settlement.liquidation import books

MEET_MARGIN = DutyKind(
    "clearing-margin",
    _("Meet the clearing house's margin"),
    "CRCC 4.2.1.3",
    frozenset({Faculty.COMPLEMENT}),
    needs_document=False,
    work_url="margin",
)


class Exposures:
    """Every member's open position, read once and kept up as trades are accepted."""

    def __init__(self, day: date, book: Rulebook) -> None:
        self.marks = Marks(day, book)
        self._appraiser = Appraiser(self.marks)
        self.assets = Asset.objects.select_related("security").in_bulk(field_name="security_id")
        # Shares, by member and then by security.
        self.net: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        self.borrowed: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        # Pesos, by member.
        self.open = defaultdict[int, Decimal](Decimal)
        self.posted = defaultdict[int, Decimal](Decimal)
        self._traded_prices: dict[int, Decimal] = {}
        self._read_positions()
        for pledge in Pledge.objects.filter(side=None, released_on=None).select_related("security"):
            self.posted[pledge.member_id] += self._worth(pledge)
        # A peso covers one obligation at a time, so what a failed repo may still take is not posted.
        self.reserved = defaultdict[int, Decimal](Decimal)
        for member_id, claim in claims_on_general_guarantees().items():
            self.reserved[member_id] = min(claim, self.posted[member_id])
            self.posted[member_id] -= self.reserved[member_id]

    def _read_positions(self) -> None:
        cleared = Delivery.objects.filter(route=Route.CLEARED, state__in=(State.MARKED, State.NOVATED))
        running = cleared.filter(Q(trade__repo=None) | Q(trade__repo__delivery__state=State.SETTLED)).order_by()
        columns = ("state", "trade__kind", "buyer", "seller", "trade__security")
        sums = running.values_list(*columns).annotate(Sum("trade__quantity"), Sum("trade__gross"), Max("trade__price"))
        for state, kind, buyer, seller, security, quantity, gross, price in sums:
            netted = state == State.NOVATED and kind == Trade.Kind.SPOT  # its instructions count instead
            self._add(kind, buyer, seller, security, ZERO if netted else quantity, gross, price)
        outstanding = Instruction.objects.filter(trade=None).exclude(outstanding=0)
        for member, security, quantity in outstanding.values_list("member", "security", "outstanding"):
            self.net[member][security] += quantity

    def add(self, trade: Trade, sign: int = 1) -> None:
        """Count a trade in, or with a `sign` of −1 take it out again."""
        quantity = sign * trade.quantity
        gross = sign * trade.gross
        self._add(trade.kind, trade.buyer_id, trade.seller_id, trade.security_id, quantity, gross, trade.price)

    def _add(
        self, kind: str, buyer: int, seller: int, security: int, quantity: Decimal, gross: Decimal, price: Decimal
    ) -> None:
        self._traded_prices[security] = price
        self.open[buyer] += gross
        self.open[seller] += gross
        if kind == Trade.Kind.SPOT:  # a repo has guarantees of its own
            self.net[buyer][security] += quantity
            self.net[seller][security] -= quantity
        elif kind == Trade.Kind.LOAN:
            self.borrowed[buyer][security] += quantity
        elif kind == Trade.Kind.RETURN:
            self.borrowed[seller][security] += quantity

    def _worth(self, pledge: Pledge) -> Decimal:
        """A share counts less its fluctuation."""
        haircut = self.assets[pledge.security_id].fluctuation if pledge.security_id in self.assets else ZERO
        return pesos(pledge.quantity, self._appraiser.worth(pledge).per_unit, 1 - haircut * PERCENT)

    def price(self, security: int) -> Decimal:
        """The latest close. A share that has never had one is taken at what it was traded for."""
        with suppress(Refusal):
            return self.marks.quoted(self.assets[security].security)
        return self._traded_prices.get(security) or Trade.objects.filter(security=security).latest("id").price

    def lines(self, member: int) -> list[tuple[Decimal, Working]]:
        """The member's margin on each share that it has net or has borrowed, with how it was worked out."""
        lines = []
        for positions, rule, formula in (
            (self.net, rules.margin, rules.MARGIN),
            (self.borrowed, rules.loan_margin, rules.LOAN_MARGIN),
        ):
            for security, quantity in positions[member].items():
                asset = self.assets.get(security)
                if quantity and asset:
                    price = self.price(security)
                    rate = asset.fluctuation
                    working = formula(quantity=abs(quantity), asset=str(asset), price=price, rate=rate)
                    lines.append((rule(quantity, price, rate), working))
        return lines

    def required(self, member: int) -> Decimal:
        return sum((amount for amount, _working in self.lines(member)), ZERO)


def require_covered(*, member_id: int, **_signal: Any) -> None:
    """Refuse to release a general guarantee that the firm's margin still needs."""
    exposures = Exposures(clock.today(), Rulebook())
    required = exposures.required(member_id)
    if required > exposures.posted[member_id]:
        cause = gettext("The clearing house needs {amount} of this firm's general guarantees.")
        raise Refusal("no-excess", cause.format(amount=formats.money(required)), article="CRCC 4.2.1.3")


@transaction.atomic
def revalue_margins(day: date) -> None:
    """Mark every member's position to market. One that is short is called, and until it pays can only reduce it.

    A member that has bought 4,000 shares net, which close at 2,600 with a fluctuation of 10%, needs 1,040,000.
    With 1,000,000 in general guarantees, it is called for 40,000.
    """
    books.hold()
    if not Acceptance.objects.exists():
        return
    rulebook = Rulebook()
    exposures = Exposures(day, rulebook)
    due = rulebook.open_days_after(day, dated.MARGIN_DAYS)
    for participant in Participant.objects.exclude(kind=Participant.Kind.AGENT):
        member_id = participant.member_id
        requirement = _record_requirement(member_id, day, exposures)
        if not requirement.call:
            mark_done(MEET_MARGIN, participant, by=SYSTEM)
        elif not still_open(participant, kind=MEET_MARGIN).exists():
            open_duties([duty(MEET_MARGIN, participant, due=due, period=f"#{requirement.pk}", member_id=member_id)])


def _record_requirement(member_id: int, day: date, exposures: Exposures) -> Requirement:
    """A new one, unless the member's latest already says the same."""
    required = exposures.required(member_id)
    posted = exposures.posted[member_id]
    workings = [working | {"amount": str(amount)} for amount, working in exposures.lines(member_id)]
    latest = Requirement.objects.filter(member=member_id).first()
    if latest and latest.day == day and latest.posted == posted and latest.workings == workings:
        return latest
    call = max(ZERO, required - posted)
    return Requirement.objects.create(
        member_id=member_id, day=day, required=required, posted=posted, call=call, workings=workings
    )


@job_kind("margins", _("The clearing house's margins"))
def margins(job: Job) -> None:
    revalue_margins(job.day)
