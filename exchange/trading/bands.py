"""Price bands and suspensions: within what prices a share may trade today (RES 3.2.2, CU 3.2)."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.db.models import Q, QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.money import PERCENT, ZERO, rounded
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.market.models import Price
from exchange.rulebook.book import Rulebook
from exchange.rulebook.shapes import step_for
from exchange.trades.models import Trade
from exchange.trading import dated
from exchange.trading.models import Offer, Suspension

Kind = Suspension.Kind


@dataclass(frozen=True)
class Band:
    base: Decimal
    low: Decimal | None = None  # neither, when the price is free
    high: Decimal | None = None
    released: bool = False

    @classmethod
    def around(cls, base: Decimal, down: Decimal, up: Decimal, *, released: bool = False) -> "Band":
        """`down` and `up` are percents of the base."""
        low = rounded(base * (1 - down * PERCENT), 6)
        high = rounded(base * (1 + up * PERCENT), 6)
        return cls(base, low, high, released)

    def holds(self, price: Decimal) -> bool:
        return (self.low or price) <= price <= (self.high or price)

    def nearest(self, price: Decimal) -> Decimal:
        """The price itself, or the limit that it passes."""
        not_below = max(price, self.low or price)
        return min(not_below, self.high or price)


def opening(day: date, later: int, rules: Rulebook) -> datetime:
    """When the share market opens, `later` open days after that day."""
    day = rules.calendar.add(day, later)
    return clock.at(day, rules.value(dated.HOURS["shares"], day)[0])


def on_tick(price: Decimal, side: str, day: date, rules: Rulebook) -> Decimal:
    """The nearest price on a tick that is no worse for the offer's firm: down for a buyer, and up for a seller."""
    tick = step_for(rules.value(dated.TICKS, day), price)
    rounded_down = price // tick * tick
    if side == "sell" and price % tick:
        return rounded_down + tick
    return rounded_down


def eligible() -> QuerySet[Trade]:
    """The trades that make prices."""
    return Trade.objects.filter(
        market__in=(Trade.Market.EXCHANGE, Trade.Market.OFFERING), excluded=False, annulled_at=None, repo_rate=None
    )


def sets_price(rules: Rulebook, day: date) -> Q:
    """Selects the trades that are large enough, for their price, to set a quote (CU 3.2.1)."""
    large_enough = Q(pk__in=())
    above = Decimal(0)
    for up_to, quantity in rules.value(dated.PRICE_SETTING, day):
        in_step = Q(price__gt=above, quantity__gte=quantity)
        if up_to:
            in_step &= Q(price__lte=up_to)
            above = up_to
        large_enough |= in_step
    return large_enough


def suspension_of(security: Security, now: datetime) -> Suspension | None:
    """The suspension in force on the security, or on its whole market."""
    whole_market = Q(security=None)
    if not security.is_share:
        whole_market &= ~Q(kind=Kind.INDEX)
    running = Suspension.objects.filter(Q(ends_at=None) | Q(ends_at__gt=now), starts_at__lte=now)
    return running.exclude(kind=Kind.FREED).filter(Q(security=security) | whole_market).first()


def require_trading(security: Security, now: datetime) -> None:
    if suspension := suspension_of(security, now):
        article = {"index": "RES 3.2.2.6", "contingency": "MEC 2.2.5.1"}.get(suspension.kind, "RES 3.2.2.5")
        cause = _("Trading is suspended: {kind}.").format(kind=suspension.get_kind_display())
        raise Refusal("suspended", cause, article=article, field="mnemonic")


def is_active(security: Security, day: date, rules: Rulebook) -> bool:
    """It had a quote lately, or an offer in the last session (RES 3.2.2.3)."""
    since = day - timedelta(days=rules.value(dated.INACTIVE_DAYS, day))
    offered = Offer.objects.filter(book__security=security, entered_at__date=rules.calendar.add(day, -1))
    return Price.objects.filter(security=security, day__range=(since, day)).exists() or offered.exists()


def base_price(security: Security, day: date, rules: Rulebook) -> Decimal:
    """The last official quote, or else the book value (RES 3.2.2.4)."""
    since = day - relativedelta(months=rules.value(dated.BASE_MONTHS, day))
    issuer = security.issuer
    if quote := Price.objects.filter(security=security, day__gte=since, day__lt=day).first():
        return quote.price
    shares = issuer.securities.aggregate(sum=Sum("shares_outstanding"))["sum"]
    equity = (issuer.assets or ZERO) - (issuer.liabilities or ZERO)
    if shares and equity > 0:
        return rounded(equity / shares)
    cause = _("{security} has no base price.").format(security=security)
    remedy = _("The exchange must load a quote, or the issuer's assets and liabilities.")
    raise Refusal("no-base-price", cause, article="RES 3.2.2.4", remedy=remedy, field="mnemonic")


def release_size(security: Security, day: date, rules: Rulebook) -> Decimal:
    """How many shares it takes to release the price. No quantity does, if the shares outstanding are unknown."""
    return (security.shares_outstanding or Decimal("Infinity")) * rules.value(dated.RELEASE_SIZE, day) * PERCENT


