"""Within what prices a share may trade today (RES 3.2.2, CU 3.2)."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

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
        return cls(base, rounded(base * (1 - down * PERCENT), 6), rounded(base * (1 + up * PERCENT), 6), released)

    def holds(self, price: Decimal) -> bool:
        return (self.low or price) <= price <= (self.high or price)


def opening(day: date, later: int, rules: Rulebook) -> datetime:
    day = rules.calendar.add(day, later)
    return clock.at(day, rules.value(dated.HOURS["shares"], day)[0])


def on_tick(price: Decimal, side: str, day: date, rules: Rulebook) -> Decimal:
    """The nearest that is no worse for the offer's firm."""
    tick = step_for(rules.value(dated.TICKS, day), price)
    return Decimal(price // tick * tick + (tick if price % tick and side == "sell" else 0))


def eligible() -> QuerySet[Trade]:
    """The trades that make prices."""
    return Trade.objects.filter(
        market__in=(Trade.Market.EXCHANGE, Trade.Market.OFFERING), excluded=False, annulled_at=None, repo_rate=None
    )


def sets_price(rules: Rulebook, day: date) -> Q:
    tests, below = Q(pk__in=()), Decimal(0)
    for up_to, quantity in rules.value(dated.PRICE_SETTING, day):
        tests |= Q(price__gt=below, quantity__gte=quantity) & (Q(price__lte=up_to) if up_to else Q())
        below = up_to or below
    return tests


def suspension_of(security: Security, now: datetime) -> Suspension | None:
    """Of the security, or of its whole market."""
    whole = Q(security=None) & (Q() if security.is_share else ~Q(kind=Kind.INDEX))
    running = Suspension.objects.filter(Q(ends_at=None) | Q(ends_at__gt=now), starts_at__lte=now).exclude(
        kind=Kind.FREED
    )
    return running.filter(Q(security=security) | whole).first()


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
    since, issuer = day - relativedelta(months=rules.value(dated.BASE_MONTHS, day)), security.issuer
    if quote := Price.objects.filter(security=security, day__gte=since, day__lt=day).first():
        return quote.price
    shares = issuer.securities.aggregate(sum=Sum("shares_outstanding"))["sum"]
    if shares and (equity := (issuer.assets or ZERO) - (issuer.liabilities or ZERO)) > 0:
        return rounded(equity / shares)
    cause, remedy = (
        _("{security} has no base price.").format(security=security),
        _("The exchange must load a quote, or the issuer's assets and liabilities."),
    )
    raise Refusal("no-base-price", cause, article="RES 3.2.2.4", remedy=remedy, field="mnemonic")


def release_size(security: Security, day: date, rules: Rulebook) -> Decimal:
    return (security.shares_outstanding or Decimal("Infinity")) * rules.value(dated.RELEASE_SIZE, day) * PERCENT


def band_of(security: Security, now: datetime, rules: Rulebook) -> Band:
    day, width = now.date(), rules.value(dated.BAND, now.date())
    past = Suspension.objects.filter(security=security, starts_at__lte=now, by_error=False)
    last = past.filter(kind__in=(Kind.TEMPORARY, Kind.RELEASE, Kind.UNLIMITED)).first()
    if past.filter(kind=Kind.FREED, ends_at__gt=now).exists():
        return Band(base_price(security, day, rules))
    if last and last.kind != Kind.TEMPORARY and (band := _after_release(last, day, rules)):
        return band
    # A temporary suspension moves the base to the limit, until there is a new quote (RES 3.2.2.7).
    moved = (
        last and last.kind == Kind.TEMPORARY and not _quoted_since(security, timezone.localdate(last.starts_at), day)
    )
    return Band.around(last.crossed if last and moved else base_price(security, day, rules), width, width)


def _quoted_since(security: Security, since: date, day: date) -> bool:
    return Price.objects.filter(security=security, day__gte=since, day__lt=day).exists()


def _after_release(suspension: Suspension, day: date, rules: Rulebook) -> Band | None:
    """RES 3.2.2.9. None once the release has ended and the share has had a quote since."""
    security, first = suspension.security, timezone.localdate(suspension.ends_at or suspension.starts_at)
    assert security is not None
    if day <= first and suspension.kind == Kind.RELEASE:
        up, down = rules.value(dated.RELEASE_UP, day), rules.value(dated.RELEASE_DOWN, day)
        return Band.around(suspension.crossed, down, Decimal(up), released=True)
    trades, session = eligible().filter(security=security, kind=Trade.Kind.SPOT), first
    while session < day:
        of_day = trades.filter(trade_date=session)
        enough = of_day.aggregate(sum=Sum("quantity", default=0))["sum"] >= release_size(security, session, rules)
        if not (enough and of_day.filter(sets_price(rules, session)).exists()):
            break
        session = rules.calendar.add(session, 1)
    else:
        return Band(suspension.crossed)
    if _quoted_since(security, session + timedelta(days=1), day):
        return None
    sums = trades.filter(trade_date__range=(first, session)).aggregate(pesos=Sum("gross"), shares=Sum("quantity"))
    width = rules.value(dated.BAND, day)
    return Band.around(rounded(sums["pesos"] / sums["shares"]) if sums["shares"] else suspension.crossed, width, width)


def suspension_for(
    security: Security, band: Band, quantity: Decimal, price: Decimal, now: datetime, rules: Rulebook
) -> Suspension | None:
    """What an offer beyond the band would cause, unsaved. None if it is too small to cause any."""
    day, shares = now.date(), security.shares_outstanding or Decimal("Infinity")
    least, kind = step_for(rules.value(dated.PRICE_SETTING, day), price), Kind.TEMPORARY
    if (
        shares <= rules.value(dated.SMALL_ISSUER, day)
        and least >= shares * rules.value(dated.TAKEOVER_SIZE, day) * PERCENT
    ):
        least, kind = shares * rules.value(dated.SMALL_SIZE, day) * PERCENT, Kind.RELEASE
    if quantity < least:
        return None
    if band.released:
        kind, ends = Kind.UNLIMITED, opening(day, 1, rules)
    elif kind == Kind.RELEASE or quantity >= release_size(security, day, rules):
        kind, ends = Kind.RELEASE, opening(day, rules.value(dated.RELEASE_DAYS, day), rules)
    else:
        second = Suspension.objects.filter(security=security, kind=kind, by_error=False, starts_at__date=day).exists()
        ends = now + timedelta(minutes=rules.value(dated.PAUSE, day))
        ends = opening(day, 1, rules) if second or now.time() > rules.value(dated.LAST_PAUSE, day) else ends
    stated = {"price": price, "quantity": quantity, "low": band.low, "high": band.high}
    return Suspension(kind=kind, security=security, starts_at=now, ends_at=ends, **stated)


def index_change(day: date, rules: Rulebook, *, official: bool = False) -> Decimal | None:
    """In percent since the last quotes, at each share's last price-setting trade or else at the day's own quotes.

    None while no index is defined.
    """
    weights, moves = rules.value(dated.INDEX_WEIGHTS, day), []
    setting = (
        eligible().filter(sets_price(rules, day), trade_date=day, kind=Trade.Kind.SPOT).order_by("-traded_at", "-id")
    )
    for security in Security.objects.filter(mnemonic__in=weights):
        if before := Price.objects.filter(security=security, day__lt=day).first():
            prices: Any = Price.objects.filter(day=day) if official else setting
            last = prices.filter(security=security).values_list("price", flat=True).first() or before.price
            moves.append((weights[security.mnemonic], last / before.price - 1))
    return (
        100 * sum(weight * move for weight, move in moves) / sum((weight for weight, _move in moves), ZERO)
        if moves
        else None
    )
