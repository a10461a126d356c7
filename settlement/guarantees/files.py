from django.utils.translation import gettext_lazy as _

from brokers.complementation.files import COMPLEMENTATIONS
from exchange.core.access import FIRM_DATA, Faculty
from exchange.core.files import Loader, listing
from exchange.core.tabular.columns import Identifier, Text
from settlement.guarantees.collateral import PledgeEntry, pledge
from settlement.guarantees.models import Cover
from settlement.ledger.files import HOLDINGS_FILE

_SHARED = {column.name: column for column in (*COMPLEMENTATIONS.columns, *HOLDINGS_FILE.columns)}
PLEDGES = Loader(
    "pledges",
    _("Pledges"),
    Faculty.OPERATIONS,
    PledgeEntry,
    pledge,
    (
        *(_SHARED[name] for name in ("trade", "side", "asset", "quantity")),
        Text("reference", "Referencia", longest=40),
        Identifier("owner", "Propietario"),
    ),
    list_url="guarantees",
)
GUARANTEES = listing(
    "guarantees",
    _("Guarantees"),
    FIRM_DATA,
    lambda query: query.narrow(Cover.visible_to(query.by).filter(current=True), day="day", member=["side__member"]),
    "trade=side__trade__reference side=side__direction member=side__member__code basic variation posted call date=day",
)
