from collections.abc import Iterable
from typing import Any, ClassVar

from django import forms
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.fx import positions, requests, services
from brokers.fx.models import OF_A_PARTY, TERMS, Deal, Dealer, OwnPosition, Party
from exchange.core import audit, clock, formats
from exchange.core.access import EVERYONE, FIRM_DATA, Access, Faculty
from exchange.core.calendar import month_of
from exchange.core.screens.declare import RecordAction, UseCaseForm, form_of, table_class, table_of
from exchange.core.screens.filters import Day
from exchange.core.screens.forms import DateField, Form, LineField
from exchange.core.screens.tables import Button, Column, Figure, Money, Shown, Table
from exchange.core.screens.views import Action, DetailScreen, ListScreen, ModelScreen, Panel, url
from exchange.core.workings import explain
from exchange.members.models import Member, Operator
from exchange.members.views import member_filter
from exchange.trades.models import Direction
from exchange.workflow.attribution import with_requests
from exchange.workflow.models import Request
from exchange.workflow.request_pages import FilingScreen, RequestForm

DEALERS = Access.only(*services.DEALING)
BOARD = ("market", "origin", "currency", "dollars", "rate", "pesos")


class SummaryTable(Table):
    market = Column(verbose_name=_("Market"))
    usd = Figure(verbose_name=_("Dollars"))
    cop = Money(verbose_name=_("Pesos"))
    low = Money(verbose_name=_("Lowest"))
    mean = Money(verbose_name=_("Mean"))
    high = Money(verbose_name=_("Highest"))
    close = Money(verbose_name=_("Last"))

    def render_market(self, value: str) -> str:
        return str(Deal.Market(value).label)


class Board(ListScreen[Deal]):
    """The whole market's, without its firms. A firm can open its own."""

    access = Access(EVERYONE)
    title = _("Currencies")
    model = Deal
    add_url = "deal-add"
    table = table_class(
        Deal,
        "id",
        "registered_at",
        *BOARD,
        "annulled_at",
        id=Column(verbose_name=_("Number")),
        dollars=Figure(),
        is_confirmed=Shown(verbose_name=_("In the summary"), orderable=False),
        page=Button(_("Open"), "deal", when=lambda deal: deal.is_own),
    )
    filters = {"date": Day("day", label=_("Date"), required=True)}
    empty = _("No trade is registered on this day.")

    def defaults(self) -> dict[str, str]:
        return {"date": str(clock.today())}

    def records(self) -> QuerySet[Deal]:
        return Deal.objects.annotate(
            is_own=Exists(Deal.visible_to(self.actor).filter(pk=OuterRef("pk"))),
            is_confirmed=Exists(Deal.confirmed().filter(pk=OuterRef("pk"))),
        )

    def actions(self) -> Iterable[Action]:
        yield Action(_("Authorised firms"), url("dealers"))
        yield Action(_("Own position"), url("own-positions"))
        yield from super().actions()

    def panels(self) -> Iterable[Panel]:
        if rows := services.summary(self.day):
            yield Panel(_("Summary"), table=SummaryTable(rows, orderable=False))


class DealPage(DetailScreen[Deal]):
    access = FIRM_DATA
    model = Deal
    facts = ("member", "seller", "done_at", "registered_at", "late", *BOARD, "settlement_date", "annulled_at")

    def changes(self) -> list[audit.Change]:
        changes = audit.history(self.record)
        for party in Party.visible_to(self.actor).filter(deal=self.record):
            changes += audit.history(party)
        return with_requests(changes, self.actor, str(self.record))

    def actions(self) -> Iterable[Action]:
        deal = self.record
        if deal.annulled_at:
            return
        if deal.seller_id == self.actor.member_id and deal.parties.count() < 2:
            yield Action(_("Name the seller"), url("deal-complete", deal.pk), primary=True)
        yield Action(_("Ask for a correction"), url("deal-correct", deal.pk))
        yield Action(_("Ask for annulment"), url("deal-annul", deal.pk))

    def panels(self) -> Iterable[Panel]:
        yield from super().panels()
        parties = Party.visible_to(self.actor).filter(deal=self.record)
        holder = Column(default=_("Own account"))
        correct = Button(_("Correct"), "deal-party-correct", when=lambda party: not party.deal.annulled_at)
        table = table_of(parties, Party, "direction", *OF_A_PARTY, holder=holder, correct=correct)
        yield Panel(_("Parties"), table=table)


