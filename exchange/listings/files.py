from django.utils.translation import gettext_lazy as _

from exchange.core.access import EVERYONE, Access, Faculty
from exchange.core.files import Loader, listing
from exchange.core.tabular.columns import Choice, Identifier, Number, Text
from exchange.listings.models import Depository, Issuer, Security
from exchange.listings.services import IssuerEntry, SecurityEntry, save_issuers, save_securities

MNEMONIC = Text(
    "mnemonic",
    "Nemotécnico",
    also_spanish=("Nemo", "Especie"),
    required=True,
    upper=True,
    longest=20,
    example="PETROANDE",
)
DEPOSITORY = Choice(
    "depository",
    "Depósito",
    choices=Depository,
    words={"DVL": "DECEVAL", "EUR": "EUROCLEAR", "CED": "CLEARSTREAM", "Cedel": "CLEARSTREAM"},
    example="DECEVAL",
)

ISSUERS = Loader(
    "issuers",
    _("Issuers"),
    Faculty.OPERATIONS,
    IssuerEntry,
    save_issuers,
    (
        Identifier("nit", "NIT", required=True, example="900123456-8"),
        Text("name", "Nombre", also_spanish=("Razón social", "Emisor"), required=True, example="Petroande S.A."),
    ),
)

SECURITIES = Loader(
    "securities",
    _("Securities"),
    Faculty.OPERATIONS,
    SecurityEntry,
    save_securities,
    (
        MNEMONIC,
        Text("isin", "ISIN", upper=True, example="COZ230206345"),
        Identifier("issuer_nit", "NIT del emisor", also_spanish=("NIT emisor",), required=True, example="900123456-8"),
        Choice("kind", "Tipo", choices=Security.Kind, words={"acciones": "share"}, required=True, example="share"),
        DEPOSITORY,
        Choice("unit", "Unidad", also_spanish=("Moneda",), choices=Security.Unit, example="COP"),
        Choice("liquidity", "Bursatilidad", also_spanish=("Liquidez",), choices=Security.Liquidity, example="high"),
        Number("shares_outstanding", "Acciones en circulación", example="4000000000"),
    ),
)

ISSUERS_EXPORT = listing(
    "issuers", _("Issuers"), Access(EVERYONE), lambda query: Issuer.objects.all(), "nit name", dated=False
)
SECURITIES_EXPORT = listing(
    "securities",
    _("Securities"),
    Access(EVERYONE),
    lambda query: Security.objects.all(),
    " ".join(column.name for column in SECURITIES.columns).replace("issuer_nit", "issuer_nit=issuer__nit"),
    dated=False,
)
