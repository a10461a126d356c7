"""What changes a day's net balance other than a liquidation: a trade moved or left out, and a charge."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from exchange.core import db, formats
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation, Rebooking
from settlement.netting.models import Charge, Netting


def is_closed(day: date) -> bool:
    return Netting.objects.filter(final=True, since__lte=day, day__gte=day).exists()


def require_not_closed(day: date, field: str = "") -> None:
    if is_closed(day):
        raise Refusal(
            "day-closed", _("The settlement of {day} is closed, and final.").format(day=formats.day(day)), field=field
        )


def next_balance(after: date) -> date:
    """The first later day whose balance can still take a charge."""
    calendar = Rulebook().calendar
    while is_closed(after := calendar.add(after, 1)):
        pass
    return after


def rebook(trades: Sequence[Trade], *, day: date | None, netted: bool = False, depository: str = "") -> None:
    books.share()
    if day:
        require_not_closed(day, "day")
    ended, *ids = db.next_ids(Liquidation, len(trades) + 1)
    Rebooking.objects.filter(trade__in=trades, superseded=None).update(superseded=ended)
    db.copy_in(
        [
            Rebooking(id=pk, trade=trade, agreed=trade.settlement_date, day=day, netted=netted, depository=depository)
            for pk, trade in zip(ids, trades, strict=True)
        ]
    )


def book(charges: Sequence[Charge]) -> None:
    """A charge whose key is known is not booked again."""
    books.share()
    known = set(Charge.objects.filter(key__in=[each.key for each in charges]).values_list("key", flat=True))
    new = [each for each in charges if each.key not in known and each.amount]
    for day in {each.day for each in new}:
        require_not_closed(day)
    for charge, pk in zip(new, db.next_ids(Liquidation, len(new)), strict=True):
        charge.pk = pk
    db.copy_in(new)
