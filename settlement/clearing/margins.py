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
from settlement.guarantees.models import Pledge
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
        self.marks, self.assets = (
            Marks(day, book),
            Asset.objects.select_related("security").in_bulk(field_name="security_id"),
        )
        self.net: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        self.borrowed: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        self.open, self.posted, self._traded = (
            defaultdict[int, Decimal](Decimal),
            defaultdict[int, Decimal](Decimal),
            dict[int, Decimal](),
        )
        cleared = Delivery.objects.filter(route=Route.CLEARED, state__in=(State.MARKED, State.NOVATED))
        running = cleared.filter(Q(trade__repo=None) | Q(trade__repo__delivery__state=State.SETTLED)).order_by()
        keys = ("state", "trade__kind", "buyer", "seller", "trade__security")
        sums = running.values_list(*keys).annotate(Sum("trade__quantity"), Sum("trade__gross"), Max("trade__price"))
        for state, kind, buyer, seller, security, quantity, gross, price in sums:
            netted = state == State.NOVATED and kind == Trade.Kind.SPOT  # its instructions count instead
            self._add(kind, buyer, seller, security, ZERO if netted else quantity, gross, price)
        outstanding = Instruction.objects.filter(trade=None).exclude(outstanding=0)
        for member, security, quantity in outstanding.values_list("member", "security", "outstanding"):
            self.net[member][security] += quantity
        for pledge in Pledge.objects.filter(side=None, released_on=None).select_related("security"):
            self.posted[pledge.member_id] += self._worth(pledge)

    def add(self, trade: Trade, sign: int = 1) -> None:
        figures = sign * trade.quantity, sign * trade.gross, trade.price
        self._add(trade.kind, trade.buyer_id, trade.seller_id, trade.security_id, *figures)

    def _add(
        self, kind: str, buyer: int, seller: int, security: int, quantity: Decimal, gross: Decimal, price: Decimal
    ) -> None:
        self._traded[security] = price
        self.open[buyer] += gross
        self.open[seller] += gross
        if kind == Trade.Kind.SPOT:  # a repo has guarantees of its own
            self.net[buyer][security] += quantity
            self.net[seller][security] -= quantity
        elif kind in (Trade.Kind.LOAN, Trade.Kind.RETURN):
            self.borrowed[buyer if kind == Trade.Kind.LOAN else seller][security] += quantity

    def _worth(self, pledge: Pledge) -> Decimal:
        """A share counts less its fluctuation. What has no price counts for nothing."""
        if (security := pledge.security) is None:
            return pledge.quantity
        haircut = self.assets[security.pk].fluctuation if security.pk in self.assets else ZERO
        with suppress(Refusal):
            return pesos(
                pledge.quantity, self.marks.price(security), self.marks.factor(security), 1 - haircut * PERCENT
            )
        return ZERO

    def price(self, security: int) -> Decimal:
        """The latest close. A share that has never had one is taken at what it was traded for."""
        with suppress(Refusal):
            return self.marks.quoted(self.assets[security].security)
        return self._traded.get(security) or Trade.objects.filter(security=security).latest("id").price

    def lines(self, member: int) -> list[tuple[Decimal, Working]]:
        lines = []
        for positions, rule, formula in (
            (self.net, rules.margin, rules.MARGIN),
            (self.borrowed, rules.loan_margin, rules.LOAN_MARGIN),
        ):
            for security, quantity in positions[member].items():
                if quantity and (asset := self.assets.get(security)):
                    price, rate = self.price(security), asset.fluctuation
                    working = formula(quantity=abs(quantity), asset=str(asset), price=price, rate=rate)
                    lines.append((rule(quantity, price, rate), working))
        return lines

    def required(self, member: int) -> Decimal:
        return sum((amount for amount, _working in self.lines(member)), ZERO)


def require_covered(*, member_id: int, **_signal: Any) -> None:
    exposures = Exposures(clock.today(), Rulebook())
    if (required := exposures.required(member_id)) > exposures.posted[member_id]:
        cause = gettext("The clearing house needs {amount} of this firm's general guarantees.")
        raise Refusal("no-excess", cause.format(amount=formats.money(required)), article="CRCC 4.2.1.3")


@transaction.atomic
def revalue_margins(day: date) -> None:
    """A member that is short is called. Until it pays, it can only reduce its position."""
    books.hold()
    if not Acceptance.objects.exists():
        return
    exposures, following = Exposures(day, book := Rulebook()), book.open_days_after(day, dated.MARGIN_DAYS)
    for participant in Participant.objects.exclude(kind=Participant.Kind.AGENT):
        member = participant.member_id
        required, posted = exposures.required(member), exposures.posted[member]
        figures = {"required": required, "posted": posted, "call": max(ZERO, required - posted)}
        lines = [working | {"amount": str(amount)} for amount, working in exposures.lines(member)]
        latest = Requirement.objects.filter(member=member).first()
        if not latest or (latest.day, latest.posted, latest.workings) != (day, posted, lines):
            latest = Requirement.objects.create(member_id=member, day=day, workings=lines, **figures)
        if not latest.call:
            mark_done(MEET_MARGIN, participant, by=SYSTEM)
        elif not still_open(participant, kind=MEET_MARGIN).exists():
            open_duties([duty(MEET_MARGIN, participant, due=following, period=f"#{latest.pk}", member_id=member)])


@job_kind("margins", _("The clearing house's margins"))
def margins(job: Job) -> None:
    revalue_margins(job.day)
