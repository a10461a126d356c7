from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA, Faculty
from exchange.core.files import Loader, listing
from exchange.core.tabular.columns import Choice, Count, DateTime, Identifier, Number, Text
from settlement.futures.models import Future, Position, Underlying
from settlement.futures.services import FutureEntry, register_futures

FUTURES = Loader(
    "futures",
    _("Futures"),
    Faculty.OPERATIONS,
    FutureEntry,
    register_futures,
    (
        Text("reference", "Referencia", required=True, longest=60, example="F0001"),
        DateTime("traded_at", "Fecha y hora", required=True, example="2026-07-09 10:05:00"),
        Choice("underlying", "Subyacente", choices=Underlying, required=True, example="TRM"),
        Text("code", "Vencimiento", required=True, longest=3, example="AG3"),
        Identifier("buyer", "Comprador", digits=3, required=True, example="003"),
        Identifier("seller", "Vendedor", digits=3, required=True, example="017"),
        Count("contracts", "Contratos", required=True, example="10"),
        Number("price", "Precio", required=True, example="4100"),
    ),
)
REGISTER = listing(
    "futures",
    _("Futures"),
    FIRM_DATA,
    lambda query: query.narrow(
        Future.visible_to(query.by).filter(annulled_because=""), day="trade_date", member=Future.firm_paths
    ).order_by("id"),
    "reference traded_at underlying code buyer=buyer__code seller=seller__code contracts price",
)
POSITIONS = listing(
    "futures-positions",
    _("Futures positions"),
    FIRM_DATA,
    lambda query: query.narrow(Position.visible_to(query.by), day="future__trade_date", member=["member"]).order_by(
        "id"
    ),
    "reference=future__reference underlying=future__underlying code=future__code "
    "maturity=future__maturity side=direction "
    "member=member__code document_number=client__document_number "
    "contracts=future__contracts price=future__price offset "
    "commission vat final_price=future__final_price result withholding annulled_because=future__annulled_because",
)