def band_of(security: Security, now: datetime, rules: Rulebook) -> Band:
    """The share's price band at that moment, which its last suspension may have moved, widened or removed."""
    day = now.date()
    width = rules.value(dated.BAND, day)
    past = Suspension.objects.filter(security=security, starts_at__lte=now, by_error=False)
    last = past.filter(kind__in=(Kind.TEMPORARY, Kind.RELEASE, Kind.UNLIMITED)).first()
    if past.filter(kind=Kind.FREED, ends_at__gt=now).exists():
        return Band(base_price(security, day, rules))
    if last and last.kind == Kind.TEMPORARY:
        # It moves the base to the limit, until there is a new quote (RES 3.2.2.7).
        if not _quoted_since(security, timezone.localdate(last.starts_at), day):
            return Band.around(last.crossed, width, width)
    elif last:
        band = _after_release(last, day, rules)
        if band is not None:
            return band
    return Band.around(base_price(security, day, rules), width, width)


def _quoted_since(security: Security, since: date, day: date) -> bool:
    return Price.objects.filter(security=security, day__gte=since, day__lt=day).exists()


def _after_release(suspension: Suspension, day: date, rules: Rulebook) -> Band | None:
    """The band once a price is released (RES 3.2.2.9). None when that has ended and the share has had a quote since."""
    security = suspension.security
    assert security is not None
    reopening = timezone.localdate(suspension.ends_at or suspension.starts_at)
    if day <= reopening and suspension.kind == Kind.RELEASE:
        up = rules.value(dated.RELEASE_UP, day)
        down = rules.value(dated.RELEASE_DOWN, day)
        return Band.around(suspension.crossed, down, Decimal(up), released=True)

    # The price stays free for as long as every session trades heavily.
    trades = eligible().filter(security=security, kind=Trade.Kind.SPOT)
    last_free_day = reopening
    while last_free_day < day and _traded_heavily(security, trades, last_free_day, rules):
        last_free_day = rules.calendar.add(last_free_day, 1)
    if day <= last_free_day:
        return Band(suspension.crossed)
    if _quoted_since(security, last_free_day + timedelta(days=1), day):
        return None

    # Until the next quote, the base is the mean price of the free sessions.
    while_free = trades.filter(trade_date__range=(reopening, last_free_day))
    sums = while_free.aggregate(pesos=Sum("gross"), shares=Sum("quantity"))
    base = rounded(sums["pesos"] / sums["shares"]) if sums["shares"] else suspension.crossed
    width = rules.value(dated.BAND, day)
    return Band.around(base, width, width)


def _traded_heavily(security: Security, trades: QuerySet[Trade], session: date, rules: Rulebook) -> bool:
    """Whether the session traded as much as releases a price, and one of its trades set a price."""
    of_session = trades.filter(trade_date=session)
    quantity: Decimal = of_session.aggregate(sum=Sum("quantity", default=0))["sum"]
    return quantity >= release_size(security, session, rules) and of_session.filter(sets_price(rules, session)).exists()


def suspension_for(
    security: Security, band: Band, quantity: Decimal, price: Decimal, now: datetime, rules: Rulebook
) -> Suspension | None:
    """The suspension that an offer beyond the band would cause, unsaved. None if it is too small to cause any."""
    day = now.date()
    shares = security.shares_outstanding or Decimal("Infinity")
    least = step_for(rules.value(dated.PRICE_SETTING, day), price)
    # Of a small issuer, the quantity that sets a price could call for a takeover bid, so less will do (CU 3.2.4).
    is_small_issuer = (
        shares <= rules.value(dated.SMALL_ISSUER, day)
        and least >= shares * rules.value(dated.TAKEOVER_SIZE, day) * PERCENT
    )
    if is_small_issuer:
        least = shares * rules.value(dated.SMALL_SIZE, day) * PERCENT
    if quantity < least:
        return None
    if band.released:
        kind = Kind.UNLIMITED
        ends = opening(day, 1, rules)
    elif is_small_issuer or quantity >= release_size(security, day, rules):
        kind = Kind.RELEASE
        ends = opening(day, rules.value(dated.RELEASE_DAYS, day), rules)
    else:
        kind = Kind.TEMPORARY
        ends = _end_of_temporary(security, now, rules)
    return Suspension(
        kind=kind,
        security=security,
        starts_at=now,
        ends_at=ends,
        price=price,
        quantity=quantity,
        low=band.low,
        high=band.high,
    )


def _end_of_temporary(security: Security, now: datetime, rules: Rulebook) -> datetime:
    """A temporary suspension lasts some minutes. The day's second, or a late one, lasts the session (RES 3.2.2.7)."""
    day = now.date()
    earlier = Suspension.objects.filter(security=security, kind=Kind.TEMPORARY, by_error=False, starts_at__date=day)
    if earlier.exists() or now.time() > rules.value(dated.LAST_PAUSE, day):
        return opening(day, 1, rules)
    return now + timedelta(minutes=rules.value(dated.PAUSE, day))


def index_change(day: date, rules: Rulebook, *, official: bool = False) -> Decimal | None:
    """The share index's move since the last quotes, in percent. None while no index is defined.

    Each share counts at its last price-setting trade or, if `official`, at the day's own quote.
    """
    weights = rules.value(dated.INDEX_WEIGHTS, day)
    price_setting = eligible().filter(sets_price(rules, day), trade_date=day, kind=Trade.Kind.SPOT)
    todays_prices = Price.objects.filter(day=day) if official else price_setting.order_by("-traded_at", "-id")
    moves = []
    for security in Security.objects.filter(mnemonic__in=weights):
        if before := Price.objects.filter(security=security, day__lt=day).first():
            latest = todays_prices.filter(security=security).values_list("price", flat=True).first() or before.price
            moves.append((weights[security.mnemonic], latest / before.price - 1))
    if not moves:
        return None
    weighted_moves = sum((weight * move for weight, move in moves), ZERO)
    total_weight = sum((weight for weight, _move in moves), ZERO)
    return 100 * weighted_moves / total_weight
