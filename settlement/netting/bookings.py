"""What changes a day's net balance other than a liquidation: a trade moved or left out, and a charge."""

import uuid
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation, Rebooking
from settlement.netting import dated, deferrals
from settlement.netting.models import Charge, Netting


def is_closed(day: date) -> bool:
    """Whether the day's settlement is final, so that nothing more can enter its balance."""
    return Netting.objects.filter(final=True, since__lte=day, day__gte=day).exists()


def require_not_closed(day: date, field: str = "") -> None:
    if is_closed(day):
        raise Refusal(
            "day-closed", _("The settlement of {day} is closed, and final.").format(day=formats.day(day)), field=field
        )


def pay_by(day: date) -> datetime:
    """The deadline for paying the day's net balance."""
    return clock.at(day, Rulebook().value(dated.PAY_BY, day))


def open_balance(since: date) -> date:
    """The first day, from this one on, whose balance can still take a change.

    One whose payment deadline has passed cannot, even before its close: a firm that had paid in full would be in
    default for a sum that it was never given time to pay.
    """
    calendar = Rulebook().calendar
    day = calendar.following(max(since, clock.today()))
    while clock.now() >= pay_by(day) or is_closed(day):
        day = calendar.add(day, 1)
    return day


def next_balance(after: date) -> date:
    """The first later day whose balance can still take a change."""
    return open_balance(Rulebook().calendar.add(after, 1))


def require_open_balance(day: date, field: str = "") -> None:
    """Refuse to bring a trade into a balance that can take no more."""
    require_not_closed(day, field)
    if clock.now() >= pay_by(day):
        cause = _("The net balance of {day} has already fallen due.").format(day=formats.day(day))
        raise Refusal("balance-due", cause, article="CU 3.1.6", field=field, remedy=_("Choose a later day."))


def rebook(trades: Sequence[Trade], *, day: date | None, netted: bool = False, depository: str = "") -> None:
    """Have the trades count in another day's balance, or in another way. With no `day` they count in none."""
    books.share()
    if day:
        require_not_closed(day, "day")
    _withdraw_late_changes(trades, staying_on=day)
    superseded_at, *ids = db.next_ids(Liquidation, len(trades) + 1)
    Rebooking.objects.filter(trade__in=trades, superseded=None).update(superseded=superseded_at)
    db.copy_in(
        [
            Rebooking(id=pk, trade=trade, agreed=trade.settlement_date, day=day, netted=netted, depository=depository)
            for pk, trade in zip(ids, trades, strict=True)
        ]
    )


def _withdraw_late_changes(trades: Sequence[Trade], *, staying_on: date | None) -> None:
    """A trade that leaves a balance takes along what was deferred from it. A closed one keeps both."""
    charges = Charge.objects.filter(trade__in=trades)
    for day in set(charges.filter(kind=Charge.Kind.LATE_CHANGE).values_list("day", flat=True)):
        if day != staying_on and not is_closed(Rulebook().calendar.following(day)):
            defer({part: -amount for part, amount in deferrals.deferred(charges, day).items()}, day)


def defer(changes: Mapping[deferrals.Part, Decimal], day: date) -> None:
    """Leave the day's balance as it was before these changes to its trades, and charge them in the next."""
    book_charges(deferrals.deferring(changes, day=day, to=next_balance(day)))


def book_charges(charges: Sequence[Charge]) -> None:
    """Add the charges to their days' net balances. One of zero, or whose idempotency key is known, is passed over.

    Only a closed day is refused, since the close books its own lines. Others take their day from `open_balance`.
    """
    books.share()
    known_keys = set(Charge.objects.filter(key__in=[charge.key for charge in charges]).values_list("key", flat=True))
    new_charges = [charge for charge in charges if charge.key not in known_keys and charge.amount]
    for day in {charge.day for charge in new_charges}:
        require_not_closed(day)
    for charge, pk in zip(new_charges, db.next_ids(Liquidation, len(new_charges)), strict=True):
        charge.pk = pk
    db.copy_in(new_charges)


def book_differences(due: Sequence[Charge], booked: QuerySet[Charge], *, day: date) -> None:
    """Book what should have been charged less what has been, however often the first has changed.

    `booked` is every earlier charge for the same matter, and one that is no longer `due` is given back. A difference
    bears the key of the charge that it adjusts, and a suffix.
    """
    books.share()
    lines = {}
    differences = defaultdict[tuple[str, int], Decimal](Decimal)  # by key and member
    for charge in booked:
        key, _mark, _suffix = charge.key.partition("#")
        lines[key, charge.member_id] = charge
        differences[key, charge.member_id] -= charge.amount
    used_keys = {key for key, _member_id in lines}
    for charge in due:
        lines[charge.key, charge.member_id] = charge
        differences[charge.key, charge.member_id] += charge.amount

    adjustments = []
    for (key, member_id), line in lines.items():
        adjustment = Charge(
            key=f"{key}#{uuid.uuid4().hex}" if key in used_keys else key,
            member_id=member_id,
            day=day,
            kind=line.kind,
            trade_id=line.trade_id,
            amount=differences[key, member_id],
        )
        adjustments.append(adjustment)
    book_charges(adjustments)


book = book_charges  # its released name
