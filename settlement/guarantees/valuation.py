"""What a side must have posted, against what it has (MEC 2.5.2.3, CU 3.12, 3.14.11). Nothing here writes."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, TypeVar, TypeVarTuple, cast

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction, Side
from exchange.core import db
from exchange.core.money import PERCENT, ZERO, percent_of, plain, rounded
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula, Working
from exchange.listings.models import Security
from exchange.market.marks import Marks
from exchange.members.models import Equity
from exchange.pricing.flows import Flows
from exchange.rulebook.book import Rulebook
from exchange.rulebook.rules import Rule
from exchange.trades import repos
from exchange.trades.models import Direction, Trade
from settlement.delivery.models import State
from settlement.guarantees import carousels, dated
from settlement.guarantees.carousels import Owed
from settlement.guarantees.models import Cover, Margin, Pledge
from settlement.guarantees.positions import ALIVE, Position, open_positions, positions_of
from settlement.guarantees.worth import Appraiser
from settlement.guarantees.worth import is_admissible as is_admissible  # released from here
from settlement.guarantees.worth import is_the_counterpartys as is_the_counterpartys  # released from here

BASIC = Formula("basic", _("{gross:money} × {rate:percent}"))
EXTRA = Formula("extra", _("Demanded by the exchange: {reason}"), "MEC 2.5.2.3.12")
RELIEVED = Formula("relieved", _("{full:money} ÷ {parts}, for the firm's own account"), "RES 3.2.4.2")
FORWARD = Formula(
    "forward",
    _(
        "{asset:money} at a forward rate of {forward:percent} plus a margin of {margin:percent}, "
        "against {gross:money}; {days} days at {rate:percent}"
    ),
    "MEC 2.5.2.3.10",
)
MARKET = Formula(
    "market",
    _("{asset:money} at market, against {gross:money} discounted {days} days at {rate:percent}"),
    "MEC 2.5.2.3.6",
)
IN_KIND = Formula("in-kind", _("The securities sold are themselves pledged"), "MEC 2.5.2.3.7")
UNCOVERED = Formula("uncovered", _("The repurchase of {owed:money}, less a cover of {cover:money}"), "CU 3.14.11")
POSTED = Formula("posted", _("{values:sum}"), "CU 3.12.3")
CALLED = Formula("called", _("{basic:money} + {variation:money} − {posted:money}"), "MEC 2.5.2.3.12")
STALE = Formula("stale", _("It rests on a price or index of {day:day}."), "CU 3.12.3")
MISSING = Formula("missing", "{cause}")
BY_LETTER = Formula("by-letter", _("A signed commitment letter stands for these guarantees"), "MEC 2.5.2.3.11")
OF_LEGS = Formula("of-legs", _("That of the carousel's legs"), "CU 3.17.6")
LEG = Formula(
    "leg", _("The leg of {day:day}: a basic of {basic:money} and a variation of {variation:money}"), "CU 3.17.6"
)
Kind = Security.Kind
AT_MARKET = (Kind.CERT, Kind.TIDIS, Kind.PARTICIPATION)
T = TypeVar("T")
_Arguments = TypeVarTuple("_Arguments")


@lru_cache(maxsize=4096)
def _growth(rate: Decimal, days: int) -> Decimal:
    """What one peso grows to in so many days, at an effective annual rate in percent."""
    return (1 + rate * PERCENT) ** (Decimal(days) / 365)


def is_called(basic: Decimal, variation: Decimal, posted: Decimal, percent: Decimal) -> bool:
    """Less than the basic is posted, or the variation has eaten into it down to that percentage (RES 3.2.4.13)."""
    if posted < basic:
        return True
    return variation != 0 and posted - variation <= percent_of(basic, percent)


def forward_rate(marks: Marks, trade: Trade, *, selling: bool) -> Decimal:
    """The implied yield from settlement to maturity. The seller's has the deviation added to its near rate."""
    days_to_settle = max((trade.settlement_date - marks.day).days, 0)
    maturity = trade.security.maturity_date or trade.settlement_date
    days_after = (maturity - trade.settlement_date).days
    near, deviation = marks.index(days_to_settle)
    far, _deviation = marks.index(days_to_settle + days_after)
    if selling:
        near += deviation
    return _forward(near, far, days_to_settle, days_after)


