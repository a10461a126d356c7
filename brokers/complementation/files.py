"""The file of allocations that a firm loads, and its export in the same columns."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from brokers.clients.files import DEPOSITORY_ACCOUNT, DOCUMENT_NUMBER, DOCUMENT_TYPE
from brokers.complementation.models import Account, Certificate, Fraction
from brokers.complementation.services import CERTIFICATE_FIELDS, FractionEntry, complement_sides
from exchange.core.access import FIRM_DATA, Faculty
from exchange.core.files import Loader, Query, listing
from exchange.core.tabular.columns import Choice, Date, Flag, Number, Text
from exchange.members.files import MEMBER
from exchange.trades.models import Direction

COMPLEMENTATIONS = Loader(
    "complementations",
    _("Complementations"),
    Faculty.COMPLEMENT,
    FractionEntry,
    complement_sides,
    (
        Text("trade", "Operación", required=True, longest=60, example="T0001"),
        Choice(
            "side",
            "Punta",
            choices=Direction,
            words={"compra": "buy", "venta": "sell", "C": "buy", "V": "sell"},
            required=True,
            example="buy",
        ),
        MEMBER,
        Choice(
            "account",
            "Cuenta",
            choices=Account,
            words={"propia": "own", "terceros": "client", "cliente": "client"},
            example="client",
        ),
        DOCUMENT_TYPE,
        DOCUMENT_NUMBER,
        Number("quantity", "Cantidad", required=True, example="5000"),
        Number(
            "commission_percent",
            "Comisión %",
            also=("commission",),
            also_spanish=("Porcentaje de comisión",),
            example="0.33",
        ),
        Number("net_yield", "Tasa neta"),
        Number("net_price", "Precio neto"),
        DEPOSITORY_ACCOUNT,
        Choice(
            "certificate",
            "Constancia",
            choices=Certificate,
            words={"retención": "withholding", "enajenación": "disposal"},
        ),
        Date("certificate_date", "Fecha de la constancia", also_spanish=("Fecha constancia",)),
        Number("certificate_price", "Precio de la constancia", also_spanish=("Precio constancia",)),
        Number("certificate_base", "Base de la constancia"),
        Number("certificate_rate", "Tasa de la constancia"),
        Flag("pass_fee", "Trasladar servicio de bolsa", also_spanish=("Traslado de servicio",), example="no"),
        Flag("release", "Envío a depósito", also_spanish=("Envío depósito", "Liberar"), example="yes"),
        Text("package", "Referencia de paquete", also_spanish=("Paquete",), longest=3),
        Text("officer", "Funcionario", also_spanish=("Responsable", "Funcionario responsable"), longest=20),
    ),
    joint_codes=frozenset({"bad-sum"}),
    list_url="blotter",
    in_parts=True,
    together=("trade",),
)


def _fractions(query: Query) -> models.QuerySet[Fraction]:
    fractions = Fraction.visible_to(query.by).filter(current=True, side__trade__repo=None)
    account = models.Case(models.When(client=None, then=models.Value("own")), default=models.Value("client"))
    # The commission goes out in the one way in which it was stated.
    return query.narrow(fractions, day="side__trade_date", member=["side__member"]).annotate(
        account_code=account,
        stated_percent=models.Case(models.When(net_price=None, then="commission_percent")),
        stated_price=models.Case(models.When(net_yield=None, then="net_price")),
    )


COMPLEMENTATIONS_EXPORT = listing(
    "complementations",
    _("Complementations"),
    FIRM_DATA,
    _fractions,
    "trade=side__trade__reference side=side__direction member=side__member__code account=account_code "
    "document_type=client__document_type document_number=client__document_number quantity "
    "commission_percent=stated_percent net_yield net_price=stated_price depository_account "
    + " ".join(f"{name}=side__{name}" for name in ("pass_fee", "officer", *CERTIFICATE_FIELDS)),
)
