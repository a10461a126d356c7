"""Changes to how or when a trade settles. Each needs the other firm's consent before the cut-off."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, ClassVar

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.complementation.sides import locked
from exchange.core import clock, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.money import pesos
from exchange.core.refusals import Refusal
from exchange.listings.models import LOCAL_DEPOSITORIES, Depository, Distress
from exchange.rulebook.book import Rulebook
from exchange.trades.dated import LONGEST_SPOT
from exchange.trades.models import Trade
from exchange.trades.redemption import require_before_maturity
from exchange.workflow.figures import Reader, Reading, Subject
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.kinds import DutyKind, Item
from exchange.workflow.models import Request
from exchange.workflow.services import file_request
from settlement.delivery import dated, figures
from settlement.delivery.models import BY_DEPOSITORY, Delivery, Route, State
from settlement.delivery.services import require_in_time, reschedule, usual_route
from settlement.liquidation import books
from settlement.netting.bookings import require_not_closed, require_open_balance
from settlement.netting.figures import net_balance

CLERKS = frozenset({Faculty.COMPLEMENT})
OPERATIONS = frozenset({Faculty.OPERATIONS})
DIVIDEND_LETTER = DutyKind(
    "dividend-letter", _("The buyer's letter that it was paid the dividends"), "CU 3.6.15", CLERKS | OPERATIONS
)


def _asked_for(data: dict[str, Any]) -> str:
    """The new day or the new depository, if it is for either."""
    if "day" in data:
        return formats.day(data["day"])
    return str(Depository(data["depository"]).label) if "depository" in data else ""


class DeliveryChange(AuditedKind):
    """A request to change a delivery. Each kind alters it in `change`, which runs at filing and at approval."""

    askers = CLERKS | OPERATIONS
    consenters = CLERKS  # staff enter what a firm asks by telephone
    # It can name the `trade`, its `quantity`, `security` and `gross`, the day it is `due`, and the `new` day or place.
    sentence: ClassVar[StrOrPromise] = _("Changes the delivery of trade {trade}, {quantity} of {security} for ${gross}")

    def asks_consent(self, delivery: Delivery, asker_id: int, data: dict[str, Any]) -> bool:
        return True

    def recalculates(self, request: Request) -> bool:
        """Whether a second leg on another day is for another amount."""
        return True

    def applies_to(self, delivery: Delivery) -> bool:
        """Whether to offer it."""
        return delivery.route in BY_DEPOSITORY and not delivery.trade.is_repo_leg

    def delivery(self, request: Request) -> Delivery:
        return Delivery.objects.select_related("trade__security").get(pk=request.data["delivery"])

    def check(self, request: Request) -> None:
        delivery = self.delivery(request)
        rulebook = Rulebook()
        require_in_time(delivery, rulebook)
        if delivery.route == Route.CLEARED and not self.applies_to(delivery):
            raise Refusal("cleared", _("A cleared trade can only be settled early."), article="CRCC 4.4.4")
        if delivery.extended:
            raise Refusal("extended", _("A trade that has failed settles only as extended."), article="MEC 2.5.1.3")
        self.change(delivery, request.data, rulebook)

    def change(self, delivery: Delivery, data: dict[str, Any], book: Rulebook) -> None:
        """Alter the delivery without saving it, or refuse."""
        raise NotImplementedError

    def expires_at(self, request: Request) -> datetime:
        return self.delivery(request).cut_off(Rulebook())

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        facts: list[tuple[Any, Any]] = [(_("Trade"), self.delivery(request))]
        if "day" in request.data:
            facts.append((_("New date"), formats.day(request.data["day"])))
        return facts

    def concerns(self, request: Request) -> Trade:
        return self.delivery(request).trade

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        delivery = as_of.one(self.delivery(request))
        trade = as_of.one(delivery.trade)
        sentence = self.sentence.format(
            trade=trade,
            quantity=formats.number(trade.quantity),
            security=trade.security.mnemonic,
            gross=formats.money(trade.gross),
            due=formats.day(delivery.due),
            new=_asked_for(request.data),
        )
        return Subject(sentence, trade.gross, trade.security.mnemonic)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        return figures.of_delivery(self.delivery(request), as_of)

    def watch(self, request: Request) -> Reader:
        """It also reads both firms' nets, on the day that the trade leaves and on the one that it enters."""
        self._lock(request)
        delivery = self.delivery(request)
        calendar = Rulebook().calendar
        asked_day = date.fromisoformat(request.data["day"]) if "day" in request.data else delivery.due
        days = sorted({calendar.following(delivery.due), calendar.following(asked_day)})

        def read() -> Reading:
            yield from self.figures(request)
            for day in days:
                yield net_balance(delivery.buyer, day)
                yield net_balance(delivery.seller, day)

        return read

    def _lock(self, request: Request) -> None:
        locked(Trade.objects.filter(delivery=request.data["delivery"]))
        books.hold()

    def apply(self, request: Request, by: Actor) -> Delivery:
        self._lock(request)
        self.check(request)
        delivery = self.delivery(request)
        self.change(delivery, request.data, Rulebook())
        reschedule(delivery, recalculate=self.recalculates(request))
        return delivery

    def _refuse_repo_or_special(self, delivery: Delivery) -> None:
        if delivery.trade.is_repo_leg:
            raise Refusal(
                "repo", _("A repo settles only through the net balance, where it was agreed."), article="CU 3.6.8"
            )
        if delivery.route == Route.SPECIAL:
            raise Refusal("already-special", _("This trade already has a special settlement."), article="CU 3.8.1")