@lru_cache(maxsize=4096)
def _forward(near: Decimal, far: Decimal, days_to_settle: int, days_after: int) -> Decimal:
    growth_after = _growth(far, days_to_settle + days_after) / _growth(near, days_to_settle)
    return (growth_after ** (Decimal(365) / days_after) - 1) * 100


def _present_value(flows: Flows, since: date, rate: Decimal) -> Decimal:
    daily = (-(1 + rate * PERCENT).ln() / 365).exp()
    return sum((flow.amount * daily ** (flow.day - since).days for flow in flows.flows), ZERO)


def _flat_rule(security: Security) -> Rule[Decimal] | None:
    """The rule of its basic guarantee. None for paper, whose rate goes by its days to maturity."""
    if security.kind in (Kind.SHARE, Kind.CONVERTIBLE):
        liquid = security.liquidity in (Security.Liquidity.HIGH, Security.Liquidity.MEDIUM)
        return dated.BASIC_LIQUID if liquid else dated.BASIC_ILLIQUID
    if security.kind in (Kind.CERT, Kind.TIDIS):
        return dated.BASIC_TAX_PAPER
    if security.kind == Kind.PARTICIPATION:
        return dated.BASIC_PARTICIPATION
    return None


def _owes_for_a_term_trade(position: Position) -> bool:
    """A carousel's legs keep its side open after the purchase has settled, or has failed and awaits its close-out."""
    return position.side.trade.kind == Trade.Kind.TERM and position.delivery_state in (*ALIVE, State.FAILED)


