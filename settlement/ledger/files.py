from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from django.db.models import F, QuerySet, Value
from django.db.models.functions import Coalesce, Greatest
from django.utils.translation import gettext_lazy as _

from brokers.clients.files import DOCUMENT_NUMBER, DOCUMENT_TYPE
from exchange.core.access import FIRM_DATA, Faculty
from exchange.core.files import Loader, Query, Report, listing
from exchange.core.money import ZERO
from exchange.core.tabular.columns import Date, Identifier, Number, Text
from exchange.listings.files import DEPOSITORY
from settlement.ledger.journal import as_of
from settlement.ledger.models import HOLDINGS, PESOS, Account, Posting
from settlement.ledger.services import HoldingEntry, load_holdings

HOLDINGS_FILE = Loader(
    "holdings",
    _("Holdings"),
    Faculty.OPERATIONS,
    HoldingEntry,
    load_holdings,
    (
        Identifier("member", "Firma", also_spanish=("Afiliado",), digits=3, required=True, example="003"),
        DOCUMENT_TYPE,
        DOCUMENT_NUMBER,
        Text(
            "asset", "Activo", also=("mnemonic",), also_spanish=("Nemotécnico", "Especie"), required=True, example=PESOS
        ),
        Number("quantity", "Cantidad", also_spanish=("Saldo",), required=True, example="500000000"),
        DEPOSITORY,
        Date("date", "Fecha", attribute="day"),
    ),
)


def _holdings(query: Query) -> Iterator[tuple[object, ...]]:
    """A row of `HOLDINGS_REPORT` for each holder, asset and place: the total, and how much is in each state."""
    accounts = query.narrow(Account.visible_to(query.by).filter(pocket__in=HOLDINGS), member=["member"])
    names = ("member__code", "client__document_type", "client__document_number", "security__mnemonic", "place")
    rows = as_of(accounts, query.end).exclude(held=0).order_by(*names).values_list(*names, "pocket", "held", named=True)
    for holding, rows_of_holding in groupby(rows.iterator(5000), key=attrgetter(*names)):
        member, document_type, document_number, mnemonic, place = holding
        pockets = dict.fromkeys(HOLDINGS, ZERO)
        for row in rows_of_holding:
            pockets[row.pocket] = row.held
        asset = mnemonic or PESOS
        depository = place if mnemonic else ""
        yield (member, document_number, asset, sum(pockets.values()), document_type, depository, *pockets.values())


def _postings(query: Query) -> QuerySet[Posting]:
    postings = query.narrow(Posting.visible_to(query.by), day="entry__day", member=["account__member"])
    return postings.annotate(
        asset=Coalesce("account__security__mnemonic", Value(PESOS)),
        debit=Greatest("amount", ZERO),
        credit=Greatest(-F("amount"), ZERO),
    )


HOLDINGS_REPORT = Report(
    "holdings",
    _("Holdings"),
    FIRM_DATA,
    ("member", "document_number", "asset", "quantity", "document_type", "depository", *map(str, HOLDINGS)),
    _holdings,
)
JOURNAL = listing(
    "journal",
    _("Accounting journal"),
    FIRM_DATA,
    _postings,
    "entry=entry_id date=entry__day kind=entry__kind trade=entry__trade__reference member=account__member__code "
    "document_number=account__client__document_number place=account__place state=account__pocket asset debit credit "
    "memo=entry__memo",
)
