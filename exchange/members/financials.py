"""Members' monthly figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome, check_figure, given, keep_register
from exchange.core.files import Loader
from exchange.core.money import LARGEST_AMOUNT
from exchange.core.tabular.columns import Count, Date, Identifier, Number
from exchange.members.models import Financials
from exchange.members.services import Members


@dataclass(frozen=True, kw_only=True)
class FinancialsEntry(Entry):
    member: str
    month: date
    current_assets: Decimal | None = None
    current_liabilities: Decimal | None = None
    primary_capital: Decimal | None = None
    operating_income: Decimal | None = None
    custody: Decimal | None = None
    terminals: int | None = None


@transaction.atomic
def save_financials(*, by: Actor, entries: Sequence[FinancialsEntry], only_new: bool = False) -> Outcome[Financials]:
    by.require(Faculty.OPERATIONS)
    members = Members()

    def values(entry: FinancialsEntry) -> dict[str, Any]:
        stated = given(**{name: getattr(entry, name) for name in Financials.FIGURES})
        for name, figure in stated.items():
            most = 9999 if name == "terminals" else LARGEST_AMOUNT
            check_figure(Decimal(figure), field=name, places=2, least=0, most=most)
        return stated | {"member_id": members.get(entry.member).pk, "month": entry.month.replace(day=1)}

    return keep_register(Financials.objects.all(), entries, key=("member_id", "month"), values=values)


def latest(member_id: int, name: str, month: date) -> Any:
    """The last figure reported up to that month, or None."""
    reported = Financials.objects.filter(member=member_id, month__lte=month).exclude(**{name: None})
    return reported.values_list(name, flat=True).first()


FINANCIALS = Loader(
    "financials",
    _("Members' figures"),
    Faculty.OPERATIONS,
    FinancialsEntry,
    save_financials,
    (
        Identifier("member", "Firma", digits=3, required=True, example="003"),
        Date("month", "Mes", required=True, example="2026-06-30"),
        Number("current_assets", "Activo corriente", example="9000000000"),
        Number("current_liabilities", "Pasivo corriente", example="4000000000"),
        Number("primary_capital", "Capital primario", example="20000000000"),
        Number("operating_income", "Ingresos operacionales", example="1500000000"),
        Number("custody", "Valores en administración", example="300000000000"),
        Count("terminals", "Terminales", example="5"),
    ),
)