class Valuer:
    """Marks positions to market at one day's prices. `shocks` move those prices, for a stress test."""

    def __init__(self, day: date, **shocks: Decimal) -> None:
        self.day = day
        self.book = Rulebook()
        self.marks = Marks(day, self.book, **shocks)
        self._appraiser = Appraiser(self.marks)
        self._stale_before = self.book.calendar.add(day, -self.book.value(dated.STALE_DAYS, day))
        self._call_at = self.book.value(dated.CALL_AT, day)
        self.fixed: dict[int, Margin] = {}  # the margins worked out here for the first time, by trade
        # Positions share their securities, dates and rates, so each of these is worked out once.
        self._known: dict[tuple[object, ...], object] = {}

    def _once(self, cache_key: tuple[object, ...], work: Callable[[*_Arguments], T], *arguments: *_Arguments) -> T:
        if cache_key not in self._known:
            self._known[cache_key] = work(*arguments)
        return cast("T", self._known[cache_key])

    def positions(self, sides: QuerySet[Side]) -> Iterator[list[Position]]:
        return positions_of(sides.filter(trade_date__lte=self.day))

    def cover(self, position: Position) -> Cover:
        """The position's figures, unsaved. A side that cannot be valued says why, and stops no other."""
        self.marks.used.clear()
        try:
            return self._cover(position)
        except Refusal as refusal:
            return Cover(side=position.side, day=self.day, flags=[MISSING(cause=refusal.problems[0].message)])

    def _cover(self, position: Position) -> Cover:
        cover = db.unsaved(Cover, side=position.side, day=self.day)
        workings = cover.workings
        pledges = [pledge for pledge in position.pledges if self._counts(pledge, cover)]

        basic, variation = self._owed(position, pledges, workings)
        if position.extras:
            extra = position.extras[-1]  # the latest demand stands
            basic += extra.amount
            workings["extra"] = EXTRA(reason=extra.reason, amount=extra.amount)

        values = [self._worth(pledge, cover) for pledge in pledges]
        posted = sum(values, ZERO)
        workings["posted"] = POSTED(values=list(map(str, values or [ZERO])))

        if position.legs:
            legs = self._owed_for_legs(position, workings)
            if _owes_for_a_term_trade(position):
                workings["divided"] = self._divide(position, pledges, values, Owed(basic, variation), legs)
            basic += legs.basic
            variation += legs.variation

        # A call that is already open stands until all of it is met.
        called = bool(position.calls) or is_called(basic, variation, posted, self._call_at)
        if any(pledge.letter for pledge in pledges):
            called = False
            workings["letter"] = BY_LETTER()
        cover.basic = basic
        cover.variation = variation
        cover.posted = posted
        cover.call = max(basic + variation - posted, ZERO) if called else ZERO
        if cover.call:
            workings["call"] = CALLED(basic=basic, variation=variation, posted=posted)

        oldest_price = min(self.marks.used, default=self.day)
        if oldest_price < self._stale_before:
            cover.flags.append(STALE(day=str(oldest_price)))
        return cover

    def _owed_for_legs(self, position: Position, workings: dict[str, Any]) -> Owed:
        """The basic and the variation of every guaranteed side of a carousel's legs."""
        basics = ZERO
        variations = ZERO
        for leg in position.legs:
            for direction in leg.guaranteed:
                trade = leg.as_trade()
                basic, _working = self._basic(trade)
                loss, _working = self._variation(trade, direction)
                variation = max(loss, ZERO)
                workings.setdefault("legs", []).append(LEG(day=str(leg.day), basic=basic, variation=variation))
                basics += basic
                variations += variation
        return Owed(basics, variations)

    def _divide(
        self, position: Position, pledges: list[Pledge], values: list[Decimal], purchase: Owed, legs: Owed
    ) -> Working:
        """How much of the side's collateral answers for a carousel's legs, and how much for its term purchase."""
        posted = sum(values, ZERO)
        by_their_parties = ZERO
        for pledge, value in zip(pledges, values, strict=True):
            if carousels.is_a_legs_party(pledge, position.legs):
                by_their_parties += value
        for_legs = carousels.share_of_legs(
            posted=posted, by_their_parties=by_their_parties, purchase=purchase, legs=legs
        )
        for_purchase = posted - for_legs
        is_short = is_called(purchase.basic, purchase.variation, for_purchase, self._call_at)
        return carousels.DIVIDED(for_legs=for_legs, for_purchase=for_purchase, purchase_is_short=is_short)

    def _owed(self, position: Position, pledges: list[Pledge], workings: dict[str, Any]) -> tuple[Decimal, Decimal]:
        """The basic and the variation of the trade itself."""
        side = position.side
        trade = position.side.trade
        if owed := position.repurchase:
            covered, workings["cover"] = repos.cover(trade, self.marks)
            workings["variation"] = UNCOVERED(owed=owed, cover=covered)
            return ZERO, max(owed - covered, ZERO)
        if not _owes_for_a_term_trade(position):
            workings["basic"] = OF_LEGS()
            workings["variation"] = OF_LEGS()
            return ZERO, ZERO
        basic, workings["basic"] = self._basic(trade)
        if side.id in self._relieved:
            parts = self.book.value(dated.RELIEF_PARTS, self.day)
            workings["full"] = workings["basic"]
            workings["basic"] = RELIEVED(full=basic, parts=parts)
            basic = rounded(basic / parts)
        in_kind = sum(pledge.quantity for pledge in pledges if pledge.security_id == trade.security_id)
        if side.direction == Direction.SELL and in_kind >= trade.quantity:
            variation = ZERO
            workings["variation"] = IN_KIND()
        else:
            variation, workings["variation"] = self._variation(trade, side.direction, position.margin)
        return basic, max(variation, ZERO)

    @cached_property
    def _relieved(self) -> set[int]:
        """Each firm's own sides in paper, oldest first, until the one that passes its limit."""
        if not self.book.value(dated.RELIEF, self.day):
            return set()
        clients = Fraction.objects.filter(side=OuterRef("pk"), current=True, client__isnull=False)
        own = open_positions().filter(~Exists(clients), trade__kind=Trade.Kind.TERM, revision__gt=0)
        latest = Equity.objects.order_by("member_id", "-month").distinct("member_id")
        times = self.book.value(dated.RELIEF_LIMIT, self.day)
        room = {equity.member_id: times * equity.amount for equity in latest}
        relieved = set()
        for side in own.exclude(trade__security__kind__in=(Kind.SHARE, Kind.PARTICIPATION)).order_by("trade_id", "id"):
            room[side.member_id] = room.get(side.member_id, ZERO) - side.trade.gross
            if room[side.member_id] >= 0:
                relieved.add(side.pk)
        return relieved

    def _basic(self, trade: Trade) -> tuple[Decimal, Working]:
        """The basic guarantee, or initial margin: a percentage of the trade's gross."""
        cache_key = ("basic", trade.security_id, trade.trade_date, trade.settlement_date)
        rate, working = self._once(cache_key, self._basic_rate, trade)
        return percent_of(trade.gross, rate), {**working, "gross": plain(trade.gross)}

    def _basic_rate(self, trade: Trade) -> tuple[Decimal, Working]:
        if rule := _flat_rule(trade.security):
            flat = self.book.ruling(rule, trade.trade_date)
            return flat.value, BASIC(rate=flat.value, **flat.source)
        days = ((trade.security.maturity_date or date.max) - trade.settlement_date).days
        table = self.book.ruling(dated.BASIC_PAPER, trade.trade_date)
        rate = next(bracket.percent for bracket in table.value if bracket.up_to is None or days <= bracket.up_to)
        return rate, BASIC(rate=rate, **table.source)

    def _variation(self, trade: Trade, direction: str, margin: Decimal | None = None) -> tuple[Decimal, Working]:
        """What this side would lose if the trade were closed out today; negative if it would gain."""
        marks = self.marks
        selling = direction == Direction.SELL
        security = trade.security
        due = trade.settlement_date
        days = max((due - self.day).days, 0)
        rate, _deviation = marks.index(days)
        units = trade.quantity * self._once(("factor", security.id), marks.factor, security)
        discount = _growth(rate, days)
        flows = marks.flows(security, due, discounting="nl365")  # whose days are not moved
        if flows is None or trade.yield_rate is None or security.kind in AT_MARKET:
            asset = units * marks.quoted(security)
            buyers_loss = trade.gross / discount - asset
            working = MARKET(asset=rounded(asset), gross=trade.gross, days=days, rate=rate)
        else:
            margin = self._margin(trade) if margin is None else margin
            cache_key = ("forward", security.id, due, selling, margin)
            price, working = self._once(cache_key, self._forward_price, trade, flows, selling, margin)
            asset = units * price
            buyers_loss = (trade.gross - asset) / discount
            working = {**working, "asset": plain(rounded(asset)), "gross": plain(trade.gross)}
        return rounded(-buyers_loss if selling else buyers_loss), working

    def _forward_price(self, trade: Trade, flows: Flows, selling: bool, margin: Decimal) -> tuple[Decimal, Working]:
        """What a unit of the paper is worth on the settlement date, at the forward rate plus the margin."""
        forward = forward_rate(self.marks, trade, selling=selling)
        days = max((trade.settlement_date - self.day).days, 0)
        rate, _deviation = self.marks.index(days)
        working = FORWARD(forward=rounded(forward, 6), margin=rounded(margin, 6), days=days, rate=rate)
        return _present_value(flows, trade.settlement_date, forward + margin), working

    def _margin(self, trade: Trade) -> Decimal:
        """The solvency margin: the points by which the agreed yield passed the forward rate on the trade date."""
        marks_when_traded = self._once(("marks", trade.trade_date), Marks, trade.trade_date, self.book)
        spread = (trade.yield_rate or ZERO) - forward_rate(marks_when_traded, trade, selling=False)
        if trade.security.unit == Security.Unit.COP:  # a UVR or dollar yield is below the peso index without any loss
            spread = max(spread, ZERO)
        points = rounded(spread, 20)
        if trade.id:  # a leg has none, and its margin is always worked out from the trade date's index
            self.fixed[trade.id] = db.unsaved(Margin, trade_id=trade.id, revision=trade.revision, points=points)
        return points

    def _counts(self, pledge: Pledge, cover: Cover) -> bool:
        """Whether the pledge counts as collateral. If not, the cover is flagged with the reason."""
        objection = self._appraiser.objection(pledge)
        if objection:
            cover.flags.append(objection)
        return objection is None

    def _worth(self, pledge: Pledge, cover: Cover) -> Decimal:
        worth = self._appraiser.worth(pledge)
        if worth.flag:
            cover.flags.append(worth.flag)
        if worth.working:
            cover.workings.setdefault("pledges", []).append(worth.working)
        return worth.amount