class DealForm(RequestForm):
    model = Deal
    borrowed = ("done_at", "dollars", "rate", "market", "origin", "currency", "settlement_date", "seller")
    seller = LineField(
        label=_("Selling firm's code"),
        max_length=3,
        required=False,
        help_text=_("Only another member. It then names its own side."),
    )
    settlement_date = DateField(label=_("Settlement date"), required=False)
    headings = {"buy_holder": _("Buyer"), "sell_holder": _("Seller")}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for side in Direction.values:
            party_form = form_of(Party, *OF_A_PARTY)(actor=self.actor)
            for name, field in party_form.fields.items():
                self.fields[f"{side}_{name}"] = field
        self.fields["sell_numeral"].required = False

    def clean(self) -> None:
        if not self.cleaned_data.get("seller"):
            return
        for name in OF_A_PARTY:
            field = self[f"sell_{name}"]
            if self.cleaned_data.get(field.name) not in (None, "", field.initial):
                cause = _("The selling firm names its own side. Leave this as it was, or remove that firm's code.")
                self.add_error(field.name, cause)


class Register(UseCaseForm):
    access = DEALERS
    title = _("Register a currency trade")
    cancel_url = "deals"
    use_case = services.register_deal
    form_class = DealForm

    def initial(self) -> dict[str, Any]:
        return {"done_at": clock.now().replace(microsecond=0)}


class Complete(RecordAction[Deal]):
    access = DEALERS
    model = Deal
    title = _("Name the seller")
    form_class = form_of(Party, *OF_A_PARTY)
    use_case = services.complete_deal
    argument = "deal"


class SignedForm(RequestForm):
    reason = LineField(label=_("Reason"), max_length=500)
    signed_by = LineField(label=_("Legal representative who decided"), max_length=200)


def without_unchanged(data: dict[str, Any], record: Deal | Party, names: Iterable[str]) -> dict[str, Any]:
    """A request that restated the untouched fields would undo any correction approved while it waits."""
    unchanged = {name for name in names if data[name] == getattr(record, name)}
    return {name: value for name, value in data.items() if name not in unchanged}


class AskAnnulment(FilingScreen, ModelScreen[Deal]):
    access = DEALERS
    model = Deal
    title = requests.Annulment.title
    form_class = form_of(None, base=SignedForm)
    kind: ClassVar[type[requests.Correction]] = requests.Annulment

    def file(self, data: dict[str, Any], key: str) -> Request:
        return requests.ask_about(by=self.actor, kind=self.kind, deal=self.record, key=key, **data)


class AskCorrection(AskAnnulment):
    title = requests.Correction.title
    kind = requests.Correction
    form_class = form_of(Deal, *TERMS, base=SignedForm)

    def initial(self) -> dict[str, Any]:
        return forms.model_to_dict(self.record, TERMS)

    def file(self, data: dict[str, Any], key: str) -> Request:
        return super().file(without_unchanged(data, self.record, TERMS), key)


class AskPartyCorrection(FilingScreen, ModelScreen[Party]):
    access = DEALERS
    model = Party
    title = requests.PartyCorrection.title
    form_class = form_of(Party, *OF_A_PARTY, base=SignedForm)

    def initial(self) -> dict[str, Any]:
        return forms.model_to_dict(self.record, OF_A_PARTY)

    def file(self, data: dict[str, Any], key: str) -> Request:
        stated = without_unchanged(data, self.record, OF_A_PARTY)
        return requests.ask_about_party(by=self.actor, party=self.record, key=key, **stated)


