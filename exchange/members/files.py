from django.utils.translation import gettext_lazy as _

from exchange.core.access import OVERSEERS, Access, Faculty
from exchange.core.files import Loader, listing
from exchange.core.tabular.columns import Choice, Flag, Identifier, Number, Text
from exchange.members.models import Member, TaxStatus
from exchange.members.services import MemberEntry, save_members, with_equity

MEMBER = Identifier("member", "Firma", also_spanish=("Afiliado", "Comisionista"), digits=3, option=True, example="003")
TAX_STATUS = Choice(
    "tax_status",
    "Condición fiscal",
    also_spanish=("Condición tributaria",),
    choices=TaxStatus,
    words={"sujeto": TaxStatus.SUBJECT, "no sujeto": TaxStatus.NOT_SUBJECT, "exento": TaxStatus.EXEMPT},
    example="subject",
)

MEMBERS = Loader(
    "members",
    _("Members"),
    Faculty.OPERATIONS,
    MemberEntry,
    save_members,
    (
        Identifier("code", "Código", digits=3, required=True, example="003"),
        Text("name", "Nombre", also_spanish=("Razón social",), required=True, example="Andina Valores S.A."),
        Identifier("nit", "NIT", required=True, example="900123456-8"),
        Choice(
            "kind", "Tipo", choices=Member.Kind, words={"comisionista": "broker", "banco": "bank"}, example="broker"
        ),
        TAX_STATUS,
        Number("technical_equity", "Patrimonio técnico", example="90000000000"),
        Flag("for_third_parties", "Actúa por terceros", example="yes"),
        Flag("for_own_account", "Actúa por cuenta propia", example="yes"),
    ),
)

MEMBERS_EXPORT = listing(
    "members",
    _("Members"),
    Access(OVERSEERS),
    lambda query: with_equity(Member.objects.all()),
    "code name nit kind tax_status technical_equity for_third_parties for_own_account",
    dated=False,
)
