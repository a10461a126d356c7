"""Registering futures, naming their clients, offsetting them, and setting their close."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from brokers.clients.models import Client
from brokers.clients.standing import Standing
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome, check_figure, keep_register
from exchange.core.money import percent_of
from exchange.core.refusals import Refusal, require_reason
from exchange.market.services import PLAUSIBLE, PLAUSIBLE_PERCENT
from exchange.members.services import Members
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction
from settlement.futures import dated
from settlement.futures.contracts import Maturity, open_maturities
from settlement.futures.models import Close, Future, Position
from settlement.liquidation.dated import VAT
from settlement.liquidation.rules import PERCENT_OF


@dataclass(frozen=True, kw_only=True)
class FutureEntry(Entry):
    reference: str
    traded_at: datetime
    underlying: str
    code: str
    buyer: str
    seller: str
    contracts: int
    price: Decimal


def maturity_of(underlying: str, code: str, day: date, book: Rulebook) -> Maturity:
    for each in open_maturities(day, book):
        if (each.underlying, each.code) == (underlying, code.upper()):
            return each
    raise Refusal(
        "no-maturity", gettext("{code} is not an open maturity.").format(code=code), article="CU 3.13.3", field="code"
    )


def _check_price(underlying: str, price: Decimal) -> Decimal:
    least, most = PLAUSIBLE.get(underlying, PLAUSIBLE_PERCENT)
    return check_figure(price, field="price", places=3, least=least, most=most)


@transaction.atomic
def register_futures(*, by: Actor, entries: Sequence[FutureEntry], only_new: bool = False) -> Outcome[Future]:
    by.require(Faculty.OPERATIONS)
    db.lock("futures")
    book, members, standings, today = Rulebook(), Members(), Standings(), clock.today()

    def values(entry: FutureEntry) -> dict[str, Any]:
        book.require_open(day := timezone.localdate(entry.traded_at), "traded_at")
        check_figure(Decimal(entry.contracts), field="contracts", places=0, most=10**6)
        maturity, firms = maturity_of(entry.underlying, entry.code, day, book), {}
        for name in ("buyer", "seller"):
            standings.require_active(member := members.get(getattr(entry, name), name), entry.traded_at, name)
            firms[f"{name}_id"] = member.pk
        stated = {name: getattr(entry, name) for name in ("reference", "traded_at", "underlying", "contracts")}
        terms = {
            "code": maturity.code,
            "maturity": maturity.day,
            "size": book.value(dated.SIZES[entry.underlying], day),
        }
        return stated | firms | terms | {"trade_date": day, "price": _check_price(entry.underlying, entry.price)}

    def check(future: Future, _before: dict[str, Any]) -> None:
        if future.pk:
            cause = gettext("Reference {reference} is already registered with other terms.").format(
                reference=future.reference
            )
            raise Refusal("reference-taken", cause, field="reference")
        if future.trade_date > today:
            raise Refusal(
                "future-trade",
                gettext("{day} has not come yet.").format(day=formats.day(future.trade_date)),
                field="traded_at",
            )
        if future.maturity <= max(future.trade_date, today):
            raise Refusal(
                "matured",
                gettext("A contract is traded until the day before it matures."),
                article="CU 3.13.3",
                field="code",
            )

    outcome = keep_register(Future.objects.all(), entries, key=("reference",), values=values, check=check)
    sides = (("buy", "buyer_id"), ("sell", "seller_id"))
    db.copy_in(
        [
            Position(future=each, direction=side, member_id=getattr(each, firm))
            for each in outcome.created
            for side, firm in sides
        ]
    )
    return outcome


def _within(rule: Any, day: date) -> None:
    *first, last = (clock.at(day, each) for each in Rulebook().value(rule, day))
    if not (first[0] if first else clock.now()) <= clock.now() <= last:
        hours = " - ".join(map(formats.hour, [*first, last]))
        cause = gettext("The time for this, on {day}, is {hours}.").format(
            day=formats.day(day), hours=hours if first else f"≤ {hours}"
        )
        raise Refusal("out-of-hours", cause, article="CU 3.1.8")


@transaction.atomic
def name_client(*, by: Actor, position: Position, client: Client, commission: Decimal) -> None:
    """The commission is in pesos, and the client pays it on the day of the trade (CU 3.13.2)."""
    by.require(Faculty.COMPLEMENT)
    db.lock("futures")
    position = Position.visible_to(by).get(pk=position.pk, member=client.member_id)
    _within(dated.NAME_BY, position.future.trade_date)
    assign(position, client, commission).save()


def assign(position: Position, client: Client, commission: Decimal) -> Position:
    """Gives it unsaved."""
    db.lock("futures")
    if not (position := running_positions().filter(pk=position.pk, offset=0).first()):  # type: ignore[assignment]
        raise Refusal("not-open", gettext("It has been offset, settled or annulled."), article="CU 3.1.8")
    Standing([client]).require_enabled(client, "client")
    position.client, vat = client, Rulebook().ruling(VAT, position.future.trade_date)
    position.commission = check_figure(commission, field="commission", places=2, least=0, most=position.future.gross)
    position.vat, position.workings["vat"] = (
        percent_of(commission, vat.value),
        PERCENT_OF(base=commission, rate=vat.value, **vat.source),
    )
    return position


@transaction.atomic
def annul_future(*, by: Actor, future: Future, reason: str) -> None:
    """One that was entered wrongly, before it matures. Its holders confirm their opposite positions again."""
    by.require(Faculty.OPERATIONS)
    db.lock("futures")
    require_reason(reason)
    if not (positions := list(running_positions().filter(future=future))):
        raise Refusal("not-open", gettext("It has been offset, settled or annulled."), article="CU 3.1.8")
    contract = {"underlying": future.underlying, "maturity": future.maturity}
    for each in (each for each in positions if each.offset):
        same = Future.objects.filter(**contract)
        running_positions().filter(member=each.member_id, client=each.client, future__in=same).update(offset=0)
    Future.objects.filter(pk=future.pk).update(annulled_because=reason)
    Close.objects.filter(day=future.trade_date, by_hand=False, **contract).delete()  # the next valuation finds it anew


def running() -> QuerySet[Future]:
    return Future.objects.filter(final_price=None, annulled_because="")


def running_positions() -> QuerySet[Position]:
    return Position.objects.filter(future__in=running()).select_related("future", "client", "member").order_by("id")


def by_holder(positions: QuerySet[Position]) -> dict[tuple[Any, ...], list[Position]]:
    """For each firm, holder and maturity."""
    groups = defaultdict(list)
    for each in positions:
        groups[each.member_id, each.client_id, each.future.underlying, each.future.maturity].append(each)
    return groups


@transaction.atomic
def offset_positions(*, by: Actor) -> int:
    """A holder's opposite positions, the oldest first, no longer need a basic guarantee. Both still run to maturity."""
    by.require(Faculty.COMPLEMENT)
    db.lock("futures")
    _within(dated.OFFSETTING, clock.today())
    count = 0
    for own in by_holder(running_positions().filter(member=by.member_id)).values():
        sides = [[each for each in own if each.direction == side] for side in Direction.values]
        count += (both := min(sum(each.unmatched for each in side) for side in sides))
        for side in sides:
            left = both
            for each in side:
                each.offset, left = each.offset + (part := min(left, each.unmatched)), left - part
        db.update_all(own, "offset")
    return count


def set_close(*, by: Actor, underlying: str, code: str, price: Decimal) -> None:
    by.require(Faculty.OPERATIONS)
    maturity = maturity_of(underlying, code, today := clock.today(), Rulebook())
    stated = {"price": _check_price(underlying, price), "by_hand": True}
    Close.objects.update_or_create(underlying=underlying, maturity=maturity.day, day=today, defaults=stated)
