"""What changes a day's net balance other than a liquidation: a trade moved or left out, and a charge."""

from collections.abc import Sequence
from datetime import date, datetime

from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation, Rebooking
from settlement.netting import dated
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


def rebook(trades: Sequence[Trade], *, day: date | None, netted: bool = False, depository: str = "") -> None:
    """Have the trades count in another day's balance, or in another way. With no `day` they count in none."""
    books.share()
    if day:
        require_not_closed(day, "day")
    superseded_at, *ids = db.next_ids(Liquidation, len(trades) + 1)
    Rebooking.objects.filter(trade__in=trades, superseded=None).update(superseded=superseded_at)
    db.copy_in(
        [
            Rebooking(id=pk, trade=trade, agreed=trade.settlement_date, day=day, netted=netted, depository=depository)
            for pk, trade in zip(ids, trades, strict=True)
        ]
    )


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


book = book_charges  # its released name
