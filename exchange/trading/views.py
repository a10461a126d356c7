"""The trader's screen."""

from collections.abc import Iterable
from datetime import datetime
from itertools import zip_longest
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.db.models import Model, QuerySet
from django.db.models.functions import Coalesce
from django.urls import path
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock, formats
from exchange.core.access import EVERYONE, Access, Faculty
from exchange.core.refusals import Refusal
from exchange.core.screens.declare import RecordAction, form_of
from exchange.core.screens.display import badge
from exchange.core.screens.forms import DateField, Form, LineField, NumberField
from exchange.core.screens.tables import Button, Column, Figure, State, Table
from exchange.core.screens.views import Action, FormScreen, Panel, url
from exchange.listings.models import Security
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trading import bands, market, offers
from exchange.trading.models import Book, Offer
from exchange.trading.ticket import Intent, OfferEntry
from exchange.workflow.request_pages import RequestForm

TRADERS = Access.only(Faculty.TRADE)
DEPTH = 10
M = TypeVar("M", bound=Model)
EITHER_QUOTE = _("Price or rate")
REPO_QUOTE = _("Repo rate %")


def quote_label(security: Security, kind: str = Trade.Kind.SPOT) -> StrOrPromise:
    """What the figure in an offer means, so that nobody types a price where a yield is read."""
    if kind == Trade.Kind.REPO:
        return REPO_QUOTE
    if security.is_share:
        return _("Price in pesos")
    return _("Yield %") if offers.is_quoted_by_yield(security) else _("Price, % of nominal")


class Ticket(RequestForm):
    side = forms.ChoiceField(label=_("Side"), choices=Intent.choices)
    mnemonic = LineField(
        label=_("Security"),
        max_length=20,
        widget=forms.TextInput({"list": "securities", "data-key": "n", "autocomplete": "off"}),
    )
    quantity = NumberField(label=_("Quantity"))
    quote = NumberField(label=EITHER_QUOTE)
    days = forms.IntegerField(label=_("Open days to settle"), required=False, min_value=0, max_value=99)
    kind = forms.ChoiceField(label=_("Kind"), choices=Trade.Kind.choices[:3])  # spot, term and repo
    until = DateField(label=_("Maturity or repurchase"), required=False)
    instruction = forms.ChoiceField(label=_("Instruction"), choices=Offer.Instruction.choices)
    visible = NumberField(label=_("Visible quantity"), required=False)
    ask = NumberField(label=_("Selling side of a quote"), required=False)
    good_until = DateField(label=_("Good until"), required=False)
    declared = LineField(label=_("Client"), max_length=200, required=False)
    agreement = forms.IntegerField(label=_("Filing number (EXC)"), required=False, min_value=1, max_value=2**62)
    standing = forms.BooleanField(label=_("Standing"), required=False)
    odd_lot = forms.BooleanField(label=_("Odd lot"), required=False)
    divisible = forms.BooleanField(label=_("Divisible"), required=False)
    excluded = forms.BooleanField(label=_("Interfere in an EXC"), required=False)
    replaces = forms.IntegerField(required=False, widget=forms.HiddenInput, min_value=1, max_value=2**62)
    headings = {"kind": _("More conditions")}


class BookTable(Table):
    book = Column(
        accessor="pk",
        verbose_name=_("Book"),
        linkify=lambda record: url("trading", book=record.pk),
        attrs={"td": {"class": "whole"}},
    )
    bid_size = Figure(verbose_name=_("Quantity"))
    bid = Figure(verbose_name=_("Buy"), places=2)
    ask = Figure(verbose_name=_("Sell"), places=2)
    ask_size = Figure(verbose_name=_("Quantity"))

    def render_book(self, record: Book) -> str:
        return format_html("{} {}", record, badge(_("In auction"), "wait") if record.state else "")


class LotTable(Table):
    book = Column(verbose_name=_("Book"))
    left = Figure(verbose_name=_("Quantity"))
    provisional = Figure(verbose_name=_("Price or rate"), places=2)
    state = Column(verbose_name=_("State"))
    bid = Button(_("Bid"), "offer-bid", when=lambda lot: True)

    def render_state(self, record: Any) -> str:
        if record.lot:
            state = _("Your firm leads") if record.leads else _("In auction")
            return badge(f"{state} · {formats.hour(record.due)}", "wait")
        if record.matures and clock.now() < record.matures:
            return badge(_("Maturing"), "quiet")
        return badge(_("Live"), "info")


class Hour(Column):
    def render(self, value: datetime) -> str:
        return f"{timezone.localtime(value):%H:%M:%S}"


