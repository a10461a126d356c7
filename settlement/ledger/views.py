from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet, Sum
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core import clock, formats
from exchange.core.access import FIRM_DATA, Access, Faculty
from exchange.core.money import ZERO
from exchange.core.screens.declare import table_class
from exchange.core.screens.filters import Day, Pick, Search
from exchange.core.screens.forms import LineField, NumberField
from exchange.core.screens.tables import Column, Figure, Key, Shown, Table
from exchange.core.screens.views import Action, ListScreen, ModelScreen, Panel, url
from exchange.listings.models import Depository, Security
from exchange.members.views import member_choices, member_filter
from exchange.workflow.request_pages import RequestForm
from settlement.ledger.controls import Movement
from settlement.ledger.journal import as_of
from settlement.ledger.models import HOLDINGS, PESOS, Account, Entry, Pocket
from settlement.ledger.services import MOVEMENTS, HoldingEntry, record_movement

STATEMENT_LINES = 200


class Amount(Figure):
    """Two decimals, or none for a whole number."""

    def render(self, value: Decimal) -> str:
        return formats.number(value, 2 if value % 1 else 0)


class Holdings(ListScreen[Account]):
    access = FIRM_DATA
    title = _("Holdings")
    model = Account
    file_kind = "holdings"
    related = ("member", "client", "security")
    table = table_class(
        Account,
        "member",
        "holder",
        "asset",
        "place",
        "pocket",
        "held",
        member=Column(accessor="member__code", verbose_name=_("Member")),
        holder=Key(verbose_name=_("Holder"), order_by="client__name"),
        asset=Column(verbose_name=_("Asset"), order_by="security__mnemonic"),
        held=Amount(verbose_name=_("Balance")),
    )
    filters = {
        "q": Search("client__name", "client__document_number", "security__mnemonic"),
        "date": Day(label=_("At the end of"), required=True, method=lambda accounts, _name, _day: accounts),
        "member": member_filter(),
        "pocket": Pick(label=_("State"), choices=[(pocket, pocket.label) for pocket in HOLDINGS]),
    }
    empty = _("Nothing is held on this day. The exchange loads the opening balances.")

    def records(self) -> QuerySet[Account]:
        return as_of(super().records().exclude(pocket=Pocket.OUTSIDE), self.day).exclude(held=0)

    def defaults(self) -> dict[str, str]:
        return {"date": str(clock.today())}

    def actions(self) -> Iterable[Action]:
        yield Action(_("Record a movement"), url("movement-add"), primary=True)
        yield from super().actions()
        yield Action(_("Accounting journal"), url("report-journal", date=self.day, format="xlsx"))


class LineTable(Table):
    day = Shown(accessor="entry__day", verbose_name=_("Date"))
    kind = Column(accessor="entry__kind", verbose_name=_("Movement"))
    trade = Column(accessor="entry__trade", verbose_name=_("Trade"), linkify=True)
    memo = Column(accessor="entry__memo", verbose_name=_("Note"))
    amount = Amount(verbose_name=_("Amount"))
    balance = Amount(verbose_name=_("Balance"))


class Statement(ModelScreen[Account]):
    """The latest entries up to a day, each with the balance that it left."""

    access = FIRM_DATA
    model = Account
    template_name = "screens/dated.html"

    def heading(self) -> str:
        return f"{self.record} · {self.record.get_pocket_display()}"

    def panels(self) -> Iterable[Panel]:
        postings = self.record.postings.filter(entry__day__lte=self.day)
        closing = postings.aggregate(sum=Sum("amount", default=ZERO))["sum"]
        latest = postings.select_related("entry__trade").order_by("-entry_id", "amount")[:STATEMENT_LINES]
        lines: list[Any] = list(latest)  # each is given a `balance`, which a posting does not declare
        balance = closing
        for line in lines:  # from the newest, back in time
            line.balance = balance
            balance -= line.amount
        facts = [
            (_("Held at"), self.record.get_place_display()),
            (_("Before these lines"), Amount().render(balance)),
            (_("Balance"), Amount().render(closing)),
        ]
        yield Panel("", facts=facts)
        yield Panel("", table=LineTable(lines, orderable=False))


class MovementForm(RequestForm):
    kind = forms.ChoiceField(label=_("Movement"), choices=[(kind, kind.label) for kind in MOVEMENTS])
    member = forms.ChoiceField(label=_("Member"))
    document_number = LineField(label=_("Client's document"), required=False, help_text=_("Empty for the firm's own."))
    asset = forms.ChoiceField(label=_("Asset"))
    depository = forms.ChoiceField(
        label=_("Depository"), required=False, choices=[("", _("The security's own")), *Depository.choices]
    )
    quantity = NumberField(label=_("Quantity"))
    model = Entry
    borrowed = ("kind", "member", "document_number", "asset", "depository", "quantity", "memo")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["memo"].required = True
        self.offer("member", member_choices())
        self.offer(
            "asset", [(PESOS, _("Pesos at the central bank")), *Security.objects.values_list("mnemonic", "mnemonic")]
        )


class RecordMovement(Controlled):
    control = Movement
    note_field = "memo"
    access = Access.only(Faculty.OPERATIONS)
    title = _("Record a movement")
    form_class = MovementForm
    cancel_url = "holdings"

    def perform(self, data: dict[str, Any]) -> str:
        data["depository"] = data["depository"] or None
        kind = data.pop("kind")
        idempotency_key = data.pop("key")
        memo = data.pop("memo")
        record_movement(by=self.actor, kind=kind, entry=HoldingEntry(**data), key=idempotency_key, memo=memo)
        messages.success(self.request, _("Saved."))
        return self.back(url("holdings", member=data["member"]))


urlpatterns = [
    path("holdings/", Holdings.as_view(), name="holdings"),
    path("holdings/movement/", RecordMovement.as_view(), name="movement-add"),
    path("holdings/<int:key>/", Statement.as_view(), name="account"),
]
