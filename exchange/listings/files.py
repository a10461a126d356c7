"""The files that load and export issuers and securities."""

from django.utils.translation import gettext_lazy as _

from exchange.core.access import EVERYONE, Access, Faculty
from exchange.core.files import Loader, listing
from exchange.core.tabular.columns import Choice, Count, Date, Flag, Identifier, Number, Text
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

TERM_COLUMNS = (
    Date("issue_date", "Fecha de emisión", also_spanish=("Emisión",), example="2022-08-18"),
    Date("maturity_date", "Fecha de vencimiento", also_spanish=("Vencimiento",), example="2038-08-18"),
    Number("coupon_rate", "Tasa cupón", also_spanish=("Cupón", "Tasa facial", "Tasa de emisión"), example="11.75"),
    Count("coupon_months", "Meses entre cupones", also_spanish=("Periodicidad",), example="12"),
    Choice("day_basis", "Base", also_spanish=("Base de días",), choices=Security.DayBasis),
    Choice("compounding", "Capitalización", choices=Security.Compounding, words={"compuesta": "compound"}),
    Choice("discounting", "Descuento", choices=Security.Discounting, words={"real": "actual"}),
    Number("redemption", "Valor de redención", example="100"),
    Count("rate_months", "Meses de la tasa"),
    Flag("in_advance", "Anticipado"),
    Date("first_coupon_date", "Primer cupón"),
    Flag("end_of_month", "Fin de mes"),
    Choice("index", "Indicador", choices=Security.Index),
    Choice("margin", "Margen", choices=Security.Margin),
    Choice("fixing", "Fijación", choices=Security.Fixing, words={"previa": "previous", "actual": "current"}),
    Text("amortisations", "Amortizaciones", also=("amortizations",), longest=4000, example="2030-08-18=50"),
    Text("rate_steps", "Escalones", longest=4000, example="2030-08-18=12.5"),
)

_ISSUER_DETAILS = (
    Text("city", "Ciudad", longest=80),
    Text("address", "Dirección"),
    Text("phone", "Teléfono", longest=40),
    Text("email", "Correo"),
    Text("representative", "Representante legal"),
    Text("representative_document", "Documento del representante", longest=30),
    Text("incorporation", "Escritura de constitución"),
    Text("activity", "Actividad"),
    Number("assets", "Activos"),
    Number("liabilities", "Pasivos"),
    Number("monthly_income", "Ingresos mensuales"),
    Text("origin_of_funds", "Origen de los recursos"),
)
ISSUER_DETAILS = tuple(column.name for column in _ISSUER_DETAILS)

ISSUERS = Loader(
    "issuers",
    _("Issuers"),
    Faculty.OPERATIONS,
    IssuerEntry,
    save_issuers,
    (
        Identifier("nit", "NIT", required=True, example="900123456-8"),
        Text("name", "Nombre", also_spanish=("Razón social", "Emisor"), required=True, example="Petroande S.A."),
        Choice("kind", "Tipo", choices=Issuer.Kind),
        Flag("pension_money", "Recibe inversión de pensiones"),
        Flag("in_arrears", "En mora"),
        *_ISSUER_DETAILS,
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
        *TERM_COLUMNS,
        Number("minimum", "Mínimo", example="100000"),
        Number("multiple", "Múltiplo", example="100000"),
        Choice("strip", "Parte", choices=Security.Strip),
        Flag("by_price", "Por precio"),
        Flag("detachable", "Cupones separables"),
        Flag("tax_exempt", "Exento"),
        Flag("second_market", "Segundo mercado"),
        Flag("primary_market", "Mercado primario"),
    ),
)

ISSUERS_EXPORT = listing(
    "issuers", _("Issuers"), Access(EVERYONE), lambda query: Issuer.objects.all(), "nit name kind", dated=False
)
SECURITIES_EXPORT = listing(
    "securities",
    _("Securities"),
    Access(EVERYONE),
    lambda query: Security.objects.all(),
    " ".join(column.name for column in SECURITIES.columns).replace("issuer_nit", "issuer_nit=issuer__nit"),
    dated=False,
)
