"""Registering futures, naming their clients, offsetting them, and setting their close."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from brokers.clients.models import Client
from brokers.clients.standing import Standing
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome, check_figure, keep_register
from exchange.core.doubts import raise_doubts
from exchange.core.money import percent_of
from exchange.core.refusals import Refusal, require_reason
from exchange.market.services import PLAUSIBLE, PLAUSIBLE_PERCENT
from exchange.members.services import Members
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.rulebook.rules import Timetable
from exchange.trades.models import Direction
from settlement.futures import dated
from settlement.futures.contracts import Contract, Maturity, open_maturities
from settlement.futures.doubts import doubts_of_close, doubts_of_commission, doubts_of_futures
from settlement.futures.models import Close, Future, Position
from settlement.liquidation.dated import VAT
from settlement.liquidation.rules import PERCENT_OF
from settlement.payments.bar import members_in_default, require_not_in_default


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


class Holding(NamedTuple):
    """One holder in one contract, through one firm. Without a client, the holder is the firm."""

    member_id: int
    client_id: int | None
    underlying: str
    maturity: date

    @property
    def contract(self) -> Contract:
        return Contract(self.underlying, self.maturity)


def maturity_of(underlying: str, code: str, day: date, book: Rulebook) -> Maturity:
    for maturity in open_maturities(day, book):
        if (maturity.underlying, maturity.code) == (underlying, code.upper()):
            return maturity
    raise Refusal(
        "no-maturity", gettext("{code} is not an open maturity.").format(code=code), article="CU 3.13.3", field="code"
    )


def _check_price(underlying: str, price: Decimal) -> Decimal:
    least, most = PLAUSIBLE.get(underlying, PLAUSIBLE_PERCENT)
    return check_figure(price, field="price", places=3, least=least, most=most)


class _Defaulters:
    """The net contracts of the members in default, kept up as a batch is registered. Bought ones are positive."""

    def __init__(self) -> None:
        self._member_ids = members_in_default()
        self._net = Counter[tuple[int, Contract]]()
        for position in running_positions().filter(member__in=self._member_ids):
            future = position.future
            sign = 1 if position.direction == Direction.BUY else -1
            self._net[position.member_id, Contract(future.underlying, future.maturity)] += sign * future.contracts

    def require_no_new_risk(self, future: Future) -> None:
        """A member in default may only bring its position in a contract nearer to zero, and never past it."""
        contract = Contract(future.underlying, future.maturity)
        bought = (future.buyer_id, contract)
        sold = (future.seller_id, contract)
        if future.buyer_id in self._member_ids and future.contracts > -self._net[bought]:
            require_not_in_default([future.buyer_id], field="buyer")
        if future.seller_id in self._member_ids and future.contracts > self._net[sold]:
            require_not_in_default([future.seller_id], field="seller")
        self._net[bought] += future.contracts
        self._net[sold] -= future.contracts


@transaction.atomic
def register_futures(*, by: Actor, entries: Sequence[FutureEntry], only_new: bool = False) -> Outcome[Future]:
    """Register futures, and open a position for the buyer and one for the seller. A repeated entry changes nothing."""
    by.require(Faculty.OPERATIONS)
    db.lock("futures")
    rulebook = Rulebook()
    members = Members()
    standings = Standings()
    defaulters = _Defaulters()
    today = clock.today()

    def active_member_id(code: str, at: datetime, field: str) -> int:
        member = members.get(code, field)
        standings.require_active(member, at, field)
        return member.pk

    def values(entry: FutureEntry) -> dict[str, object]:
        day = timezone.localdate(entry.traded_at)
        rulebook.require_open(day, "traded_at")
        check_figure(Decimal(entry.contracts), field="contracts", places=0, most=10**6)
        maturity = maturity_of(entry.underlying, entry.code, day, rulebook)
        return {
            "reference": entry.reference,
            "traded_at": entry.traded_at,
            "underlying": entry.underlying,
            "contracts": entry.contracts,
            "buyer_id": active_member_id(entry.buyer, entry.traded_at, "buyer"),
            "seller_id": active_member_id(entry.seller, entry.traded_at, "seller"),
            "code": maturity.code,
            "maturity": maturity.day,
            "size": rulebook.value(dated.SIZES[entry.underlying], day),
            "trade_date": day,
            "price": _check_price(entry.underlying, entry.price),
        }

    def check(future: Future, _before: dict[str, object]) -> None:
        if future.pk:
            cause = gettext("Reference {reference} is already registered with other terms.")
            raise Refusal("reference-taken", cause.format(reference=future.reference), field="reference")
        if future.trade_date > today:
            cause = gettext("{day} has not come yet.").format(day=formats.day(future.trade_date))
            raise Refusal("future-trade", cause, field="traded_at")
        if future.maturity <= max(future.trade_date, today):
            cause = gettext("A contract is traded until the day before it matures.")
            raise Refusal("matured", cause, article="CU 3.13.3", field="code")
        defaulters.require_no_new_risk(future)

    outcome = keep_register(Future.objects.all(), entries, key=("reference",), values=values, check=check)
    rows = {entry.reference: entry.row for entry in entries}
    outcome.warnings += raise_doubts(doubts_of_futures(outcome.created, rows))
    positions = []
    for future in outcome.created:
        positions.append(Position(future=future, direction="buy", member_id=future.buyer_id))
        positions.append(Position(future=future, direction="sell", member_id=future.seller_id))
    db.copy_in(positions)
    return outcome


def _require_hours(timetable: Timetable[tuple[time, ...]], day: date) -> None:
    """The timetable gives a deadline, or a start and a deadline."""
    moments = [clock.at(day, hour) for hour in Rulebook().value(timetable, day)]
    has_start = len(moments) > 1
    now = clock.now()
    too_early = has_start and now < moments[0]
    too_late = now > moments[-1]
    if too_early or too_late:
        hours = " - ".join(formats.hour(moment) for moment in moments)
        if not has_start:
            hours = f"≤ {hours}"
        cause = gettext("The time for this, on {day}, is {hours}.").format(day=formats.day(day), hours=hours)
        raise Refusal("out-of-hours", cause, article="CU 3.1.8")


@transaction.atomic
def name_client(*, by: Actor, position: Position, client: Client, commission: Decimal) -> None:
    """Allocate a position to a client, who pays the commission, in pesos, on the day of the trade (CU 3.13.2)."""
    by.require(Faculty.COMPLEMENT)
    db.lock("futures")
    position = Position.visible_to(by).get(pk=position.pk, member=client.member_id)
    _require_hours(dated.NAME_BY, position.future.trade_date)
    assign(position, client, commission).save()


def assign(position: Position, client: Client, commission: Decimal) -> Position:
    """The position as it would be with this client, commission and VAT. It is checked, but not saved."""
    db.lock("futures")
    current = running_positions().filter(pk=position.pk, offset=0).first()
    if current is None:
        raise Refusal("not-open", gettext("It has been offset, settled or annulled."), article="CU 3.1.8")
    Standing([client]).require_enabled(client, "client")
    vat = Rulebook().ruling(VAT, current.future.trade_date)
    current.client = client
    current.commission = check_figure(commission, field="commission", places=2, least=0, most=current.future.gross)
    current.vat = percent_of(commission, vat.value)
    current.workings["vat"] = PERCENT_OF(base=commission, rate=vat.value, **vat.source)
    raise_doubts(doubts_of_commission(current))
    return current


@transaction.atomic
def annul_future(*, by: Actor, future: Future, reason: str) -> None:
    """Annul a future that was entered wrongly, before it matures. Its holders must confirm their offsets again.

    It acts at once. The screen files `requests.Annulment` instead, which a second person decides.
    """
    by.require(Faculty.OPERATIONS)
    annul(future, reason)


def check_annulment(future: Future, reason: str) -> list[Position]:
    """Gives the positions that it would end."""
    require_reason(reason)
    positions = list(running_positions().filter(future=future))
    if not positions:
        raise Refusal("not-open", gettext("It has been offset, settled or annulled."), article="CU 3.1.8")
    return positions


def annul(future: Future, reason: str) -> None:
    db.lock("futures")
    positions = check_annulment(future, reason)
    contract = {"underlying": future.underlying, "maturity": future.maturity}
    in_contract = running_positions().filter(future__in=Future.objects.filter(**contract))
    for position in positions:
        if position.offset:
            in_contract.filter(member=position.member_id, client=position.client).update(offset=0)
    Future.objects.filter(pk=future.pk).update(annulled_because=reason)
    Close.objects.filter(day=future.trade_date, by_hand=False, **contract).delete()  # the next valuation finds it anew


def running() -> QuerySet[Future]:
    """The futures that are neither settled nor annulled."""
    return Future.objects.filter(final_price=None, annulled_because="")


def running_positions() -> QuerySet[Position]:
    return Position.objects.filter(future__in=running()).select_related("future", "client", "member").order_by("id")


def by_holder(positions: QuerySet[Position]) -> dict[Holding, list[Position]]:
    groups = defaultdict(list)
    for position in positions:
        future = position.future
        groups[Holding(position.member_id, position.client_id, future.underlying, future.maturity)].append(position)
    return groups


@transaction.atomic
def offset_positions(*, by: Actor) -> int:
    """Net the opposite positions of the firm's holders, and return how many contracts that offsets.

    What is offset no longer needs a basic guarantee. Both positions still run to maturity.
    """
    by.require(Faculty.COMPLEMENT)
    db.lock("futures")
    _require_hours(dated.OFFSETTING, clock.today())
    count = 0
    for positions in by_holder(running_positions().filter(member=by.member_id)).values():
        bought = [position for position in positions if position.direction == Direction.BUY]
        sold = [position for position in positions if position.direction == Direction.SELL]
        contracts = min(unmatched_in(bought), unmatched_in(sold))
        _offset_oldest_first(bought, contracts)
        _offset_oldest_first(sold, contracts)
        db.update_all(positions, "offset")
        count += contracts
    return count


def unmatched_in(positions: Sequence[Position]) -> int:
    return sum(position.unmatched for position in positions)


def _offset_oldest_first(positions: Sequence[Position], contracts: int) -> None:
    for position in positions:
        part = min(contracts, position.unmatched)
        position.offset += part
        contracts -= part


def set_close(*, by: Actor, underlying: str, code: str, price: Decimal) -> None:
    """Set today's closing price by hand, in place of the mean of the day's trades."""
    by.require(Faculty.OPERATIONS)
    today = clock.today()
    maturity = maturity_of(underlying, code, today, Rulebook())
    stated = {"price": _check_price(underlying, price), "by_hand": True}
    raise_doubts(doubts_of_close(maturity, price, running()))
    Close.objects.update_or_create(underlying=underlying, maturity=maturity.day, day=today, defaults=stated)