class OfferTable(Table):
    entered_at = Hour(verbose_name=_("Entered"))
    book = Column(verbose_name=_("Book"), attrs={"td": {"class": "whole"}})
    side = Column()
    left = Figure(verbose_name=_("Left"))
    quote = Figure(verbose_name=_("Price or rate"), places=2)
    state = State()
    change = Column(accessor="pk", verbose_name="", attrs={"td": {"class": "whole"}})

    def render_change(self, record: Offer) -> str:
        if record.state != Offer.State.LIVE or record.lot:
            return ""
        links = ((url("trading", replaces=record.pk), _("Edit")), (url("offer-withdraw", record.pk), _("Withdraw")))
        return format_html_join(" · ", '<a href="{}">{}</a>', links)


class TapeTable(Table):
    traded_at = Hour(verbose_name=_("Time"))
    security = Column(verbose_name=_("Security"))
    quantity = Figure(verbose_name=_("Quantity"))
    price = Figure(verbose_name=_("Price"), places=2)
    rate = Figure(
        verbose_name=_("Rate %"), places=3, attrs={"th": {"class": "figure whole"}, "td": {"class": "figure"}}
    )
    kind = Column(verbose_name=_("Kind"), attrs={"td": {"class": "clip whole"}})

    def render_kind(self, value: str, record: Trade) -> str:
        if record.annulled_at:
            return str(_("Annulled"))
        return "EXC" if record.excluded else value


def _initial_for_change(offer: Offer) -> dict[str, Any]:
    """The ticket's fields that would enter what is left of this offer again."""
    initial = {
        "side": offer.side,
        "quantity": offer.left,
        "quote": offer.quote,
        "replaces": offer.pk,
        "declared": offer.declared,
        "agreement": offer.agreement_id,
    }
    if offer.book.mechanism == Book.Mechanism.SERIAL:
        return initial | {"side": Intent.AUCTION, "divisible": offer.visible is not None}
    if twin := Offer.objects.filter(pk=offer.twin or 0).first():
        if offer.side == Intent.BUY:
            return initial | {"side": Intent.QUOTE, "quote": offer.quote, "ask": twin.quote}
        return initial | {"side": Intent.QUOTE, "quote": twin.quote, "ask": offer.quote}
    last_day = timezone.localdate(offer.due) if offer.due else None
    return initial | {
        "visible": min(offer.visible, offer.left) if offer.visible else offer.visible,
        "standing": last_day is None,
        "good_until": last_day if last_day and last_day > clock.today() else None,
    }


def _band_in_words(security: Security) -> str:
    try:
        band = bands.band_of(security, clock.now(), Rulebook())
    except Refusal:  # the share has no base price
        return ""
    text = _("Base price {base}; limits {low} to {high}.") if band.low else _("Base price {base}; no limits.")
    return text.format(
        base=formats.number(band.base or 0), low=formats.number(band.low or 0), high=formats.number(band.high or 0)
    )


