"""What a side must have posted, and what its pledges are worth (MEC 2.5.2.3, CU 3.12, 3.14.11). Nothing here writes."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction, Side
from exchange.core import clock
from exchange.core.money import PERCENT, ZERO, percent_of, pesos, rounded
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula, Working
from exchange.listings.models import Security
from exchange.market.marks import Marks
from exchange.members.models import Equity
from exchange.rulebook.book import Rulebook
from exchange.trades import repos
from exchange.trades.models import Direction, Trade
from settlement.delivery.models import State
from settlement.guarantees import dated
from settlement.guarantees.models import Cover, Leg, Pledge

BASIC = Formula("basic", _("{gross:money} × {rate:percent}"))
EXTRA = Formula("extra", _("Demanded by the exchange: {reason}"), "MEC 2.5.2.3.12")
RELIEVED = Formula("relieved", _("An eighth of {full:money}, for the firm's own account"), "RES 3.2.4.2")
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
PLEDGED = Formula("pledged", _("{quantity:number} of {asset} at {price:number}"), "CU 3.12.3")
POSTED = Formula("posted", _("{values:sum}"), "CU 3.12.3")
CALLED = Formula("called", _("{basic:money} + {variation:money} − {posted:money}"), "MEC 2.5.2.3.12")
STALE = Formula("stale", _("It rests on a price or index of {day:day}."), "CU 3.12.3")
MISSING = Formula("missing", "{cause}")
REPLACE = Formula(
    "replace", _("{asset} is no longer admissible, and counts for nothing until it is replaced."), "MEC 2.5.2.2.7"
)

UNSIGNED = Formula("unsigned", _("{asset} counts for nothing until its letter is signed."), "CU 3.11.1")
BY_LETTER = Formula("by-letter", _("A signed commitment letter stands for these guarantees"), "MEC 2.5.2.3.11")
OF_LEGS = Formula("of-legs", _("That of the carousel's legs"), "CU 3.17.6")
LEG = Formula(
    "leg", _("The leg of {day:day}: a basic of {basic:money} and a variation of {variation:money}"), "CU 3.17.6"
)
ALIVE = (State.PENDING, State.MARKED, State.REJECTED, State.TRANSIT)
GOOD_RATINGS = {"AAA", "AA+", "AA", "AA-", "A+", "A"}
Kind = Security.Kind


def open_positions() -> QuerySet[Side]:
    """Both sides of a term trade, a repo's seller, and the purchase behind a carousel's legs, until each ends."""
    term = Q(trade__kind=Trade.Kind.TERM, trade__delivery__state__in=ALIVE)
    repo = Q(trade__kind=Trade.Kind.REPO, direction=Direction.SELL, trade__repurchase__delivery__state__in=ALIVE)
    carousel = Q(pk__in=Leg.objects.filter(ended_on=None).exclude(guaranteed=[]).values("side"))
    sides = Side.objects.filter(term | repo | carousel)
    return sides.select_related("trade__security", "trade__delivery", "trade__repurchase", "member")


def is_the_counterpartys(pledge: Pledge) -> bool:
    """CU 3.11.1.4."""
    if pledge.owner is None or pledge.side is None:
        return False
    other, number = pledge.side.other, pledge.owner.document_number
    theirs = other.fractions.filter(current=True, client__document_type=pledge.owner.document_type)
    return number == other.member.nit or theirs.filter(client__document_number=number).exists()


def is_admissible(security: Security, side: Side | None) -> bool:
    """CU 3.12.1, with TES; and not while its issuer is in distress or its listing is halted (MEC 2.5.2.2.7)."""
    now = clock.now()
    if security.halt_at(now) or any(each.covers(now) for each in security.issuer.distresses.all()):
        return False
    if (side and security.pk == side.trade.security_id) or security.kind == Kind.TES:
        return True
    if security.is_share:
        return security.liquidity == Security.Liquidity.HIGH
    rating = security.classifications.filter(since__lte=now.date()).exclude(rating="").first()
    return not security.second_market and rating is not None and rating.rating.upper() in GOOD_RATINGS


def _growth(rate: Decimal, days: int) -> Decimal:
    return (1 + rate * PERCENT) ** (Decimal(days) / 365)


def forward_rate(marks: Marks, trade: Trade, *, selling: bool) -> Decimal:
    """From settlement to maturity. The seller's has the deviation added to its near rate."""
    n = max((trade.settlement_date - marks.day).days, 0)
    m = ((trade.security.maturity_date or trade.settlement_date) - trade.settlement_date).days
    (near, deviation), (far, _deviation) = marks.index(n), marks.index(m + n)
    return ((_growth(far, m + n) / _growth(near + deviation * selling, n)) ** (Decimal(365) / m) - 1) * 100


