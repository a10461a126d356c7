"""The list of public offers, and each one's console."""

import re
from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _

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
    access, title, model, related = Access(EVERYONE), _("Public offers"), Offering, ("security", "member")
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
    access, model = Access(EVERYONE), Offering

    def actions(self) -> Iterable[Action]:
        own, pk = self.record, self.record.pk
        if own.stage in services.ROLES:
            yield Action(
                _("New {kind}").format(kind=services.ROLES[Stage(own.stage)].label.lower()),
                url("offering-tender", pk),
                primary=True,
            )
        if own.stage == Stage.ANNOUNCED:
            yield Action(_("Record a notice"), url("offering-notice", pk))
        if own.paid_on and own.stage not in Offering.ENDED:
            yield Action(_("Record the guarantee"), url("offering-guarantee", pk))
        labels = {
            Stage.PRIVATE: _("Admit the sellers"),
            Stage.ANNOUNCED: _("Open the session"),
            Stage.RETAIL: _("Award the tranche"),
        }
        if own.stage == Stage.BIDDING:
            labels[Stage.BIDDING] = (
                _("Next round") if martillos.demand(own) > services.lot_size(own) else _("Award the lot")
            )
        if label := labels.get(Stage(own.stage)):
            yield Action(label, url("offering-next", pk), post={"seen": services.step_of(own)})
        if own.stage == Stage.ACCEPTING:
            yield Action(_("Close and award"), url("offering-award", pk))
        if own.stage not in Offering.ENDED and not own.awards.exists():
            yield Action(_("Revoke"), url("offering-revoke", pk), more=True)
        if own.minutes:
            yield Action(_("Minutes"), url("offering-minutes", pk), primary=True)

    def panels(self) -> Iterable[Panel]:
        own = self.record
        names = (
            "security",
            *COMMON[1:],
            *(name for name in (MARTILLO if own.is_martillo else TAKEOVER) if name != "lots" and getattr(own, name)),
        )
        facts = [(_("State"), badge(own.get_stage_display(), own.tone)), *self.facts_of(own, *names)]
        lots = [formats.number(size) + f" ({Offer.Instruction.ALL.label})" * whole for size, whole in own.lots]
        facts += [(_("Lots"), " · ".join(lots))] * bool(lots) + [
            (_("Notices"), shown([each.day for each in own.notices.all()]))
        ]
        if own.stage in Offering.ENDED:
            shares, value = services.result_of(own)
            facts += [(_("Awarded"), formats.number(shares)), (_("Value"), formats.money(value))]
        yield Panel("", facts=facts)
        tenders: list[Any] = list(Tender.visible_to(self.actor).filter(offering=own).select_related("member", "rival"))
        if own.stage == Stage.BIDDING:
            size, demand = services.lot_size(own), martillos.demand(own)
            facts = [(_("Price"), shown(own.price_in(own.round))), (_("Shares"), shown(size))]
            title = _("Lot {lot}, round {round}").format(lot=own.lot, round=own.round)
            yield Panel(title, facts=facts + [(_("Bid for"), shown(demand))] * self.actor.sees_every_firm)
            preview = martillos.would_award(own) if self.actor.sees_every_firm and demand <= size else {}
            for each in tenders:
                each.preview = preview.get(each.pk)
        if FIRM_DATA.allows(self.actor):
            yield self.tenders(tenders)
            awards = (
                Award.visible_to(self.actor)
                .filter(offering=own)
                .select_related("trade__security", "trade__buyer", "trade__seller")
            )
            if trades := [each.trade for each in awards]:
                names = ("number", "security", "buyer", "seller", "quantity", "price", "gross")
                yield Panel(_("Trades"), table=table_of(trades, Trade, *names, number=Key(), quantity=Figure()))

    def tenders(self, tenders: list[Any]) -> Panel:
        own = self.record
        columns: dict[str, Column] = {name: Figure() for name in ("quantity", "awarded")}
        columns["member"] = Column(accessor="member__code", verbose_name=_("Member"))
        if own.stage == Stage.BIDDING and self.actor.sees_every_firm:
            columns["preview"] = Figure(verbose_name=_("If awarded now"))
            columns["release"] = Button(
                _("Release the minimum"), "tender-release", when=lambda each: each.minimum and each.lot == own.lot
            )
        if own.stage not in Offering.ENDED:
            columns["strike"] = Button(_("Strike out"), "tender-strike", when=lambda each: not each.awarded)
        more = ("lot", "round", "minimum") if own.is_martillo else ("rival_price", "paid_in_kind")
        columns |= {name: Figure() for name in more}
        return Panel(
            _("Called out"),
            table=table_of(
                tenders, Tender, "at", "role", "member", "holder", "quantity", "price", *more, "awarded", **columns
            ),
        )

    def context(self) -> dict[str, Any]:
        return super().context() | {"refresh": 10 * (self.record.stage in services.ROLES)}


