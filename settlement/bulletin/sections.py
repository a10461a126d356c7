"""What the bulletin says. It names no client, and no firm but one that failed (MEC 2.4.4.2)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Count, F, Func, Max, Min, Q, QuerySet, Sum, TextChoices
from django.db.models.functions import Round
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.fx import services as fx
from brokers.fx.models import Deal
from exchange.core import formats
from exchange.core.money import PERCENT, rounded
from exchange.market.models import IndexRange, Price
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trading import bands
from exchange.trading.models import Agreement, Suspension
from settlement.bulletin import prices
from settlement.bulletin.models import Bulletin
from settlement.fails.models import Fail
from settlement.futures.models import Close
from settlement.links.models import Link, Part
from settlement.offerings.models import Offering
from settlement.offerings.services import result_of

FIRST_LEVEL = Decimal(1000)


Rows = Iterable[Sequence[Any]]  # as `values_list` gives them
RowSource = Callable[[date, Rulebook], Rows]


class Column(NamedTuple):
    heading: StrOrPromise
    show: Callable[[Any], str]  # given the cell as it was stored

    @property
    def is_figure(self) -> bool:
        return self.show in (formats.number, formats.money)


def _label_in(choices: type[TextChoices]) -> Callable[[str], str]:
    return lambda value: str(dict(choices.choices).get(value, value))


COLUMNS = {
    "mnemonic": Column(_("Security"), str),
    "issuer": Column(_("Issuer"), str),
    "number": Column(_("Number"), str),
    "member": Column(_("Member"), str),
    "market": Column(_("Market"), str),
    "currency": Column(_("Currency"), str),
    "link": Column(_("Kind"), _label_in(Link.Kind)),
    "suspension": Column(_("Kind"), _label_in(Suspension.Kind)),
    "offer": Column(_("Kind"), _label_in(Offering.Kind)),
    "stage": Column(_("State"), _label_in(Offering.Stage)),
    "date": Column(_("Date"), formats.day),
    "due": Column(_("Settlement date"), formats.day),
    "trades": Column(_("Trades"), formats.number),
    "quantity": Column(_("Quantity"), formats.number),
    "low": Column(_("Lowest"), formats.number),
    "high": Column(_("Highest"), formats.number),
    "price": Column(_("Price"), formats.number),
    "official": Column(_("Official quote"), formats.number),
    "yield": Column(_("Yield %"), formats.number),
    "rate": Column(_("Rate %"), formats.number),
    "from_days": Column(_("From days"), formats.number),
    "to_days": Column(_("To days"), formats.number),
    "deviation": Column(_("Deviation"), formats.number),
    "percent": Column("%", formats.number),
    "dollars": Column(_("Dollars"), formats.number),
    "last": Column(_("Last"), formats.number),
    "value": Column(_("Value"), formats.money),
    "level": Column(_("Level"), formats.money),
}


@dataclass(frozen=True)
class Section:
    title: StrOrPromise
    columns: tuple[str, ...]
    rows: RowSource


SECTIONS: dict[str, Section] = {}


def section(name: str, title: StrOrPromise, columns: str) -> Callable[[RowSource], None]:
    """Add a section, whose rows the decorated function gives. They are published in the order of this file."""

    def register(rows: RowSource) -> None:
        SECTIONS[name] = Section(title, tuple(columns.split()), rows)

    return register


def _trades(day: date, kind: str) -> QuerySet[Trade]:
    return Trade.objects.filter(trade_date=day, kind=kind, annulled_at=None, excluded=False)


def _totals(trades: QuerySet[Trade], *also_by: str, **figures: Func) -> Rows:
    """A row for each security: its mnemonic, `also_by`, the count, quantity and value of its trades, and `figures`."""
    groups = trades.order_by("security__mnemonic", *also_by).values_list("security__mnemonic", *also_by)
    return groups.annotate(trades=Count("id"), total_quantity=Sum("quantity"), value=Sum("gross"), **figures)


@section("index", _("Share index"), "level percent")
def _index(day: date, rulebook: Rulebook) -> Rows:
    change = bands.index_change(day, rulebook, official=True)
    if change is None:
        return []
    earlier = Bulletin.objects.filter(day__lt=day).exclude(sections__index=[])
    last_rows = earlier.values_list("sections__index", flat=True).first()
    last_level = index_level(last_rows) if last_rows else FIRST_LEVEL
    return [(rounded(last_level * (1 + change * PERCENT)), rounded(change))]


def index_level(rows: Sequence[Sequence[str]]) -> Decimal:
    """The level that a stored `index` section states in its only row."""
    level, _percent = rows[0]
    return Decimal(level)


@section("shares", _("Shares, spot"), "mnemonic trades quantity value low high official")
def _shares(day: date, rulebook: Rulebook) -> Rows:
    official = dict(Price.objects.filter(day=day).values_list("security__mnemonic", "price"))
    trades = _trades(day, Trade.Kind.SPOT).filter(security__kind="share")
    for mnemonic, *figures in _totals(trades, low=Min("price"), high=Max("price")):
        yield mnemonic, *figures, official.get(mnemonic)


@section("paper", _("Fixed income, spot"), "mnemonic trades quantity value low high yield")
def _paper(day: date, rulebook: Rulebook) -> Rows:
    trades = _trades(day, Trade.Kind.SPOT).exclude(security__kind="share")
    mean_yield = Round(Sum(F("gross") * F("yield_rate")) / Sum("gross"), 3)
    return _totals(trades, low=Min("price"), high=Max("price"), mean_yield=mean_yield)


@section("term", _("Term trades"), "mnemonic due trades quantity value low high official")
def _term(day: date, rulebook: Rulebook) -> Rows:
    official = prices.official_quotes(day, rulebook, Trade.Kind.TERM)
    trades = _trades(day, Trade.Kind.TERM)
    for mnemonic, due, *figures in _totals(trades, "settlement_date", low=Min("price"), high=Max("price")):
        yield mnemonic, due, *figures, official.get((mnemonic, due))


@section("repos", _("Repos and loans"), "mnemonic date rate trades quantity value")
def _repos(day: date, rulebook: Rulebook) -> Rows:
    for kind in (Trade.Kind.REPO, Trade.Kind.LOAN):
        yield from _totals(_trades(day, kind), "return_date", "repo_rate")


@section("yields", _("Yield index"), "from_days to_days rate deviation")
def _yields(day: date, rulebook: Rulebook) -> Rows:
    return IndexRange.objects.filter(day=day).values_list("from_days", "to_days", "rate", "deviation")


def _one_by_one(trades: QuerySet[Trade]) -> Rows:
    return trades.order_by("id").values_list("number", "security__mnemonic", "quantity", "price", "gross")


@section("linked", _("Linked trades"), "link number mnemonic quantity price value")
def _linked(day: date, rulebook: Rulebook) -> Rows:
    for kind in Link.Kind.values:
        parts = Part.objects.filter(link__kind=kind, link__undone_on=None).values("side__trade")
        yield from ((kind, *row) for row in _one_by_one(Trade.objects.filter(trade_date=day, pk__in=parts)))


@section("excluded", _("Excluded trades (EXC)"), "number mnemonic quantity price value")
def _excluded(day: date, rulebook: Rulebook) -> Rows:
    return list(_one_by_one(Trade.objects.filter(trade_date=day, excluded=True, annulled_at=None)))


@section("agreed", _("Pre-agreed trades to come"), "number mnemonic date")
def _agreed(day: date, rulebook: Rulebook) -> Rows:
    return Agreement.objects.filter(filed_on__lte=day, day__gt=day).values_list("id", "security__mnemonic", "day")


@section("suspensions", _("Suspensions"), "suspension mnemonic issuer price quantity percent low high")
def _suspensions(day: date, rulebook: Rulebook) -> Rows:
    percent = Round(100 * F("quantity") / F("security__shares_outstanding"), 4)
    of_day = Suspension.objects.filter(starts_at__date=day).exclude(kind=Suspension.Kind.FREED).order_by("id")
    return of_day.values_list(
        "kind", "security__mnemonic", "security__issuer__name", "price", "quantity", percent, "low", "high"
    )


@section("annulments", _("Annulled trades"), "number mnemonic quantity price value")
def _annulments(day: date, rulebook: Rulebook) -> Rows:
    return list(_one_by_one(Trade.objects.filter(annulled_at__date=day)))


@section("fails", _("Fails"), "member number mnemonic value")
def _fails(day: date, rulebook: Rulebook) -> Rows:
    fails = Fail.objects.filter(day=day).select_related(
        "delivery__trade__security", "delivery__buyer", "delivery__seller"
    )
    for fail in fails:
        trade = fail.delivery.trade
        for member in fail.at_fault:
            yield str(member), trade.number, trade.security.mnemonic, trade.gross


@section("offers", _("Public offers"), "offer mnemonic date stage price quantity value")
def _offers(day: date, rulebook: Rulebook) -> Rows:
    """The terms of those that are running, and the results of those that ended since the last open day."""
    day_before = rulebook.calendar.add(day, -1)
    for offering in Offering.objects.filter(Q(ended_on=None) | Q(ended_on__range=(day_before, day))):
        shares, value = result_of(offering) if offering.ended_on else (offering.quantity, None)
        price = rounded(value / shares) if value else offering.price
        yield offering.kind, offering.security.mnemonic, offering.day, offering.stage, price, shares, value


@section("futures", _("Futures"), "mnemonic date price")
def _futures(day: date, rulebook: Rulebook) -> Rows:
    return Close.objects.filter(day=day).values_list("underlying", "maturity", "price")


@section("currencies", _("Currencies"), "market dollars value low price high last")
def _currencies(day: date, rulebook: Rulebook) -> Rows:
    for summary in fx.summary(day):
        yield [summary[name] for name in ("market", "usd", "cop", "low", "mean", "high", "close")]


@section("currency-trades", _("Currency trades"), "number market currency dollars price value")
def _deals(day: date, rulebook: Rulebook) -> Rows:
    return (
        Deal.confirmed()
        .filter(day=day)
        .order_by("id")
        .values_list("id", "market", "currency", "dollars", "rate", "pesos")
    )