class Desk(FormScreen):
    """The order ticket, beside the best offers, one book's depth, the firm's own offers and the tape."""

    access = Access(EVERYONE, TRADERS.write)
    title = _("Trading")
    template_name = "trading/desk.html"
    form_class = Ticket

    def _chosen(self, name: str, records: QuerySet[M]) -> M | None:
        """The record whose id the address gives under this name."""
        value = self.request.GET.get(name, "")
        could_be_an_id = value.isdecimal() and len(value) < 19
        return records.filter(pk=value).first() if could_be_an_id else None

    def initial(self) -> dict[str, Any]:
        offer = self._chosen("replaces", Offer.visible_to(self.actor))
        order_book = offer.book if offer else self._chosen("book", Book.objects.all())
        if order_book is None:
            return {}
        initial = {
            "mnemonic": order_book.security.mnemonic,
            "kind": order_book.kind,
            "days": order_book.days or None,
            "until": order_book.until,
        }
        if "entered" not in self.request.GET:  # the next offer does not inherit these from the one just entered
            initial["odd_lot"] = order_book.lot == Book.Lot.ODD
            initial["excluded"] = order_book.lot == Book.Lot.AGREED
        if offer:
            initial.update(_initial_for_change(offer))
        return initial

    def adjust(self, form: Form) -> None:
        """`ticket.js` does the same while the user types."""
        mnemonic = str(form["mnemonic"].value() or "").replace("\x00", "")
        if security := Security.objects.filter(mnemonic=mnemonic.strip().upper()).first():
            form.fields["quote"].label = quote_label(security, form["kind"].value())

    def actions(self) -> Iterable[Action]:
        yield Action(_("Primary auctions"), url("auctions"))
        yield Action(_("Pre-agreed trades"), url("agreements"))
        yield Action(_("Suspensions"), url("suspensions"))

    def perform(self, data: dict[str, Any]) -> str:
        typed = data | {"mnemonic": data["mnemonic"].upper()}
        placed = offers.enter_offer(by=self.actor, entry=OfferEntry(**typed))
        for offer in placed:
            messages.success(self.request, f"{offer} · {offer.get_state_display()}")
        return url("trading", book=placed[0].book_id, entered=1)

    def panels(self) -> Iterable[Panel]:
        best = list(market.books()[:60])
        yield Panel(_("Best offers"), table=BookTable(best, empty_text=_("No offer is live."), orderable=False))
        if order_book := self._chosen("book", Book.objects.exclude(mechanism=Book.Mechanism.SERIAL)):
            yield self.depth(order_book)
        if self.actor.can(Faculty.TRADE):
            own = Offer.visible_to(self.actor).select_related("book__security")
            ended = own.filter(entered_at__date=clock.today()).exclude(state=Offer.State.LIVE)
            rows = [*own.filter(state=Offer.State.LIVE)[:500], *ended[:20]]
            yield Panel(_("The firm's offers"), table=OfferTable(rows, orderable=False))
        tape = market.tape(clock.today()).annotate(rate=Coalesce("repo_rate", "yield_rate"))
        yield Panel(_("Tape"), table=TapeTable(list(tape[:30]), orderable=False))
        if lots := list(market.lots(self.actor)[:200]):
            yield Panel(_("Serial auction"), table=LotTable(lots, orderable=False))

    def depth(self, book: Book) -> Panel:
        bids = market.levels(book, "buy")[:DEPTH]
        asks = market.levels(book, "sell")[:DEPTH]
        no_level: dict[str, Any] = {}
        rows = [
            {"bid": bid.get("quote"), "bid_size": bid.get("size"), "ask": ask.get("quote"), "ask_size": ask.get("size")}
            for bid, ask in zip_longest(bids, asks, fillvalue=no_level)
        ]
        suspension = bands.suspension_of(book.security, clock.now())
        text = _band_in_words(book.security) if book.mechanism == Book.Mechanism.SHARES else ""
        table = BookTable(rows, exclude=("book",), orderable=False, empty_text=_("No offer is live."))
        return Panel(_("Depth of {book}").format(book=book), text=text, warning=str(suspension or ""), table=table)

    def context(self) -> dict[str, Any]:
        shows_ticket = self.actor.can(Faculty.TRADE) and "X-Refresh" not in self.request.headers
        if not shows_ticket:
            return {"refresh": 2}
        securities = Security.objects.exclude(maturity_date__lte=clock.today())
        return {
            "form": self.form,
            "securities": [(security.mnemonic, quote_label(security)) for security in securities],
            "either_quote": EITHER_QUOTE,
            "repo_quote": REPO_QUOTE,
            "refresh": 2,
        }


class Withdraw(RecordAction[Offer]):
    access = TRADERS
    model = Offer
    title = _("Withdraw")
    submit = _("Withdraw")
    form_class = form_of(None)
    use_case = offers.withdraw_offer
    argument = "offer"

    def home_url(self) -> str:
        return url("trading", book=self.record.book_id)


class Bid(FormScreen):
    access = TRADERS
    title = _("Bid")
    submit = _("Bid")
    cancel_url = "trading"
    lead = _("A bid is firm. The best one wins, and pays a step above the second best.")
    whole = NumberField(label=_("Quantity"), required=False, help_text=_("Empty bids for all of it."))
    form_class = form_of(None, base=RequestForm, quote=NumberField(label=EITHER_QUOTE), quantity=whole)

    def adjust(self, form: Form) -> None:
        if lot := market.lots(self.actor).filter(pk=self.kwargs["key"]).first():
            form.fields["quote"].label = quote_label(lot.book.security, lot.book.kind)

    def panels(self) -> Iterable[Panel]:
        lots = list(market.lots(self.actor).filter(pk=self.kwargs["key"]))
        yield Panel(
            "", table=LotTable(lots, exclude=("bid",), orderable=False, empty_text=_("That offer is no longer live."))
        )

    def perform(self, data: dict[str, Any]) -> str:
        offers.bid(by=self.actor, on=self.kwargs["key"], **data)
        return "trading"


urlpatterns = [
    path("trading/", Desk.as_view(), name="trading"),
    path("trading/<int:key>/withdraw/", Withdraw.as_view(), name="offer-withdraw"),
    path("trading/<int:key>/bid/", Bid.as_view(), name="offer-bid"),
]
