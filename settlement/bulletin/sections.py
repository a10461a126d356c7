"""What the bulletin says. It names no client, and no firm but one that failed (MEC 2.4.4.2)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, F, Max, Min, Q, QuerySet, Sum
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


def _text(value: Any) -> str:
    return str(value)


def _choice(choices: Any) -> Callable[[Any], str]:
    return lambda value: str(dict(choices.choices).get(value, value))


# Each column's heading, and how it is shown.
COLUMNS: dict[str, tuple[StrOrPromise, Callable[[Any], str]]] = {
    "mnemonic": (_("Security"), _text),
    "issuer": (_("Issuer"), _text),
    "number": (_("Number"), _text),
    "member": (_("Member"), _text),
    "market": (_("Market"), _text),
    "currency": (_("Currency"), _text),
    "link": (_("Kind"), _choice(Link.Kind)),
    "suspension": (_("Kind"), _choice(Suspension.Kind)),
    "offer": (_("Kind"), _choice(Offering.Kind)),
    "stage": (_("State"), _choice(Offering.Stage)),
    "date": (_("Date"), formats.day),
    "due": (_("Settlement date"), formats.day),
    "trades": (_("Trades"), formats.number),
    "quantity": (_("Quantity"), formats.number),
    "low": (_("Lowest"), formats.number),
    "high": (_("Highest"), formats.number),
    "price": (_("Price"), formats.number),
    "official": (_("Official quote"), formats.number),
    "yield": (_("Yield %"), formats.number),
    "rate": (_("Rate %"), formats.number),
    "from_days": (_("From days"), formats.number),
    "to_days": (_("To days"), formats.number),
    "deviation": (_("Deviation"), formats.number),
    "percent": ("%", formats.number),
    "dollars": (_("Dollars"), formats.number),
    "last": (_("Last"), formats.number),
    "value": (_("Value"), formats.money),
    "level": (_("Level"), formats.money),
}


@dataclass(frozen=True)
class Section:
    title: StrOrPromise
    columns: tuple[str, ...]
    rows: Callable[[date, Rulebook], Iterable[Sequence[Any]]]


SECTIONS: dict[str, Section] = {}


def section(name: str, title: StrOrPromise, columns: str) -> Callable[[Any], None]:
    return lambda rows: SECTIONS.update({name: Section(title, tuple(columns.split()), rows)})


def _traded(day: date, kind: str, *keys: str, shares: bool | None = None) -> Any:
    trades = Trade.objects.filter(trade_date=day, kind=kind, annulled_at=None, excluded=False)
    trades = (
        trades if shares is None else trades.filter(Q(security__kind="share") if shares else ~Q(security__kind="share"))
    )
    grouped = trades.order_by("security__mnemonic", *keys).values_list("security__mnemonic", *keys)
    return grouped.annotate(Count("id"), Sum("quantity"), Sum("gross"), Min("price"), Max("price"))


@section("index", _("Share index"), "level percent")
def _index(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    if (change := bands.index_change(day, book, official=True)) is not None:
        before = (
            Bulletin.objects.filter(day__lt=day)
            .exclude(sections__index=[])
            .values_list("sections__index", flat=True)
            .first()
        )
        yield rounded((Decimal(before[0][0]) if before else FIRST_LEVEL) * (1 + change * PERCENT)), rounded(change)


@section("shares", _("Shares, spot"), "mnemonic trades quantity value low high official")
def _shares(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    official = dict(Price.objects.filter(day=day).values_list("security__mnemonic", "price"))
    return [(*row, official.get(row[0])) for row in _traded(day, Trade.Kind.SPOT, shares=True)]


@section("paper", _("Fixed income, spot"), "mnemonic trades quantity value low high yield")
def _paper(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    mean = Round(Sum(F("gross") * F("yield_rate")) / Sum("gross"), 3)
    return list(_traded(day, Trade.Kind.SPOT, shares=False).annotate(mean=mean))


@section("term", _("Term trades"), "mnemonic due trades quantity value low high official")
def _term(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    official = prices.official_quotes(day, book, Trade.Kind.TERM)
    return [(*row, official.get(row[:2])) for row in _traded(day, Trade.Kind.TERM, "settlement_date")]


@section("repos", _("Repos and loans"), "mnemonic date rate trades quantity value")
def _repos(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    return [
        row[:-2]
        for kind in (Trade.Kind.REPO, Trade.Kind.LOAN)
        for row in _traded(day, kind, "return_date", "repo_rate")
    ]


@section("yields", _("Yield index"), "from_days to_days rate deviation")
def _yields(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    return IndexRange.objects.filter(day=day).values_list("from_days", "to_days", "rate", "deviation")


def _each(trades: QuerySet[Trade]) -> Any:
    return trades.order_by("id").values_list("number", "security__mnemonic", "quantity", "price", "gross")


@section("linked", _("Linked trades"), "link number mnemonic quantity price value")
def _linked(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    for kind in Link.Kind.values:
        parts = Part.objects.filter(link__kind=kind, link__undone_on=None).values("side__trade")
        yield from ((kind, *row) for row in _each(Trade.objects.filter(trade_date=day, pk__in=parts)))


@section("excluded", _("Excluded trades (EXC)"), "number mnemonic quantity price value")
def _excluded(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    return list(_each(Trade.objects.filter(trade_date=day, excluded=True, annulled_at=None)))


@section("agreed", _("Pre-agreed trades to come"), "number mnemonic date")
def _agreed(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    return Agreement.objects.filter(filed_on__lte=day, day__gt=day).values_list("id", "security__mnemonic", "day")


@section("suspensions", _("Suspensions"), "suspension mnemonic issuer price quantity percent low high")
def _suspensions(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    percent = Round(100 * F("quantity") / F("security__shares_outstanding"), 4)
    of_day = Suspension.objects.filter(starts_at__date=day).exclude(kind=Suspension.Kind.FREED).order_by("id")
    return of_day.values_list(
        "kind", "security__mnemonic", "security__issuer__name", "price", "quantity", percent, "low", "high"
    )


@section("annulments", _("Annulled trades"), "number mnemonic quantity price value")
def _annulments(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    return list(_each(Trade.objects.filter(annulled_at__date=day)))


@section("fails", _("Fails"), "member number mnemonic value")
def _fails(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    for fail in Fail.objects.filter(day=day).select_related(
        "delivery__trade__security", "delivery__buyer", "delivery__seller"
    ):
        yield from (
            (str(each), (trade := fail.delivery.trade).number, trade.security.mnemonic, trade.gross)
            for each in fail.at_fault
        )


@section("offers", _("Public offers"), "offer mnemonic date stage price quantity value")
def _offers(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    for each in Offering.objects.filter(Q(ended_on=None) | Q(ended_on__range=(book.calendar.add(day, -1), day))):
        shares, value = result_of(each) if each.ended_on else (each.quantity, None)
        yield (
            each.kind,
            each.security.mnemonic,
            each.day,
            each.stage,
            rounded(value / shares) if value else each.price,
            shares,
            value,
        )


@section("futures", _("Futures"), "mnemonic date price")
def _futures(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    return Close.objects.filter(day=day).values_list("underlying", "maturity", "price")


@section("currencies", _("Currencies"), "market dollars value low price high last")
def _currencies(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    return [
        [each[name] for name in ("market", "usd", "cop", "low", "mean", "high", "close")] for each in fx.summary(day)
    ]


@section("currency-trades", _("Currency trades"), "number market currency dollars price value")
def _deals(day: date, book: Rulebook) -> Iterable[Sequence[Any]]:
    return (
        Deal.objects.filter(day=day, annulled_at=None)
        .order_by("id")
        .values_list("id", "market", "currency", "dollars", "rate", "pesos")
    )
