"""The screens of primary auctions: calling one, answering it and awarding it."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import EVERYONE, FIRM_DATA, Access
from exchange.core.screens.declare import RecordAction, UseCaseForm, form_of, table_class, table_of
from exchange.core.screens.display import NOTHING
from exchange.core.screens.forms import LineField
from exchange.core.screens.tables import Button, Column
from exchange.core.screens.views import Action, Command, DetailScreen, ListScreen, ModelScreen, Panel, url
from exchange.members.views import member_choices
from exchange.trading import auctions
from exchange.trading.models import Answer, Auction
from exchange.trading.views import TRADERS
from exchange.workflow.request_pages import RequestForm

TERMS = ("kind", "security", "quantity", "days", "coupon_months", "partial", "opens_at", "closes_at", "award_by")


class Caller(Column):
    def render(self, value: Any, record: Any = None) -> Any:
        return value if record.named else NOTHING


class Auctions(ListScreen[Auction]):
    """The market sees the general terms of every auction (MEC 2.2.4.1.4)."""

    access = Access(EVERYONE)
    title = _("Primary auctions")
    model = Auction
    add_url = "auction-call"
    related = ("member",)
    table = table_class(
        Auction,
        *("id", "kind", "quantity", "opens_at", "closes_at", "award_by", "closed"),
        id=Column(verbose_name=_("Number")),
        caller=Caller(accessor="member", verbose_name=_("Called by"), orderable=False),
        page=Button(_("Open"), "auction", when=lambda auction: auction.is_open_to),
    )

    def records(self) -> QuerySet[Auction]:
        visible = Auction.visible_to(self.actor).filter(pk=OuterRef("pk"))
        return Auction.objects.annotate(is_open_to=Exists(visible))


class AuctionPage(DetailScreen[Auction]):
    access = FIRM_DATA
    model = Auction

    def actions(self) -> Iterable[Action]:
        auction = self.record
        now = clock.now()
        if self.actor.member_id in auction.invited and auction.opens_at <= now < auction.closes_at:
            yield Action(_("Answer"), url("auction-answer", auction.pk), primary=True)
        if self.is_awarding():
            yield Action(_("Award the rest and close"), url("auction-close", auction.pk), primary=True, post={})

    def is_awarding(self) -> bool:
        return (
            self.record.member_id == self.actor.member_id
            and not self.record.closed
            and self.record.closes_at <= clock.now()
        )

    def panels(self) -> Iterable[Panel]:
        auction = self.record
        awarding = self.is_awarding()
        sees_reserve = not auction.blind or auction.member_id == self.actor.member_id
        reserve = (_("Worst rate %"), formats.number(auction.reserve) if sees_reserve else _("Blind"))
        yield Panel("", facts=[*self.facts_of(auction, "member", *TERMS), reserve])
        buttons = {
            "award": Button(_("Award"), "answer-award", when=lambda _answer: awarding),
            "change": Button(_("Edit"), "answer-change", when=lambda _answer: clock.now() < auction.closes_at),
        }
        answers = Answer.visible_to(self.actor).filter(auction=auction)
        trade = Column(verbose_name=_("Trade"), linkify=True)
        table = table_of(
            answers, Answer, "at", "member", "quantity", "rate", "awarded", "trade", trade=trade, **buttons
        )
        yield Panel(_("Answers"), text=_("Answers are sealed until they close."), table=table)

    def context(self) -> dict[str, Any]:
        return super().context() | {"refresh": 10}


class Call(UseCaseForm):
    access = TRADERS
    title = _("Call an auction")
    cancel_url = "auctions"
    use_case = auctions.call_auction
    lead = _("It is firm once called. Each rate awarded becomes a new series of the security, issued today at par.")
    form_class = form_of(
        Auction,
        *("kind", "mnemonic", "quantity", "reserve", "days", "coupon_months", "opens_at", "closes_at", "award_by"),
        *("partial", "blind", "named", "invited"),
        base=RequestForm,
        mnemonic=LineField(label=_("Security"), max_length=20),
        invited=forms.MultipleChoiceField(
            label=_("Invited firms"), choices=member_choices, widget=forms.CheckboxSelectMultiple
        ),
    )


class Reply(RecordAction[Auction]):
    access = TRADERS
    model = Auction
    title = _("Answer")
    form_class = form_of(Answer, "quantity", "rate", base=RequestForm)
    use_case = auctions.answer_auction
    argument = "auction"


class Change(RecordAction[Answer]):
    access = TRADERS
    model = Answer
    title = _("Edit")
    form_class = Reply.form_class

    def initial(self) -> dict[str, Any]:
        return {"quantity": self.record.quantity, "rate": self.record.rate}

    def perform(self, data: dict[str, Any]) -> str:
        answer = auctions.answer_auction(by=self.actor, auction=self.record.auction, replaces=self.record, **data)
        return answer.get_absolute_url()


class Award(RecordAction[Answer]):
    access = TRADERS
    model = Answer
    title = _("Award")
    use_case = auctions.award_by_hand
    argument = "answer"
    form_class = form_of(
        None, tenths=forms.IntegerField(label=_("Tenths of the answer"), min_value=0, max_value=10, initial=10)
    )


class Close(Command, ModelScreen[Auction]):
    access = TRADERS
    model = Auction

    def perform(self) -> None:
        auctions.close_auction(by=self.actor, auction=self.record)


urlpatterns = [
    path("trading/auctions/", Auctions.as_view(), name="auctions"),
    path("trading/auctions/call/", Call.as_view(), name="auction-call"),
    path("trading/auctions/<int:key>/", AuctionPage.as_view(), name="auction"),
    path("trading/auctions/<int:key>/answer/", Reply.as_view(), name="auction-answer"),
    path("trading/auctions/<int:key>/close/", Close.as_view(), name="auction-close"),
    path("trading/answers/<int:key>/", Change.as_view(), name="answer-change"),
    path("trading/answers/<int:key>/award/", Award.as_view(), name="answer-award"),
]