class NewDate(DeliveryChange):
    name = "new-date"
    title = _("Postponement or advance")
    article = "CU 3.6.11"
    sentence = _("Moves trade {trade}, {quantity} of {security} for ${gross}, from {due} to {new}")

    def applies_to(self, delivery: Delivery) -> bool:
        return delivery.trade.kind in (Trade.Kind.SPOT, Trade.Kind.REPURCHASE) and delivery.route != Route.CLEARED

    def change(self, delivery: Delivery, data: dict[str, Any], book: Rulebook) -> None:
        day = date.fromisoformat(data["day"])
        trade = delivery.trade
        book.require_open(day, "day")
        require_not_closed(day, "day")
        if trade.security.is_share:
            limit = book.ruling(dated.SHARE_POSTPONEMENT, trade.trade_date)
            counted_from = trade.settlement_date
        else:
            limit = book.ruling(LONGEST_SPOT, trade.trade_date)
            counted_from = trade.trade_date
        first = max(clock.today(), trade.security.issue_date or date.min)
        last = book.calendar.add(book.calendar.following(counted_from), limit.value)
        if trade.kind == trade.Kind.REPO:
            raise Refusal("repo", _("A repo's first leg keeps its date."), article="MEC 2.5.3.1.5")
        if trade.kind == trade.Kind.TERM:
            raise Refusal("term", _("A term trade is neither advanced nor postponed."), article="MEC 2.5.2.3.1")
        if trade.repo:  # a repurchase can only be advanced, and not to its repo's own day
            first = max(first, book.calendar.add(trade.repo.settlement_date, 1))
            last = delivery.due
        if not first <= day <= last or day == delivery.due:
            cause = _("Choose another day, from {first} to {last}.").format(
                first=formats.day(first), last=formats.day(last)
            )
            raise Refusal("bad-settlement-date", cause, article=limit.article, field="day")
        require_before_maturity(trade.security, day, field="day")
        delivery.due = day
        require_in_time(delivery, book)
        require_open_balance(day, "day")


class Recall(NewDate):
    """After its issuer's collapse, a repo's buyer needs nobody's consent to be repaid early."""

    name = "recall"
    title = _("Early repurchase after the issuer's collapse")
    article = "MEC 2.5.3.5.3"
    deciders = OPERATIONS
    notifies = True

    def asks_consent(self, delivery: Delivery, asker_id: int, data: dict[str, Any]) -> bool:
        return False

    def applies_to(self, delivery: Delivery) -> bool:
        distresses = delivery.trade.security.issuer.distresses.exclude(kind=Distress.Kind.IMPAIRED)
        return delivery.trade.repo_id is not None and any(distress.covers(clock.now()) for distress in distresses)

    def check(self, request: Request) -> None:
        delivery = self.delivery(request)
        if not self.applies_to(delivery) or request.member_id != delivery.seller_id:
            cause = _("Only a repo's buyer can demand this, and only after the issuer's collapse.")
            raise Refusal("no-recall", cause, article=self.article)
        super().check(request)

    def firms_concerned(self, request: Request) -> list[int | None]:
        return [request.member_id, self.delivery(request).buyer_id]