class LotsField(LineField):
    def to_python(self, value: Any) -> Any:
        parts = [
            re.fullmatch(r"([0-9]{1,13})(\*?)", each.strip())
            for each in super().to_python(value).split(";")
            if each.strip()
        ]
        if None in parts:
            raise forms.ValidationError(self.help_text)
        return [(int(each[1]), bool(each[2])) for each in parts if each]


class AnnounceForm(Form):
    mnemonic = LineField(label=_("Security"), max_length=20)
    member = forms.ChoiceField(label=_("Through member"), choices=member_choices)


class AnnounceTakeover(UseCaseForm):
    access, title, cancel_url = OPERATIONS, _("Announce a takeover bid"), "offerings"
    paid_with = LineField(
        label=_("Paid with"), max_length=20, required=False, help_text=_("A listed share. Empty for cash.")
    )
    form_class = form_of(Offering, *COMMON, *TAKEOVER, base=AnnounceForm, paid_with=paid_with)

    def perform(self, data: dict[str, Any]) -> str:
        kind = Offering.Kind.OPI if data["paid_with"] else Offering.Kind.OPA
        return announce_offering(by=self.actor, kind=kind, **data).get_absolute_url()


class AnnounceMartillo(UseCaseForm):
    access, title, cancel_url = OPERATIONS, _("Announce a martillo"), "offerings"
    lots = LotsField(
        label=_("Lots"), required=False, help_text=_("Shares, with * for all or none: 600000*; 400000. Empty for one.")
    )
    form_class = form_of(Offering, *COMMON, *MARTILLO, base=AnnounceForm, lots=lots)

    def perform(self, data: dict[str, Any]) -> str:
        return announce_offering(by=self.actor, kind=Offering.Kind.MARTILLO, **data).get_absolute_url()


class Step(RecordAction[Offering]):
    access, model, argument = OPERATIONS, Offering, "offering"


class Call(Step):
    access, title, use_case = Access.only(Faculty.OPERATIONS, Faculty.TRADE), _("Enter a tender"), services.tender
    form_class = form_of(
        Tender,
        *("member", "holder", "quantity", "minimum", "price", "rival", "rival_price", "waives_cash", "excluded"),
        base=RequestForm,
        member=forms.ChoiceField(label=_("Member"), choices=member_choices),
        seen=forms.CharField(widget=forms.HiddenInput, required=False),
        price=NumberField(label=_("Price, if it was bid up"), required=False),
        rival=LineField(label=_("Rival bidder's code"), max_length=3, required=False),
    )

    def initial(self) -> dict[str, Any]:
        return {"seen": services.step_of(self.record)}

    def panels(self) -> Iterable[Panel]:
        own = self.record
        facts = [(_("State"), own.get_stage_display()), (_("Price"), shown(own.price_in(own.round)))]
        title = _("Lot {lot}, round {round}").format(lot=own.lot, round=own.round)
        yield Panel(title if own.stage == Stage.BIDDING else "", facts=facts)

    def adjust(self, form: Form) -> None:
        role, staff = services.ROLES.get(Stage(self.record.stage)), self.actor.member_id is None
        accepting, bidding = role == Role.ACCEPTANCE, role == Role.BID
        asked = {
            "member": staff,
            "minimum": bidding,
            "price": staff and (accepting or bidding),
            "waives_cash": self.record.paid_with_id,
        }
        asked |= {"rival": staff and accepting, "rival_price": staff and accepting, "excluded": accepting or bidding}
        for name in (name for name, wanted in asked.items() if not wanted):
            del form.fields[name]


