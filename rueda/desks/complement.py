"""The complementation screens: one side in fractions, or many sides for one client."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Case, OuterRef, Q, Subquery, When
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from brokers.clients.models import Client
from brokers.clients.views import SEARCHED
from brokers.complementation.models import Fraction, Side, Stage
from brokers.complementation.services import FractionEntry, complement_sides, plan_sides
from exchange.core import clock
from exchange.core.access import Access, Faculty
from exchange.core.doubts import Unconfirmed
from exchange.core.refusals import Refusal
from exchange.core.screens.filters import matching
from exchange.core.screens.forms import Form
from exchange.core.screens.views import ModelScreen, Screen, url
from exchange.members.models import Operator
from exchange.trades.models import Direction
from rueda.desks.blotter import progress_of
from rueda.desks.complement_forms import (
    CERTIFICATES,  # noqa: F401 (released under this module's name)
    FractionForm,
    FractionForms,
    HolderForm,
    TermsForm,
    all_valid,
    as_typed,  # noqa: F401 (released under this module's name)
    initial_fractions,
    refuse_inherited_accounts,
)
from settlement.liquidation.services import preview

COMPLEMENTING = Access.only(Faculty.COMPLEMENT)
MOST_WARNINGS = 5
MOST_SUGGESTIONS = 8


def _distinct_messages(refusal: Refusal) -> list[str]:
    return list(dict.fromkeys(problem.message for problem in refusal.problems))


class ComplementScreen(Screen):
    """Posting with htmx previews the figures; posting the form saves them."""

    access = COMPLEMENTING
    template_name = "desks/complement.html"

    @property
    def posted(self) -> QueryDict | None:
        """The filled form. The blotter also posts here, with only a selection, to open an empty one."""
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
        if self.posted is None:
            return self.render_to_response(self.get_context_data())
        if request.headers.get("HX-Request"):
            return render(request, "desks/preview.html", self._preview())
        context = {}
        if all_valid(self._forms()):
            try:
                with self.asking():
                    return self.save(self._required_entries())
            except Unconfirmed as unconfirmed:
                return self.ask(unconfirmed)
            except Refusal as refusal:
                context["refused"] = _distinct_messages(refusal)
        return self.render_to_response(self.get_context_data(**context, saving=True), status=422)

    def _forms(self) -> list[Form]:
        return [self.terms, *self.holder_forms()]

    def _required_entries(self) -> list[FractionEntry]:
        entries = self.entries()
        if not entries:
            raise Refusal("no-client", _("Name the client, or mark the fraction as the firm's own."))
        return entries

    def _preview(self) -> dict[str, object]:
        """The figures that saving would give, or why it would be refused."""
        if not all_valid(self._forms()):
            errors = [f"{field.label}: {field.errors[0]}" for form in self._forms() for field in form if field.errors]
            return {"refused": list(dict.fromkeys(errors))}
        try:
            plans = plan_sides(by=self.actor, entries=self._required_entries())
            liquidations = preview(plans)
        except Refusal as refusal:
            return {"refused": _distinct_messages(refusal)}
        warnings = [warning for plan in plans for warning in (*plan.doubts, *plan.warnings)]
        return {"liquidations": liquidations, "warnings": warnings}

    def save(self, entries: list[FractionEntry]) -> HttpResponse:
        outcome = complement_sides(by=self.actor, entries=entries)
        done = ngettext("Trade {trade} is complemented.", "{count} sides are complemented.", len(outcome.all))
        messages.success(self.request, done.format(trade=outcome.all[0].trade, count=len(outcome.all)))
        for warning in outcome.warnings[:MOST_WARNINGS]:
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
    def fractions(self) -> forms.BaseFormSet[FractionForm]:
        options = {"actor": self.actor, "trades": [self.record.trade]}
        if self.posted:
            return FractionForms(self.posted, form_kwargs=options)
        return FractionForms(initial=initial_fractions(self.record), form_kwargs=options)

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
        if "next" in self.request.POST:
            pending = self.records().filter(Side.at_stage(Stage.PENDING, clock.now()))
            most_urgent = pending.order_by("trade__complement_by", "id").first()
            if most_urgent:
                return url("complement", most_urgent.pk, back=self.back("blotter"))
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
        clients = matching(self.records(), SEARCHED, typed).order_by(closeness, "name")
        return {"clients": clients.annotate(last_commission=Subquery(latest))[:MOST_SUGGESTIONS]}


urlpatterns = [
    path("blotter/complement/", ComplementMany.as_view(), name="complement-many"),
    path("blotter/clients/", ClientOptions.as_view(), name="client-options"),
    path("blotter/<int:key>/", ComplementSide.as_view(), name="complement"),
]
