"""The list of public offers, and each one's console."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import formats, pdf
from exchange.core.access import EVERYONE, FIRM_DATA, OVERSEERS, Access, Faculty
from exchange.core.money import rounded
from exchange.core.screens.declare import RecordAction, UseCaseForm, form_of, reason_form, table_class, table_of
from exchange.core.screens.display import badge, shown
from exchange.core.screens.forms import Form, LineField, NumberField
from exchange.core.screens.tables import Button, Column, Figure, Key, State
from exchange.core.screens.views import Action, Command, DetailScreen, ListScreen, ModelScreen, Panel, download, url
from exchange.members.views import member_choices
from exchange.trades.models import Trade
from exchange.trading.models import Offer
from exchange.workflow.request_pages import RequestForm
from settlement.offerings import martillos, services, takeovers
from settlement.offerings.announcing import announce_offering
from settlement.offerings.models import Award, Notice, Offering, Tender
from settlement.offerings.services import Role, Stage

OPERATIONS = Access.only(Faculty.OPERATIONS)
# The terms that every offer states, and those of either kind.
COMMON = ("mnemonic", "member", "principal", "president", "day", "quantity", "price")
TAKEOVER = ("minimum", "paid_with", "paid_at", "cash_percent", "paid_on", "guarantee")
MARTILLO = (
    "purpose",
    "step",
    "lots",
    "retail",
    "retail_cap",
    "retail_on",
    "admission",
    "least_private",
    "most_private",
)


class Offerings(ListScreen[Offering]):
    access = Access(EVERYONE)
    title = _("Public offers")
    model = Offering
    related = ("security", "member")
    table = table_class(
        Offering,
        "day",
        "kind",
        "security",
        "principal",
        "quantity",
        "price",
        "stage",
        day=Key(),
        quantity=Figure(),
        stage=State(),
    )
    empty = _("No takeover bid or martillo has been announced.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Announce a takeover bid"), url("takeover-add"))
        yield Action(_("Announce a martillo"), url("martillo-add"), primary=True)


class Console(DetailScreen[Offering]):
    """An offer's page, from which its session is run. It refreshes itself while tenders are being taken."""

    access = Access(EVERYONE)
    model = Offering

    def actions(self) -> Iterable[Action]:
        offering = self.record
        is_running = offering.stage not in Offering.ENDED
        if offering.stage in services.ROLES:
            role = services.ROLES[Stage(offering.stage)]
            label = _("New {kind}").format(kind=role.label.lower())
            yield Action(label, url("offering-tender", offering.pk), primary=True)
        if offering.stage == Stage.ANNOUNCED:
            yield Action(_("Record a notice"), url("offering-notice", offering.pk))
        if is_running and offering.paid_on:
            yield Action(_("Record the guarantee"), url("offering-guarantee", offering.pk))
        if next_step := self._next_step():
            yield Action(next_step, url("offering-next", offering.pk), post={"seen": services.step_of(offering)})
        if offering.stage == Stage.ACCEPTING:
            yield Action(_("Close and award"), url("offering-award", offering.pk))
        if is_running and not offering.awards.exists():
            yield Action(_("Revoke"), url("offering-revoke", offering.pk), more=True)
        if offering.minutes:
            yield Action(_("Minutes"), url("offering-minutes", offering.pk), primary=True)

    def _next_step(self) -> StrOrPromise | None:
        """What `martillos.go_on` would do now."""
        offering = self.record
        match offering.stage:
            case Stage.PRIVATE:
                return _("Admit the sellers")
            case Stage.ANNOUNCED:
                return _("Open the session")
            case Stage.RETAIL:
                return _("Award the tranche")
            case Stage.BIDDING:
                oversubscribed = martillos.demand(offering) > services.lot_size(offering)
                return _("Next round") if oversubscribed else _("Award the lot")
        return None

    def panels(self) -> Iterable[Panel]:
        offering = self.record
        yield self._terms()
        tenders = list(Tender.visible_to(self.actor).filter(offering=offering).select_related("member", "rival"))
        if offering.stage == Stage.BIDDING:
            size = services.lot_size(offering)
            demand = martillos.demand(offering)
            yield self._round(size, demand)
            if self.actor.sees_every_firm and demand <= size:
                awarded = martillos.would_award(offering)
                for tender in tenders:
                    tender.preview = awarded.get(tender.pk)
        if FIRM_DATA.allows(self.actor):
            yield self.tenders(tenders)
            if trades := self._trades():
                names = ("number", "security", "buyer", "seller", "quantity", "price", "gross")
                yield Panel(_("Trades"), table=table_of(trades, Trade, *names, number=Key(), quantity=Figure()))

    def _terms(self) -> Panel:
        offering = self.record
        names = ["security", "member", "principal", "president", "day", "quantity", "price"]
        of_its_kind = MARTILLO if offering.is_martillo else TAKEOVER
        names += [name for name in of_its_kind if name != "lots" and getattr(offering, name)]
        facts = [(_("State"), badge(offering.get_stage_display(), offering.tone)), *self.facts_of(offering, *names)]
        if offering.lots:
            lots = [_describe_lot(size, all_or_none) for size, all_or_none in offering.lots]
            facts.append((_("Lots"), " · ".join(lots)))
        facts.append((_("Notices"), shown([notice.day for notice in offering.notices.all()])))
        if offering.stage in Offering.ENDED:
            shares, value = services.result_of(offering)
            facts += [(_("Awarded"), formats.number(shares)), (_("Value"), formats.money(value))]
        return Panel("", facts=facts)

    def _round(self, size: Decimal, demand: Decimal) -> Panel:
        offering = self.record
        facts = [(_("Price"), shown(offering.price_in(offering.round))), (_("Shares"), shown(size))]
        if self.actor.sees_every_firm:
            facts.append((_("Bid for"), shown(demand)))
        return Panel(_("Lot {lot}, round {round}").format(lot=offering.lot, round=offering.round), facts=facts)

    def _trades(self) -> list[Trade]:
        awards = Award.visible_to(self.actor).filter(offering=self.record)
        return [award.trade for award in awards.select_related("trade__security", "trade__buyer", "trade__seller")]

    def tenders(self, tenders: list[Tender]) -> Panel:
        offering = self.record
        columns: dict[str, Column] = {
            "quantity": Figure(),
            "awarded": Figure(),
            "member": Column(accessor="member__code", verbose_name=_("Member")),
        }
        if offering.stage == Stage.BIDDING and self.actor.sees_every_firm:
            columns["preview"] = Figure(verbose_name=_("If awarded now"))
            columns["release"] = Button(
                _("Release the minimum"),
                "tender-release",
                when=lambda tender: tender.minimum and tender.lot == offering.lot,
            )
        if offering.stage not in Offering.ENDED:
            columns["strike"] = Button(_("Strike out"), "tender-strike", when=lambda tender: not tender.awarded)
        of_its_kind = ("lot", "round", "minimum") if offering.is_martillo else ("rival_price", "paid_in_kind")
        for name in of_its_kind:
            columns[name] = Figure()
        names = ("at", "role", "member", "holder", "quantity", "price", *of_its_kind, "awarded")
        return Panel(_("Called out"), table=table_of(tenders, Tender, *names, **columns))

    def context(self) -> dict[str, Any]:
        seconds = 10 if self.record.stage in services.ROLES else 0
        return super().context() | {"refresh": seconds}