class Valuer:
    def __init__(self, day: date, **shocks: Decimal) -> None:
        self.day, self.book = day, Rulebook()
        self.marks, self._then = Marks(day, self.book, **shocks), dict[date, Marks]()
        self._stale_before = self.book.calendar.add(day, -self.book.value(dated.STALE_DAYS, day))

    def covers(self, sides: QuerySet[Side]) -> Iterator[Cover]:
        """Unsaved. A side that cannot be valued says why, and stops no other."""
        sides = sides.filter(trade_date__lte=self.day).prefetch_related("pledges__security", "extras", "legs")
        first = Cover.objects.filter(side__in=sides.values("pk"), workings__variation__has_key="exact_margin")
        first = first.filter(side__trade__revision=0)  # a corrected trade's is worked out again
        self._margins = dict(
            first.order_by("side__trade_id", "id")
            .distinct("side__trade_id")
            .values_list("side__trade", "workings__variation__exact_margin")
        )
        for side in sides:
            self.marks.used.clear()
            try:
                yield self._cover(side)
            except Refusal as refusal:
                yield Cover(side=side, day=self.day, flags=[MISSING(cause=refusal.problems[0].message)])

    def _cover(self, side: Side) -> Cover:
        trade, cover = side.trade, Cover(side=side, day=self.day)
        pledges = [each for each in side.pledges.all() if not each.released_on and self._counts(each, cover)]
        workings = cover.workings
        if trade.kind == Trade.Kind.REPO:
            owed, (covered, workings["cover"]) = trade.repurchase.gross, repos.cover(trade, self.marks)
            basic, variation, workings["variation"] = ZERO, owed - covered, UNCOVERED(owed=owed, cover=covered)
        elif trade.kind == Trade.Kind.SPOT or trade.delivery.state not in ALIVE:
            basic, variation, workings["basic"], workings["variation"] = ZERO, ZERO, OF_LEGS(), OF_LEGS()
        else:
            basic, workings["basic"] = self._basic(trade)
            if side.pk in self._relieved:
                workings["full"], workings["basic"] = workings["basic"], RELIEVED(full=basic)
                basic = rounded(basic / 8)
            in_kind = sum(each.quantity for each in pledges if each.security_id == trade.security_id) >= trade.quantity
            exempt = in_kind and side.direction == Direction.SELL
            variation, workings["variation"] = (ZERO, IN_KIND()) if exempt else self._variation(trade, side.direction)
        variation = max(variation, ZERO)
        for leg, direction in ((each, way) for each in side.legs.all() if not each.ended_on for way in each.guaranteed):
            own = self._basic(future := leg.as_trade())[0], max(self._variation(future, direction)[0], ZERO)
            basic, variation = basic + own[0], variation + own[1]
            workings.setdefault("legs", []).append(LEG(day=str(leg.day), basic=own[0], variation=own[1]))
        for extra in list(side.extras.all())[-1:]:
            basic, workings["extra"] = basic + extra.amount, EXTRA(reason=extra.reason, amount=extra.amount)
        values = [self._worth(pledge, cover) for pledge in pledges]
        posted = sum(values, ZERO)
        workings["posted"] = POSTED(values=[str(each) for each in values or [ZERO]])
        floor = percent_of(basic, self.book.value(dated.CALL_AT, self.day))
        called = posted < basic or (variation > 0 and posted - variation <= floor)
        if any(each.letter for each in pledges):
            called, workings["letter"] = False, BY_LETTER()
        cover.basic, cover.variation, cover.posted = basic, variation, posted
        cover.call = max(basic + variation - posted, ZERO) if called else ZERO
        if cover.call:
            workings["call"] = CALLED(basic=basic, variation=variation, posted=posted)
        if (oldest := min(self.marks.used, default=self.day)) < self._stale_before:
            cover.flags.append(STALE(day=str(oldest)))
        return cover

    @cached_property
    def _relieved(self) -> set[int]:
        """Each firm's own sides in paper, oldest first, until the one that passes twice its technical equity."""
        if not self.book.value(dated.RELIEF, self.day):
            return set()
        clients = Fraction.objects.filter(side=OuterRef("pk"), current=True, client__isnull=False)
        own = open_positions().filter(~Exists(clients), trade__kind=Trade.Kind.TERM, revision__gt=0)
        latest = Equity.objects.order_by("member_id", "-month").distinct("member_id")
        room, relieved = {each.member_id: 2 * each.amount for each in latest}, set()
        for side in own.exclude(trade__security__kind__in=(Kind.SHARE, Kind.PARTICIPATION)).order_by("trade_id", "id"):
            room[side.member_id] = room.get(side.member_id, ZERO) - side.trade.gross
            if room[side.member_id] >= 0:
                relieved.add(side.pk)
        return relieved

    def _basic(self, trade: Trade) -> tuple[Decimal, Working]:
        security, day = trade.security, trade.trade_date
        liquid = security.liquidity in (Security.Liquidity.HIGH, Security.Liquidity.MEDIUM)
        rules = dict.fromkeys((Kind.SHARE, Kind.CONVERTIBLE), dated.BASIC_LIQUID if liquid else dated.BASIC_ILLIQUID)
        rules |= {
            Kind.PARTICIPATION: dated.BASIC_PARTICIPATION,
            Kind.CERT: dated.BASIC_TAX_PAPER,
            Kind.TIDIS: dated.BASIC_TAX_PAPER,
        }
        if rule := rules.get(Kind(security.kind)):
            rate, source = (flat := self.book.ruling(rule, day)).value, flat.source
        else:
            days, table = (
                ((security.maturity_date or date.max) - trade.settlement_date).days,
                self.book.ruling(dated.BASIC_PAPER, day),
            )
            rate, source = (
                next(each.percent for each in table.value if each.up_to is None or days <= each.up_to),
                table.source,
            )
        return percent_of(trade.gross, rate), BASIC(gross=trade.gross, rate=rate, **source)

    def _variation(self, trade: Trade, direction: str) -> tuple[Decimal, Working]:
        """What this side would lose if the trade were closed out today; negative if it would gain."""
        marks, selling = self.marks, direction == Direction.SELL
        days, security = max((trade.settlement_date - self.day).days, 0), trade.security
        rate, units = marks.index(days)[0], trade.quantity * marks.factor(security)
        inputs, discount = {"gross": trade.gross, "days": days, "rate": rate}, _growth(rate, days)
        flows = marks.flows(security, trade.settlement_date, discounting="nl365")  # whose days are not moved
        if flows is None or trade.yield_rate is None or security.kind in (Kind.CERT, Kind.TIDIS, Kind.PARTICIPATION):
            asset = units * marks.quoted(security)
            loss, working = trade.gross / discount - asset, MARKET(asset=rounded(asset), **inputs)
        else:
            margin, forward = self._margin(trade), forward_rate(marks, trade, selling=selling)
            asset = units * sum(
                f.amount / _growth(forward + margin, (f.day - trade.settlement_date).days) for f in flows.flows
            )
            shown = {"asset": rounded(asset), "forward": rounded(forward, 6), "margin": rounded(margin, 6)}
            loss, working = (trade.gross - asset) / discount, FORWARD(**shown, **inputs, exact_margin=margin)
        return rounded(-loss if selling else loss), working

    def _margin(self, trade: Trade) -> Decimal:
        """The solvency margin, fixed once for both sides."""
        if trade.pk is None or trade.pk not in self._margins:
            if trade.trade_date not in self._then:
                self._then[trade.trade_date] = Marks(trade.trade_date, self.book)
            forward = forward_rate(self._then[trade.trade_date], trade, selling=False)
            self._margins[trade.pk] = str(max((trade.yield_rate or ZERO) - forward, ZERO))
        return Decimal(self._margins[trade.pk])

    def _counts(self, pledge: Pledge, cover: Cover) -> bool:
        if not pledge.signed:
            cover.flags.append(UNSIGNED(asset=pledge.asset))
        elif is_the_counterpartys(pledge) or (pledge.security and not is_admissible(pledge.security, cover.side)):
            cover.flags.append(REPLACE(asset=pledge.asset))
        else:
            return True
        return False

    def _worth(self, pledge: Pledge, cover: Cover) -> Decimal:
        if (security := pledge.security) is None:
            return pledge.quantity
        price = self.marks.price(security)
        cover.workings.setdefault("pledges", []).append(
            PLEDGED(quantity=pledge.quantity, asset=pledge.asset, price=price)
        )
        return pesos(pledge.quantity, price, self.marks.factor(security))
