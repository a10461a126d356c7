"""The complementation screens: one side in fractions, or many sides for one client."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Case, OuterRef, Q, Subquery, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from brokers.clients.forms import ClientField
from brokers.clients.models import Client, split_label
from brokers.clients.services import Clients
from brokers.clients.views import SEARCHED
from brokers.complementation.models import Account, Certificate, Fraction, Side, Stage
from brokers.complementation.services import (
    CERTIFICATE_FIELDS,
    MOST_FRACTIONS,
    FractionEntry,
    complement_sides,
    plan_sides,
)
from brokers.complementation.sides import fractions_of
from exchange.core import clock
from exchange.core.access import Access, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.core.screens.filters import matching
from exchange.core.screens.forms import Form, LineField, NumberField
from exchange.core.screens.views import ModelScreen, Screen, url
from exchange.members.models import Operator
from exchange.trades.models import Direction, TaxRegime, Trade
from rueda.desks.blotter import progress_of
from settlement.delivery.models import Route
from settlement.liquidation.services import preview

COMPLEMENTING = Access.only(Faculty.COMPLEMENT)
# The certificate that a seller may present under each regime, and what is asked of it besides its date (CU 3.3.3).
CERTIFICATES: dict[str, tuple[str, ...]] = {
    TaxRegime.DISCOUNT: (Certificate.WITHHOLDING, "certificate_base", "certificate_rate"),
    TaxRegime.ARREARS: (Certificate.DISPOSAL, "certificate_price"),
    TaxRegime.COUPON: (Certificate.DISPOSAL,),
}


class HolderForm(Form):
    """Who is behind a side, or a fraction of one."""

    client = ClientField(required=False)
    own = forms.BooleanField(label=_("Own account"), required=False)
    commission_percent = NumberField(label=_("Commission %"), required=False)
    net_yield = NumberField(label=_("Or net yield %"), required=False)
    net_price = NumberField(label=_("Or net price %"), required=False)
    depository_account = LineField(label=_("Depository account"), required=False, max_length=30)
    package = LineField(label=_("Package reference"), required=False, max_length=3)

    def __init__(self, *args: Any, trades: Sequence[Trade], **options: Any) -> None:
        super().__init__(*args, **options)
        if not any(each.delivery.route == Route.CLEARED for each in trades):
            del self.fields["package"]
        ways = {"" if each.security.is_share else "net_yield" if each.by_yield else "net_price" for each in trades}
        for name in {"net_yield", "net_price"} - (ways if len(ways) == 1 else set()):
            del self.fields[name]

    def clean(self) -> None:
        data = self.cleaned_data
        stated = [data.get(name) for name in ("commission_percent", "net_yield", "net_price")]
        if data.get("client") and not data["own"] and stated == [None] * 3 and not self.errors:
            self.add_error("commission_percent", _("State the commission, even if it is zero."))

    def entry_fields(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        kind, number = split_label(data.pop("client"))
        account = Account.OWN if data.pop("own") else Account.CLIENT
        return data | {"account": account, "document_type": kind, "document_number": number}


class FractionForm(HolderForm):
    borrowed = ("client", "own", "quantity")
    quantity = NumberField(label=_("Quantity"))

    def has_changed(self) -> bool:
        """A row counts if anything is typed in it."""
        return any(self[name].data for name in self.fields)


def as_typed(fraction: Fraction) -> dict[str, Any]:
    """The account on the client's file is left blank, so that a change of client brings the new client's account."""
    typed = {name: getattr(fraction, name, None) for name in FractionForm.base_fields}
    if fraction.net_price is not None or not fraction.client:
        typed["commission_percent"] = None
    if fraction.client and fraction.depository_account == fraction.client.account_at(fraction.side.trade.depository):
        typed["depository_account"] = ""
    return typed | {"client": fraction.client.label if fraction.client else "", "own": not fraction.client}


def refuse_inherited_accounts(actor: Actor, side: Side, entries: Sequence[FractionEntry]) -> None:
    """An account that was stated by hand is prefilled, and must not pass unnoticed to another holder."""
    stored = fractions_of([side])[side.pk]
    for entry in entries:
        account = entry.depository_account
        previous_holders = [fraction.client for fraction in stored if fraction.depository_account == account]
        if not account or not previous_holders:
            continue
        client = None
        if entry.account == Account.CLIENT and entry.document_number:
            document = (entry.document_type, entry.document_number)
            client = Clients(actor, [document]).get(side.member_id, *document)
        is_on_file = client is not None and account == client.account_at(side.trade.depository)
        if client not in previous_holders and not is_on_file:
            cause = _("Account {account} was stated for the previous holder. Clear it, or state the new holder's.")
            raise Refusal("other-account", cause.format(account=account), field="depository_account")


FractionForms = forms.formset_factory(FractionForm, extra=0, max_num=MOST_FRACTIONS, absolute_max=MOST_FRACTIONS)


class TermsForm(Form):
    """What holds for the whole side."""

    officer = LineField(label=_("Responsible officer"), max_length=20, widget=forms.TextInput({"list": "officers"}))
    pass_fee = forms.BooleanField(label=_("Pass the exchange's fee on to the client"), required=False)
    release = forms.BooleanField(label=_("Mark for the depository"), required=False)
    model = Side
    borrowed = ("officer", "pass_fee", "release", *CERTIFICATE_FIELDS)

    def __init__(self, *args: Any, sides: Sequence[Side], **options: Any) -> None:
        super().__init__(*args, **options)
        asked = {"officer"} | ({"pass_fee"} if any(side.trade.security.is_share for side in sides) else set())
        asked |= {"release"} if any(side.direction == Direction.BUY for side in sides) else set()
        if len(sides) == 1 and sides[0].direction == Direction.SELL and sides[0].trade.tax_regime in CERTIFICATES:
            kind, *details = CERTIFICATES[sides[0].trade.tax_regime]
            asked |= {"certificate", "certificate_date", *details}
            self.offer("certificate", [(kind, Certificate(kind).label)])
        self.fields = {name: field for name, field in self.fields.items() if name in asked}


class ComplementScreen(Screen):
    """Posting with htmx previews the figures; posting the form saves them."""

    access = COMPLEMENTING
    template_name = "desks/complement.html"

    @property
    def posted(self) -> Any:
        return self.request.POST if "officer" in self.request.POST else None

    @cached_property
    def selection(self) -> dict[int, int]:
        """The sides, each with the revision that the clerk saw."""
        return Side.selected(self.request.POST.getlist("side"))

    @cached_property
    def terms(self) -> TermsForm:
        return TermsForm(self.posted, actor=self.actor, initial=self.initial_terms(), sides=self.sides)

    @cached_property
    def sides(self) -> list[Side]:
        return list(Side.visible_to(self.actor).filter(pk__in=self.selection).select_related("trade__security"))

    def initial_terms(self) -> dict[str, Any]:
        return {"officer": self.request.user.get_username()}

    def holder_forms(self) -> list[HolderForm]:
        raise NotImplementedError

    def entries(self) -> list[FractionEntry]:
        raise NotImplementedError

    def after_saving(self) -> str:
        return self.back("blotter")

    def context(self) -> dict[str, Any]:
        officers = Operator.visible_to(self.actor).filter(is_active=True)
        return {"terms": self.terms, "officers": officers, "back": self.back("blotter")}

    def post(self, request: HttpRequest, **_kwargs: Any) -> HttpResponse:
        previewing = bool(request.headers.get("HX-Request"))
        result = {}
        if self.posted is None:
            return self.render_to_response(self.get_context_data())
        if all([self.terms.is_valid(), *(form.is_valid() for form in self.holder_forms())]):
            try:
                if not (entries := self.entries()):
                    raise Refusal("no-client", _("Name the client, or mark the fraction as the firm's own."))
                if not previewing:
                    return self.save(entries)
                plans = plan_sides(by=self.actor, entries=entries)
                result = {
                    "liquidations": preview(plans),
                    "warnings": [each for plan in plans for each in plan.warnings],
                }
            except Refusal as refusal:
                result = {"refused": list(dict.fromkeys(problem.message for problem in refusal.problems))}
        elif previewing:
            faulty = (field for form in (self.terms, *self.holder_forms()) for field in form if field.errors)
            result = {"refused": list(dict.fromkeys(f"{field.label}: {field.errors[0]}" for field in faulty))}
        if previewing:
            return render(request, "desks/preview.html", result)
        return self.render_to_response(self.get_context_data(**result, saving=True), status=422)

    def save(self, entries: list[FractionEntry]) -> HttpResponse:
        outcome = complement_sides(by=self.actor, entries=entries)
        done = ngettext("Trade {trade} is complemented.", "{count} sides are complemented.", len(outcome.all))
        messages.success(self.request, done.format(trade=outcome.all[0].trade, count=len(outcome.all)))
        for warning in outcome.warnings[:5]:
            messages.warning(self.request, warning.message)
        return redirect(self.after_saving())


class ComplementSide(ComplementScreen, ModelScreen[Side]):
    model = Side

    @cached_property
    def sides(self) -> list[Side]:
        return [self.record]

    @property
    def divisible(self) -> bool:
        return self.record.trade.security.is_share or self.record.direction == Direction.BUY

    def heading(self) -> str:
        return _("Complement {trade}").format(trade=self.record.trade)

    @cached_property
    def fractions(self) -> Any:
        options = {"actor": self.actor, "trades": [self.record.trade]}
        if self.posted:
            return FractionForms(self.posted, form_kwargs=options)
        stored = [as_typed(fraction) for fraction in fractions_of([self.record])[self.record.pk]]
        initial = stored or [{"quantity": self.record.trade.quantity}]
        return FractionForms(initial=initial, form_kwargs=options)

    def initial_terms(self) -> dict[str, Any]:
        stored = {name: getattr(self.record, name, None) for name in TermsForm.borrowed}
        return super().initial_terms() | {name: value for name, value in stored.items() if value}

    def holder_forms(self) -> list[HolderForm]:
        return [form for form in self.fractions if form.has_changed()]

    def entries(self) -> list[FractionEntry]:
        side = self.record
        common: dict[str, Any] = {
            "trade": side.trade.number,
            "side": side.direction,
            "revision": self.selection.get(side.pk),
        }
        entries = [
            FractionEntry(**common, **self.terms.cleaned_data, **form.entry_fields()) for form in self.holder_forms()
        ]
        refuse_inherited_accounts(self.actor, side, entries)
        return entries

    def after_saving(self) -> str:
        pending = self.records().filter(Side.at_stage(Stage.PENDING, clock.now()))
        if "next" in self.request.POST and (side := pending.order_by("trade__complement_by", "id").first()):
            return url("complement", side.pk, back=self.back("blotter"))
        return super().after_saving()

    def context(self) -> dict[str, Any]:
        side = self.record
        now = clock.now()
        return super().context() | {
            "side": side,
            "selection": self.request.POST.getlist("side") or [side.selection],
            "fractions": self.fractions,
            "other_side": progress_of(side.other),
            "left": side.trade.complement_by - now if side.may_change(now) else None,
        }


class ComplementMany(ComplementScreen):
    title = _("Complement the selection for one client")

    @cached_property
    def holder(self) -> HolderForm:
        return HolderForm(self.posted, actor=self.actor, trades=[side.trade for side in self.sides])

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not self.sides:
            messages.warning(request, _("Select some trades in the blotter first."))
            return redirect(self.back("blotter"))
        return super().dispatch(request, *args, **kwargs)

    def holder_forms(self) -> list[HolderForm]:
        return [self.holder]

    def entries(self) -> list[FractionEntry]:
        common = self.terms.cleaned_data | self.holder.entry_fields()
        return [
            FractionEntry(
                trade=side.trade.number,
                side=side.direction,
                quantity=side.trade.quantity,
                revision=self.selection[side.pk],
                **common,
            )
            for side in self.sides
        ]

    def context(self) -> dict[str, Any]:
        selection = self.request.POST.getlist("side")
        return super().context() | {"sides": self.sides, "selection": selection, "holder": self.holder}


class ClientOptions(ModelScreen[Client]):
    """What the type-ahead offers, with the commission that each client paid last."""

    access = Access.only(Faculty.COMPLEMENT, Faculty.TRADE, Faculty.COMPLIANCE)
    template_name = "desks/client_options.html"
    model = Client

    def context(self) -> dict[str, Any]:
        latest = Fraction.objects.filter(client=OuterRef("pk")).order_by("-id").values("commission_percent")[:1]
        typed = self.request.GET.get("q", "")[:100]
        number = typed.strip().replace(".", "")
        closeness = Case(
            When(Q(document_number=number) | Q(document_number__startswith=f"{number}-"), then=0),
            When(Q(document_number__startswith=number) | Q(name__unaccent__istartswith=typed), then=1),
            default=2,
        )
        found = matching(self.records(), SEARCHED, typed).order_by(closeness, "name")
        return {"clients": found.annotate(last_commission=Subquery(latest))[:8]}


urlpatterns = [
    path("blotter/complement/", ComplementMany.as_view(), name="complement-many"),
    path("blotter/clients/", ClientOptions.as_view(), name="client-options"),
    path("blotter/<int:key>/", ComplementSide.as_view(), name="complement"),
]
