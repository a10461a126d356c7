from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA
from exchange.core.files import Query, listing
from settlement.liquidation import taxes
from settlement.liquidation.models import Liquidation


def _current(query: Query) -> models.QuerySet[Liquidation]:
    liquidations = Liquidation.visible_to(query.by).filter(superseded=None, trade__annulled_at=None, trade__repo=None)
    return query.narrow(liquidations, day="trade__trade_date", member=["member"])


# CU 3.5.7: everything about the firm's own side, and nothing about the counterparty.
LIQUIDATIONS = listing(
    "liquidations",
    _("Liquidations"),
    FIRM_DATA,
    _current,
    "trade=trade__reference side=direction member=member__code document_number=fraction__client__document_number "
    "quantity settlement_date price=trade__price gross commission vat withholding transfer total "
    "number=trade__number traded_at=trade__traded_at mnemonic=security__mnemonic depository=trade__depository "
    "document_type=fraction__client__document_type client=fraction__client__name tax_status "
    "depository_account=fraction__depository_account commission_percent=fraction__commission_percent "
    "fee fee_vat fee_passed officer=fraction__side__officer yield=trade__yield_rate net_yield tax_base certificate",
)

CLIENT_TAXES = listing(
    "client-taxes",
    _("Clients' taxes"),
    FIRM_DATA,
    taxes.by_client,
    "member=member__code document_type=fraction__client__document_type "
    "document_number=fraction__client__document_number client=fraction__client__name trades bought sold "
    "commission=commissions vat=taxed_vat tax_base=base withholding=withheld transfers_paid transfers_received",
)
