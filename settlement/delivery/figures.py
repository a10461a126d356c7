"""Every figure that a change to a delivery could touch, each marked with the firm that may see it."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from exchange.core.money import ZERO
from exchange.members.models import Member
from exchange.trades import loans
from exchange.trades.models import Direction, Trade
from exchange.workflow.figures import Figure, Reading, Total, figures_of
from exchange.workflow.history import AsOf
from settlement.delivery.models import Delivery
from settlement.liquidation.models import FIGURES, Liquidation
from settlement.receipts.models import Receipt


def of_delivery(delivery: Delivery, as_of: AsOf) -> Reading:
    trade = as_of.one(delivery.trade)
    terms = ("due", "depository", "route", "state", "contingency")
    yield from figures_of(as_of.one(delivery), *terms, section=_("Delivery"))
    yield from figures_of(trade, "security", "quantity", "price", "gross", "settlement_date", section=_("Trade"))
    if trade.kind == Trade.Kind.RETURN:
        fee, _working = loans.fee_of(trade)
        yield Figure(_("Loan fee"), fee, _("Trade"), places=2)
    current = [row for row in as_of.each(delivery.trade.liquidations.all()) if row.superseded is None]
    for direction, member in ((Direction.BUY, delivery.buyer), (Direction.SELL, delivery.seller)):
        if liquidations := [row for row in current if row.direction == direction]:
            yield from _of_side(direction, member, liquidations)


def _of_side(direction: Direction, member: Member, liquidations: list[Liquidation]) -> Reading:
    """Summed over its clients, since a change to the delivery alters no allocation."""
    section = f"{direction.label} · {member}"
    sums = Liquidation(**{name: sum((getattr(row, name) for row in liquidations), ZERO) for name in FIGURES})
    yield from figures_of(sums, *FIGURES, section=section, firm=member.pk)
    receipts = Receipt.objects.filter(liquidation__in=[row.pk for row in liquidations]).order_by("id")
    yield Figure(_("Receipts"), _numbers_of(receipts), section, firm=member.pk)
    yield Total(member, direction == Direction.BUY, sums.total)


def _numbers_of(receipts: Iterable[Receipt]) -> list[str]:
    """A dry run's receipts have negative ids, and no number."""
    return [receipt.control_number if receipt.pk > 0 else _("A new one") for receipt in receipts]
