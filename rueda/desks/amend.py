"""The corrections, annulments and reprints that a side still allows, and the form that requests one."""

from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.http import Http404, QueryDict
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.complementation.models import Side
from brokers.complementation.services import MOST_FRACTIONS, FractionEntry
from exchange.core import clock
from exchange.core.access import STAFF, Access, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.core.screens.forms import DocumentField, Form, LineField, NumberField
from exchange.core.screens.views import ModelScreen, url
from exchange.listings.models import Security
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm
from rueda.desks.complement_forms import (
    FractionForm,
    TermsForm,
    all_valid,
    initial_fractions,
    refuse_inherited_accounts,
)
from settlement.amendments.requests import (
    AMENDMENTS,
    AmendmentKind,
    ComplementationCorrection,
    OwnMotion,
)
from settlement.amendments.services import ask_amendment

ASKING = Access.only(Faculty.COMPLEMENT, *STAFF)
Fractions = forms.formset_factory(FractionForm, extra=2, max_num=MOST_FRACTIONS, absolute_max=MOST_FRACTIONS)


class Option(NamedTuple):
    """A kind of amendment: where to ask for it and until when, or why it is closed."""

    title: StrOrPromise
    side: Side
    url: str = ""
    until: datetime | None = None
    closed: str = ""


def options_of(actor: Actor, side: Side) -> list[Option]:
    """Each kind of amendment that this person's faculties allow, as it stands for the side."""
    rulebook = Rulebook()
    options = []
    for kind in AMENDMENTS.values():
        if not actor.can(*kind.askers):
            continue
        try:
            kind.require_open(side, clock.now())
        except Refusal as refusal:
            options.append(Option(kind.title, side, closed=refusal.problems[0].message))
        else:
            address = url("amend", side.pk, kind=kind.name)
            options.append(Option(kind.title, side, address, kind.deadline(side.trade, rulebook)))
    return options


class Options(ModelScreen[Side]):
    access = ASKING
    model = Side
    template_name = "desks/amend_options.html"

    def heading(self) -> str:
        return _("Correct, annul or reprint {side}").format(side=self.record)

    def context(self) -> dict[str, Any]:
        options = options_of(self.actor, self.record)
        return {"options": sorted(options, key=lambda option: bool(option.closed))}


class AmendForm(RequestForm):
    mnemonic = forms.ChoiceField(
        label=_("Security"), help_text=_("For other face terms, choose the series that has them.")
    )
    quantity = NumberField(label=_("Quantity"))
    signed_by = LineField(label=_("Legal representative who decided"), max_length=200)
    return_pledges = forms.BooleanField(label=_("Give the outgoing client its guarantees back"), required=False)
    telephoned_by = LineField(label=_("Telephoned by"), max_length=100)
    reason = LineField(
        label=_("Reason"), max_length=500, help_text=_("The other firm may read this, so name no client.")
    )
    file = DocumentField(required=False)


class Amend(FilingScreen, ModelScreen[Side]):
    access = ASKING
    model = Side
    form_class = AmendForm
    template_name = "desks/amend.html"

    @cached_property
    def kind(self) -> AmendmentKind:
        name = self.request.GET.get("kind", ComplementationCorrection.name)
        if name not in AMENDMENTS:
            raise Http404
        return AMENDMENTS[name]

    @property
    def posted(self) -> QueryDict | None:
        return self.request.POST if self.request.method == "POST" else None

    @cached_property
    def fractions(self) -> forms.BaseFormSet[FractionForm]:
        side = self.record
        return Fractions(
            self.posted,
            initial=None if self.posted else initial_fractions(side),
            form_kwargs={"actor": self.actor, "trades": [side.trade]},
        )

    @cached_property
    def terms(self) -> TermsForm:
        stored = {name: getattr(self.record, name, None) for name in TermsForm.borrowed}
        stored["officer"] = stored["officer"] or self.request.user.get_username()
        form = TermsForm(self.posted, actor=self.actor, initial=stored, sides=[self.record])
        form.fields.pop("release", None)
        return form

    def initial(self) -> dict[str, Any]:
        return {"mnemonic": self.record.trade.security.mnemonic, "quantity": self.record.trade.quantity}

    def adjust(self, form: Form) -> None:
        security = self.record.trade.security
        series = Security.objects.filter(issuer=security.issuer_id, kind=security.kind, unit=security.unit)
        form.offer("mnemonic", series.values_list("mnemonic", "mnemonic"))
        asked_by_any_kind = {name for kind in AMENDMENTS.values() for name in kind.asks}
        for name in asked_by_any_kind.difference(self.kind.asks):
            del form.fields[name]
        if self.actor.member_id or isinstance(self.kind, OwnMotion):
            del form.fields["telephoned_by"]

    def context(self) -> dict[str, Any]:
        context = super().context()
        context["back"] = self.record.trade.get_absolute_url()
        if isinstance(self.kind, ComplementationCorrection):
            context["fractions"] = self.fractions
            context["terms"] = self.terms
        return context

    def entries(self) -> list[FractionEntry]:
        if not isinstance(self.kind, ComplementationCorrection):
            return []
        rows = [form for form in self.fractions if form.has_changed()]
        if not rows or not all_valid([self.terms, *rows]):
            raise Refusal("bad-fractions", _("Check the fractions."))
        entries = [FractionEntry(trade="", side="", **self.terms.cleaned_data, **form.entry_fields()) for form in rows]
        refuse_inherited_accounts(self.actor, self.record, entries)
        return entries

    def file(self, data: dict[str, Any], key: str) -> Request:
        return ask_amendment(
            by=self.actor, kind=self.kind.name, side=self.record, key=key, entries=self.entries(), **data
        )


urlpatterns = [
    path("blotter/<int:key>/amend/", Options.as_view(), name="amend-options"),
    path("blotter/<int:key>/amend/ask/", Amend.as_view(), name="amend"),
]
