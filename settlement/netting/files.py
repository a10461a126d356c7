from collections.abc import Iterator

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.access import FIRM_DATA
from exchange.core.files import Query, listing
from exchange.rulebook.book import Rulebook
from settlement.liquidation.models import Liquidation
from settlement.netting.models import NetBalance, NetPosition
from settlement.netting.services import needs_netting


def _balances(query: Query) -> models.QuerySet[NetBalance]:
    current = NetBalance.visible_to(query.by).filter(netting__current=True)
    return query.narrow(current, day="netting__day", member=["member"])


def _positions(query: Query) -> models.QuerySet[NetPosition]:
    current = NetPosition.visible_to(query.by).filter(netting__current=True)
    positions = query.narrow(current, day="netting__day", member=["member"])
    return positions.annotate(net_quantity=models.F("bought") - models.F("sold"))


def _staleness(query: Query) -> Iterator[str]:
    calendar = Rulebook().calendar
    due = query.narrow(Liquidation.objects.order_by("settlement_date"), day="settlement_date")
    settlement_dates = due.values_list("settlement_date", flat=True).distinct()
    open_days = {calendar.following(day) for day in settlement_dates}
    for day in sorted(open_days):
        if needs_netting(day):
            yield gettext("Trades due on {day} are not in this report until netting runs.").format(day=formats.day(day))


NET_BALANCE = listing(
    "net-balance",
    _("Net balance"),
    FIRM_DATA,
    _balances,
    "member=member__code bought sold transfers withholding fees fee_vat net charges claims date=netting__day",
    cautions=_staleness,
)
NET_POSITIONS = listing(
    "net-positions",
    _("Net positions"),
    FIRM_DATA,
    _positions,
    "member=member__code mnemonic=security__mnemonic depository bought sold net=net_quantity date=netting__day",
    cautions=_staleness,
)