class RecordNotice(Step):
    title, use_case, form_class = _("Record a notice"), services.record_notice, form_of(Notice, "day", "medium")


class RecordGuarantee(Step):
    title, use_case, form_class = _("Record the guarantee"), services.record_guarantee, form_of(Offering, "guarantee")
    lead = _("State the total received so far. It replaces the amount on record.")

    def initial(self) -> dict[str, Any]:
        return {"guarantee": self.record.guarantee}


class Revoke(Step):
    title, submit, use_case, form_class = _("Revoke"), _("Revoke"), services.revoke, form_of(None)
    lead = _("The exchange's fee is still due.")


class AwardTakeover(Step):
    title, submit, use_case = _("Close and award"), _("Close and award"), takeovers.award
    form_class = form_of(
        None, below_minimum=forms.BooleanField(label=_("The bidder takes less than its minimum"), required=False)
    )


class Release(RecordAction[Tender]):
    access, model, title, form_class = OPERATIONS, Tender, _("Release the minimum"), form_of(None)
    use_case, argument = martillos.release_minimum, "tender"


class Strike(RecordAction[Tender]):
    access, model, title, submit = OPERATIONS, Tender, _("Strike out"), _("Strike out")
    form_class, use_case, argument = reason_form(), services.strike_out, "tender"


class Next(Command, ModelScreen[Offering]):
    access, model = OPERATIONS, Offering

    def perform(self) -> None:
        martillos.go_on(by=self.actor, offering=self.record, seen=self.request.POST.get("seen", ""))


def minutes_of(offering: Offering) -> bytes:
    """They name firms, and no client (RES 3.2.3.13)."""
    shares, value = services.result_of(offering)
    parts = {
        "tenders": Tender.recorded.filter(offering=offering).select_related("member"),
        "awards": offering.awards.select_related("trade__buyer", "trade__seller"),
    }
    totals = {"shares": shares, "value": value, "average": rounded(value / shares) if shares else None}
    return pdf.render("offerings/minutes.html", {"offering": offering, **parts, **totals})


class Minutes(ModelScreen[Offering]):
    access, model = Access(OVERSEERS), Offering

    def records(self) -> Any:
        return Offering.objects.exclude(minutes=None)

    def get(self, *_args: Any, **_kwargs: Any) -> HttpResponse:
        return download(minutes_of(self.record), f"acta-{self.record.minutes}.pdf", "application/pdf", inline=True)


urlpatterns = [
    path("offers/", Offerings.as_view(), name="offerings"),
    path("offers/takeover/", AnnounceTakeover.as_view(), name="takeover-add"),
    path("offers/martillo/", AnnounceMartillo.as_view(), name="martillo-add"),
    path("offers/<int:key>/", Console.as_view(), name="offering"),
    *(
        path(f"offers/<int:key>/{name}/", screen.as_view(), name=f"offering-{name}")
        for name, screen in {
            "tender": Call,
            "notice": RecordNotice,
            "guarantee": RecordGuarantee,
            "revoke": Revoke,
            "award": AwardTakeover,
            "next": Next,
            "minutes": Minutes,
        }.items()
    ),
    path("offers/tenders/<int:key>/strike/", Strike.as_view(), name="tender-strike"),
    path("offers/tenders/<int:key>/release/", Release.as_view(), name="tender-release"),
]