def _describe_lot(size: int, all_or_none: bool) -> str:
    shares = formats.number(size)
    return f"{shares} ({Offer.Instruction.ALL.label})" if all_or_none else shares


class LotsField(LineField):
    """Reads `600000*; 400000` as two lots, of which the first is all or none."""

    def to_python(self, value: Any) -> Any:
        lots = []
        for text in super().to_python(value).split(";"):
            if not text.strip():
                continue
            lot = re.fullmatch(r"(?P<shares>[0-9]{1,13})(?P<star>\*?)", text.strip())
            if lot is None:
                raise forms.ValidationError(self.help_text)
            lots.append((int(lot["shares"]), bool(lot["star"])))
        return lots


class AnnounceForm(Form):
    mnemonic = LineField(label=_("Security"), max_length=20)
    member = forms.ChoiceField(label=_("Through member"), choices=member_choices)


class AnnounceTakeover(UseCaseForm):
    access = OPERATIONS
    title = _("Announce a takeover bid")
    cancel_url = "offerings"
    paid_with = LineField(
        label=_("Paid with"), max_length=20, required=False, help_text=_("A listed share. Empty for cash.")
    )
    form_class = form_of(Offering, *COMMON, *TAKEOVER, base=AnnounceForm, paid_with=paid_with)

    def perform(self, data: dict[str, Any]) -> str:
        kind = Offering.Kind.OPI if data["paid_with"] else Offering.Kind.OPA
        return announce_offering(by=self.actor, kind=kind, **data).get_absolute_url()


class AnnounceMartillo(UseCaseForm):
    access = OPERATIONS
    title = _("Announce a martillo")
    cancel_url = "offerings"
    lots = LotsField(
        label=_("Lots"), required=False, help_text=_("Shares, with * for all or none: 600000*; 400000. Empty for one.")
    )
    form_class = form_of(Offering, *COMMON, *MARTILLO, base=AnnounceForm, lots=lots)

    def perform(self, data: dict[str, Any]) -> str:
        return announce_offering(by=self.actor, kind=Offering.Kind.MARTILLO, **data).get_absolute_url()


class Step(RecordAction[Offering]):
    """A form with which staff act on an offer."""

    access = OPERATIONS
    model = Offering
    argument = "offering"