class Dealers(ListScreen[Dealer]):
    access = Access(EVERYONE)
    title = _("Authorised firms")
    model = Dealer
    related = ("member",)
    table = table_class(
        Dealer,
        "firm",
        "since",
        "representative",
        "traders",
        "accounts",
        firm=Column(accessor="member", verbose_name=_("Member")),
        traders=Shown(),
        suspended=Shown(verbose_name=_("Suspended"), orderable=False),
    )

    def hidden(self) -> tuple[str, ...]:
        return () if self.actor.sees_every_firm else ("accounts", "traders")  # a trader's code is half of a sign-in

    def actions(self) -> Iterable[Action]:
        yield Action(_("Apply, or change the firm's entry"), url("dealer-apply"), primary=True)


class Apply(FilingScreen):
    access = Access.only(Faculty.ADMINISTER)
    title = requests.Enrolment.title
    lead = _("Without a legal representative, the firm's entry is suspended.")
    traders = forms.MultipleChoiceField(label=_("Traders"), required=False, widget=forms.CheckboxSelectMultiple)
    form_class = form_of(Dealer, "representative", "accounts", "traders", base=RequestForm, traders=traders)

    def initial(self) -> dict[str, Any]:
        entry = (
            Dealer.objects.filter(member=self.actor.member_id).values("representative", "accounts", "traders").first()
        )
        return dict(entry or {})

    def adjust(self, form: Form) -> None:
        able = Operator.visible_to(self.actor).filter(retired=False, faculties__overlap=list(services.DEALING))
        form.fields["traders"].choices = [(trader.code, str(trader)) for trader in able]  # type: ignore[attr-defined]

    def file(self, data: dict[str, Any], key: str) -> Request:
        return requests.ask_enrolment(by=self.actor, key=key, **data)


class PenaltyTable(Table):
    member = Column(verbose_name=_("Member"))
    excess = Money(verbose_name=_("The month's excesses, in dollars"))
    penalty = Money(verbose_name=_("Penalty, in dollars"))


class Positions(ListScreen[OwnPosition]):
    access = FIRM_DATA
    title = _("Own position")
    model = OwnPosition
    related = ("member",)
    add_url = "own-position-add"
    table = table_class(OwnPosition, "day", "member", "equity", "total", "excess", "spot", "spot_excess")
    filters = {
        "date": Day(label=_("Month"), method=lambda reports, _name, day: reports.filter(day__range=month_of(day))),
        "member": member_filter(),
    }

    def panels(self) -> Iterable[Panel]:
        firms = Member.objects.filter(pk__in=self.records().values("member"))
        rows = []
        for firm in firms:
            excess, penalty = positions.penalty(firm.pk, self.day)
            rows.append({"member": firm, "excess": excess, "penalty": penalty})
        yield Panel(f"{self.day:%Y-%m}", table=PenaltyTable(rows, orderable=False))
        if self.actor.sees_every_firm:
            return
        if latest := self.records().first():
            explanation = explain(_("Equity in dollars"), formats.money(latest.equity), latest.working)
            yield Panel("", template="screens/explanations.html", data=[explanation])


class ReportPosition(UseCaseForm):
    access = DEALERS
    title = _("Report today's position")
    cancel_url = "own-positions"
    use_case = positions.report_position
    lead = _("In dollars, and negative if short.")
    form_class = form_of(OwnPosition, "total", "spot")


urlpatterns = [
    path("currencies/", Board.as_view(), name="deals"),
    path("currencies/add/", Register.as_view(), name="deal-add"),
    path("currencies/<int:key>/", DealPage.as_view(), name="deal"),
    path("currencies/<int:key>/complete/", Complete.as_view(), name="deal-complete"),
    path("currencies/<int:key>/correct/", AskCorrection.as_view(), name="deal-correct"),
    path("currencies/<int:key>/annul/", AskAnnulment.as_view(), name="deal-annul"),
    path("currencies/parties/<int:key>/correct/", AskPartyCorrection.as_view(), name="deal-party-correct"),
    path("currencies/firms/", Dealers.as_view(), name="dealers"),
    path("currencies/firms/apply/", Apply.as_view(), name="dealer-apply"),
    path("currencies/position/", Positions.as_view(), name="own-positions"),
    path("currencies/position/add/", ReportPosition.as_view(), name="own-position-add"),
]
