from collections.abc import Callable
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA
from exchange.core.files import Query, listing
from settlement.netting.models import NetBalance, NetPosition


def _current(model: type[NetBalance | NetPosition]) -> Callable[[Query], models.QuerySet[Any]]:
    def records(query: Query) -> models.QuerySet[Any]:
        current: models.QuerySet[Any] = model.visible_to(query.by).filter(netting__current=True)
        return query.narrow(current, day="netting__day", member=["member"])

    return records


NET_BALANCE = listing(
    "net-balance",
    _("Net balance"),
    FIRM_DATA,
    _current(NetBalance),
    "member=member__code bought sold transfers withholding fees fee_vat net date=netting__day",
)
NET_POSITIONS = listing(
    "net-positions",
    _("Net positions"),
    FIRM_DATA,
    lambda query: _current(NetPosition)(query).annotate(net_quantity=models.F("bought") - models.F("sold")),
    "member=member__code mnemonic=security__mnemonic bought sold net=net_quantity date=netting__day",
)