class Call(Step):
    """Enters a tender, as it is called out."""

    access = Access.only(Faculty.OPERATIONS, Faculty.TRADE)
    title = _("Enter a tender")
    use_case = services.tender
    form_class = form_of(
        Tender,
        "member",
        "holder",
        "quantity",
        "minimum",
        "price",
        "rival",
        "rival_price",
        "waives_cash",
        "excluded",
        base=RequestForm,
        member=forms.ChoiceField(label=_("Member"), choices=member_choices),
        seen=forms.CharField(widget=forms.HiddenInput, required=False),
        price=NumberField(label=_("Price, if it was bid up"), required=False),
        rival=LineField(label=_("Rival bidder's code"), max_length=3, required=False),
    )

    def initial(self) -> dict[str, Any]:
        return {"seen": services.step_of(self.record)}

    def panels(self) -> Iterable[Panel]:
        offering = self.record
        facts = [(_("State"), offering.get_stage_display()), (_("Price"), shown(offering.price_in(offering.round)))]
        title = _("Lot {lot}, round {round}").format(lot=offering.lot, round=offering.round)
        yield Panel(title if offering.stage == Stage.BIDDING else "", facts=facts)

    def adjust(self, form: Form) -> None:
        """Leave only the fields that apply to this stage and this user."""
        role = services.ROLES.get(Stage(self.record.stage))
        is_staff = self.actor.member_id is None
        accepting = role == Role.ACCEPTANCE
        bidding = role == Role.BID
        applies = {
            "member": is_staff,
            "minimum": bidding,
            "price": is_staff and (accepting or bidding),
            "waives_cash": self.record.paid_with_id is not None,
            "rival": is_staff and accepting,
            "rival_price": is_staff and accepting,
            "excluded": accepting or bidding,
        }
        for name, wanted in applies.items():
            if not wanted:
                del form.fields[name]


class RecordNotice(Step):
    title = _("Record a notice")
    use_case = services.record_notice
    form_class = form_of(Notice, "day", "medium")


class RecordGuarantee(Step):
    title = _("Record the guarantee")
    use_case = services.record_guarantee
    form_class = form_of(Offering, "guarantee")
    lead = _("State the total received so far. It replaces the amount on record.")

    def initial(self) -> dict[str, Any]:
        return {"guarantee": self.record.guarantee}


class Revoke(Step):
    title = _("Revoke")
    submit = _("Revoke")
    use_case = services.revoke
    form_class = form_of(None)
    lead = _("The exchange's fee is still due.")


class AwardTakeover(Step):
    title = _("Close and award")
    submit = _("Close and award")
    use_case = takeovers.award
    form_class = form_of(
        None, below_minimum=forms.BooleanField(label=_("The bidder takes less than its minimum"), required=False)
    )


class Release(RecordAction[Tender]):
    access = OPERATIONS
    model = Tender
    title = _("Release the minimum")
    form_class = form_of(None)
    use_case = martillos.release_minimum
    argument = "tender"


class Strike(RecordAction[Tender]):
    access = OPERATIONS
    model = Tender
    title = _("Strike out")
    submit = _("Strike out")
    form_class = reason_form()
    use_case = services.strike_out
    argument = "tender"


class Next(Command, ModelScreen[Offering]):
    access = OPERATIONS
    model = Offering

    def perform(self) -> None:
        martillos.go_on(by=self.actor, offering=self.record, seen=self.request.POST.get("seen", ""))


def minutes_of(offering: Offering) -> bytes:
    """The minutes of an offer that has ended, as a PDF. They name firms, and no client (RES 3.2.3.13)."""
    shares, value = services.result_of(offering)
    context = {
        "offering": offering,
        "tenders": Tender.recorded.filter(offering=offering).select_related("member"),
        "awards": offering.awards.select_related("trade__buyer", "trade__seller"),
        "shares": shares,
        "value": value,
        "average": rounded(value / shares) if shares else None,
    }
    return pdf.render("offerings/minutes.html", context)


class Minutes(ModelScreen[Offering]):
    access = Access(OVERSEERS)
    model = Offering

    def records(self) -> QuerySet[Offering]:
        return Offering.objects.exclude(minutes=None)

    def get(self, *_args: Any, **_kwargs: Any) -> HttpResponse:
        return download(minutes_of(self.record), f"acta-{self.record.minutes}.pdf", "application/pdf", inline=True)


urlpatterns = [
    path("offers/", Offerings.as_view(), name="offerings"),
    path("offers/takeover/", AnnounceTakeover.as_view(), name="takeover-add"),
    path("offers/martillo/", AnnounceMartillo.as_view(), name="martillo-add"),
    path("offers/<int:key>/", Console.as_view(), name="offering"),
    path("offers/<int:key>/tender/", Call.as_view(), name="offering-tender"),
    path("offers/<int:key>/notice/", RecordNotice.as_view(), name="offering-notice"),
    path("offers/<int:key>/guarantee/", RecordGuarantee.as_view(), name="offering-guarantee"),
    path("offers/<int:key>/revoke/", Revoke.as_view(), name="offering-revoke"),
    path("offers/<int:key>/award/", AwardTakeover.as_view(), name="offering-award"),
    path("offers/<int:key>/next/", Next.as_view(), name="offering-next"),
    path("offers/<int:key>/minutes/", Minutes.as_view(), name="offering-minutes"),
    path("offers/tenders/<int:key>/strike/", Strike.as_view(), name="tender-strike"),
    path("offers/tenders/<int:key>/release/", Release.as_view(), name="tender-release"),
]
