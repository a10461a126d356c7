"""The file of clients that a firm loads, and its export in the same columns."""

from dataclasses import dataclass, replace
from decimal import Decimal

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.clients.sectors import Sector
from brokers.clients.services import ClientEntry, save_clients
from exchange.core.access import FIRM_DATA, Faculty
from exchange.core.files import Loader, listing
from exchange.core.identifiers import DocumentType
from exchange.core.refusals import Refusal
from exchange.core.tabular.cells import Cell
from exchange.core.tabular.columns import Choice, Date, Flag, Identifier, Number, Text
from exchange.members.files import MEMBER, TAX_STATUS


@dataclass(frozen=True)
class SectorCode(Choice):
    def read(self, cell: Cell, style: str) -> object:
        # As a number, sector 3.20 cannot be told from 3.2.
        if isinstance(cell, Decimal) and f"{cell.normalize()}0" in Sector.values:
            cause = gettext("As a number, this could be sector {code} or {code}0.").format(code=cell.normalize())
            raise Refusal("bad-cell", cause, remedy=gettext("Format the column as text and type it again."))
        return super().read(cell, style)


DOCUMENT_TYPE = Choice(
    "document_type",
    "Tipo de documento",
    also_spanish=("Tipo documento", "Tipo de identificación"),
    choices=DocumentType,
    words={"cédula": "CC", "PA": "P", "PAS": "P"},
    example="CC",
)
DOCUMENT_NUMBER = Identifier(
    "document_number",
    "Número de documento",
    also_spanish=("Documento", "Número documento", "Identificación", "Número de identificación"),
    example="1020304050",
)
DEPOSITORY_ACCOUNT = Identifier(
    "depository_account", "Cuenta de depósito", also_spanish=("Cuenta Deceval",), longest=30, example="2574702"
)

CLIENTS = Loader(
    "clients",
    _("Clients"),
    Faculty.COMPLEMENT,
    ClientEntry,
    save_clients,
    (
        MEMBER,
        replace(DOCUMENT_TYPE, required=True),
        replace(DOCUMENT_NUMBER, required=True),
        Text("country", "País", longest=2),
        Text("name", "Nombre", also_spanish=("Razón social", "Cliente"), required=True, example="Sofía Suárez Muñoz"),
        TAX_STATUS,
        SectorCode("sector", "Sector económico", choices=Sector, example="natural"),
        DEPOSITORY_ACCOUNT,
        Identifier("dcv_account", "Cuenta DCV", longest=30),
        Flag("authorised_investor", "Inversionista autorizado"),
        Text("address", "Dirección"),
        Text("city", "Ciudad", longest=80),
        Identifier("phone", "Teléfono", longest=40),
        Text("email", "Correo electrónico", also_spanish=("Correo",)),
        Number("monthly_income", "Ingresos mensuales"),
        Number("equity", "Patrimonio"),
        Text("origin_of_funds", "Origen de los recursos"),
        Flag("politically_exposed", "Expuesto políticamente", also_spanish=("PEP",)),
        Date("form_date", "Fecha del formulario", also_spanish=("Fecha de formulario",), example="2026-02-18"),
    ),
)

CLIENTS_EXPORT = listing(
    "clients",
    _("Clients"),
    FIRM_DATA,
    lambda query: query.narrow(Client.visible_to(query.by), member=["member"]).order_by("member__code", "id"),
    " ".join(column.name for column in CLIENTS.columns).replace("member", "member=member__code"),
    dated=False,
)