class Special(DeliveryChange):
    """The firms deliver and pay each other directly, and each confirms what it received."""

    name = "special"
    title = _("Special settlement")
    article = "CU 3.6.8"
    sentence = _("Has the firms settle trade {trade}, {quantity} of {security} for ${gross}, between themselves")

    def change(self, delivery: Delivery, data: dict[str, Any], book: Rulebook) -> None:
        self._refuse_repo_or_special(delivery)
        delivery.route = Route.SPECIAL


class NewDepository(DeliveryChange):
    name = "new-depository"
    title = _("Change of depository")
    article = "CU 3.6.12"
    sentence = _("Settles trade {trade}, {quantity} of {security} for ${gross}, at {new}")
    deciders = OPERATIONS

    def change(self, delivery: Delivery, data: dict[str, Any], book: Rulebook) -> None:
        self._refuse_repo_or_special(delivery)
        if delivery.trade.security.is_share:
            raise Refusal("bad-terms", _("Shares are always held at Deceval."), article="CU 3.3.1")
        if data["depository"] not in set(LOCAL_DEPOSITORIES) - {delivery.depository}:
            raise Refusal("bad-depository", _("Choose the other local depository."), field="depository")
        delivery.depository = data["depository"]
        delivery.route = usual_route(delivery.trade, delivery.depository, book)
        require_open_balance(book.calendar.following(delivery.due))

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return [*super().facts(request), (_("Depository"), Depository(request.data["depository"]).label)]


class Contingency(DeliveryChange):
    """The firms instruct Deceval themselves, and the exchange checks what they told it against the trade."""

    name = "contingency"
    title = _("Contingency route")
    article = "CU 3.6.5"
    sentence = _("Sends trade {trade}, {quantity} of {security} for ${gross}, by the contingency route")
    deciders = OPERATIONS

    def change(self, delivery: Delivery, data: dict[str, Any], book: Rulebook) -> None:
        self._refuse_repo_or_special(delivery)
        trade = delivery.trade
        if delivery.depository != Depository.DECEVAL:
            raise Refusal("bad-depository", _("Only Deceval has a contingency route."), article=self.article)
        differs = _("This is not what the trade says.")
        if data["isin"].upper() != trade.security.isin:
            raise Refusal("differs", differs, article=self.article, field="isin")
        if Decimal(data["quantity"]) != trade.quantity:
            raise Refusal("differs", differs, article=self.article, field="quantity")
        if data.get("dividend"):
            check_figure(Decimal(data["dividend"]), field="dividend", places=6, most=10**9)
        delivery.contingency = True
        delivery.buyer_rejected = False
        delivery.seller_rejected = False
        delivery.state = State.MARKED
        delivery.marked_at = delivery.marked_at or clock.now()

    def checklist(self, request: Request) -> list[Item]:
        return [Item(DIVIDEND_LETTER)] if request.data.get("dividend") else []

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        facts = [
            *super().facts(request),
            ("ISIN", request.data["isin"]),
            (_("Deceval's reference"), request.data["reference"]),
        ]
        if dividend := request.data.get("dividend"):
            owed = pesos(Decimal(dividend), Decimal(request.data["quantity"]))
            facts += [
                (_("Dividend for each share"), formats.number(dividend)),
                (_("Dividends owed"), formats.money(owed)),
            ]
        return facts


def ask_change(
    *,
    by: Actor,
    kind: type[DeliveryChange],
    delivery: Delivery,
    side: str = "",
    reason: str = "",
    key: str = "",
    **data: Any,
) -> Request:
    """File a request to change a delivery. A cross needs nobody's consent.

    `side` is that of the firm that asks, when staff enter its request.
    """
    delivery = Delivery.visible_to(by).get(pk=delivery.pk)
    buyer_asks = (delivery.buyer_id == by.member_id) if by.member_id else (side == "buy")
    asker = delivery.buyer if buyer_asks else delivery.seller
    other = delivery.seller if buyer_asks else delivery.buyer
    needs_consent = not delivery.is_cross and kind().asks_consent(delivery, asker.pk, data)
    data["delivery"] = delivery.pk
    return file_request(
        by=by,
        kind=kind,
        summary=str(delivery),
        data=data,
        member=asker,
        counterparty=other if needs_consent else None,
        reason=reason,
        key=key,
    )
