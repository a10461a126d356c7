"""What can be asked about a trade, until when, and who must agree."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, ClassVar

from dateutil.relativedelta import relativedelta
from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.complementation.models import Side
from brokers.complementation.services import FractionEntry
from brokers.complementation.sides import fractions_of
from exchange.core import audit, clock, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.models import Counter
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.rulebook.rules import Rule
from exchange.trades.models import Direction, Trade
from exchange.workflow.effects import stored_effect
from exchange.workflow.figures import Figure, Reader, Rebuilt, Subject
from exchange.workflow.kinds import DECIDING_PAGE, KINDS, DutyKind, Item, RequestKind
from exchange.workflow.models import Request
from settlement.amendments import changes, dated, effects
from settlement.amendments.causes import Cause, causes_between
from settlement.amendments.preview import TradeWatch
from settlement.amendments.rebuilding import readings_around
from settlement.amendments.states import TradeState
from settlement.delivery.models import UNDELIVERED, Delivery, Route, State
from settlement.netting.bookings import is_closed
from settlement.receipts.models import Printout, Receipt
from settlement.receipts.services import reprint

CLERKS = frozenset({Faculty.COMPLEMENT})
OPERATIONS = frozenset({Faculty.OPERATIONS})
LEGAL = frozenset({Faculty.LEGAL})
SUPPORT = DutyKind("amendment-support", _("Supporting document"), "CU 3.7.2", CLERKS | STAFF)
LETTERS = DutyKind("client-letters", _("The clients' letters, and proof of the return"), "CU 3.5.6", CLERKS | STAFF)
ISSUER_CERTIFICATE = DutyKind(
    "nonexistence", _("The issuer's certificate that it does not exist"), "MEC 2.3.1.1", CLERKS | STAFF
)

AMENDMENTS: dict[str, "AmendmentKind"] = {}


def queued_kinds() -> dict[str, RequestKind]:
    """The amendments, and the corrections and annulments of futures and currency trades."""
    return {name: kind for name, kind in KINDS.items() if kind.decided_at == DECIDING_PAGE}


def _end_of(day: date) -> datetime:
    return clock.at(day, time(23, 59, 59))


class AmendmentKind(RequestKind):
    """One kind of amendment. A subclass gives its `deadline`, its `objection`, its `change` and its `sentence`."""

    askers = CLERKS | OPERATIONS  # staff enter what is asked by telephone
    consenters = CLERKS
    deciders = STAFF
    notifies = True
    names_clients = True
    decided_at = DECIDING_PAGE
    always_needs_consent: ClassVar[bool] = False
    of_whole_trade: ClassVar[bool] = False  # it changes both sides alike
    asks: ClassVar[tuple[str, ...]] = ()  # the terms that it takes besides a reason
    on_repurchase: ClassVar[bool] = False  # the others reach a repurchase through its repo

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        AMENDMENTS[cls.name] = cls()

    def deadline(self, trade: Trade, book: Rulebook) -> datetime | None:
        """Until when it can be asked for."""
        return None

    def objection(self, side: Side, state: str) -> StrOrPromise | None:
        """Why it does not apply to this side, if it does not. `state` is that of the trade's delivery."""
        return None

    def change(self, trade: Trade, data: dict[str, Any]) -> None:
        raise NotImplementedError

    def sentence(self, trade: Trade, data: dict[str, Any]) -> str:
        """What it changes, in words. `trade` is as it stands before the change."""
        return f"{self.title}: {trade}"

    def sentence_for_counterparty(self, trade: Trade) -> str:
        """In its place, where it says what the other firm may not know."""
        return ""

    def needs_letters(self, side: Side, data: dict[str, Any]) -> bool:
        """Whether the clients must agree in writing, because what has settled would move again."""
        return False

    def stamp(self, side: Side) -> list[int]:
        """What must not change between the request and its approval."""
        return [side.trade.revision, side.revision, side.other.revision]

    def require_open(self, side: Side, asked_at: datetime) -> None:
        """Refuse if this amendment can no longer be asked for on this side."""
        trade = side.trade
        delivery = Delivery.objects.get(trade=side.trade_id)
        if delivery.state in (State.ANNULLED, State.FAILED, State.TERMINATED, State.SENT):
            ended = _("Trade {trade} can no longer change. It is: {state}.")
            raise Refusal("not-amendable", ended.format(trade=trade, state=delivery.get_state_display()))
        on_wrong_leg = trade.repo_id is not None and not self.on_repurchase
        finished_repurchase = Delivery.objects.filter(trade__repo=trade).exclude(state__in=UNDELIVERED)
        if on_wrong_leg or finished_repurchase.exists():
            raise Refusal(
                "not-amendable", _("A repo is amended through its first leg, and only before its repurchase.")
            )
        if objection := self.objection(side, delivery.state):
            raise Refusal("not-amendable", objection, article=self.article)
        deadline = self.deadline(trade, Rulebook())
        if deadline and asked_at > deadline:
            cause = _("The time to ask ended on {deadline}.").format(deadline=formats.moment(deadline))
            raise Refusal("too-late", cause, article=self.article)

    def side(self, request: Request) -> Side:
        return Side.objects.get(trade=request.data["trade"], direction=request.data["side"])

    def check(self, request: Request) -> None:
        """Number the request, and note how the trade stood when it was filed."""
        side = self.side(request)
        (number,) = Counter.take(f"amendments:{request.member_id}")  # for the control logs (CU 3.5.3)
        request.data |= {"number": number, "stamp": self.stamp(side), "letters": self.needs_letters(side, request.data)}

    def expires_at(self, request: Request) -> datetime:
        return _end_of(Rulebook().open_days_after(request.filed_on, dated.DECISION_DAYS))

    def firms_concerned(self, request: Request) -> list[int | None]:
        """The other firm also hears of a change that it was not asked about, if that reaches its own side."""
        if request.state == Request.State.APPROVED:
            side = self.side(request)
            firms_reached = {row.firm for row in stored_effect(request).comparison.changed}
            if side.trade.annulled_at or side.other.member_id in firms_reached:
                return [side.member_id, side.other.member_id]
        return super().firms_concerned(request)

    def checklist(self, request: Request) -> list[Item]:
        items = []
        if request.data.get("documented"):
            items.append(Item(SUPPORT))
        if request.data.get("letters"):
            items.append(Item(LETTERS))
        return items

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        """Both firms read these, so they name no client and give neither firm's total."""
        side = self.side(request)
        data = request.data
        facts = [(_("Trade"), side.trade), (_("Number"), data["number"])]
        if not self.of_whole_trade:
            facts.insert(1, (_("Side"), side.get_direction_display()))
        if data.get("telephoned_by"):
            facts.append((_("Telephoned by"), data["telephoned_by"]))
        return facts

    def concerns(self, request: Request) -> Trade:
        return Trade.objects.select_related("security").get(pk=request.data["trade"])

    def subject(self, request: Request) -> Subject:
        return self._subject(self.concerns(request), request.data)

    def _subject(self, trade: Trade, data: dict[str, Any]) -> Subject:
        return Subject(
            sentence=self.sentence(trade, data),
            amount=trade.gross,
            security=trade.security.mnemonic,
            cause=next(iter(data.get("causes", ())), ""),
            for_counterparty=self.sentence_for_counterparty(trade),
        )

    def causes(self, before: TradeState, after: TradeState, direction: str) -> list[Cause]:
        """Why it was needed, where the kind alone does not say."""
        return []

    def watch(self, request: Request) -> Reader:
        return TradeWatch(request.data["trade"], or_gross=self.of_whole_trade)

    def rebuild(self, request: Request, approved_at: datetime | None) -> Rebuilt:
        trade = self.concerns(request)
        if approved_at is None:
            revision, *_sides = request.data["stamp"]
            return Rebuilt(self._subject(audit.first_version(trade, revision=revision), request.data))
        before, after = TradeState.around(trade, approved_at)
        data = request.data | {"causes": self.causes(before, after, request.data["side"])}
        return Rebuilt(
            self._subject(before.trade, data),
            *readings_around(before, after, approved_at, or_gross=self.of_whole_trade),
        )

    def carry_out(self, trade: Trade, request: Request) -> None:
        """Make the change on the locked trade, unless the request has gone stale."""
        side = self.side(request)
        if self._is_stale(side, request.data):
            cause = _("Trade {trade} has changed since this was asked for.").format(trade=trade)
            raise Refusal("stale", cause, remedy=_("Reject the request; the firm can ask again."))
        self.require_open(side, request.filed_at)
        self.restate(trade, request.data)

    def _is_stale(self, side: Side, data: dict[str, Any]) -> bool:
        """The trade has changed since the filing, or it now needs letters that the checklist never asked for."""
        if self.stamp(side) != data["stamp"]:
            return True
        return self.needs_letters(side, data) and not data["letters"]

    def restate(self, trade: Trade, data: dict[str, Any]) -> None:
        with effects.restating(trade):
            self.change(trade, data)

    def apply(self, request: Request, by: Actor) -> models.Model:
        trade = effects.lock(request.data["trade"])
        self.carry_out(trade, request)
        return trade


def _open_days_after(trade: Trade, rulebook: Rulebook, rule: Rule[int]) -> datetime:
    return _end_of(rulebook.open_days_after(trade.trade_date, rule))


def _side_in(data: dict[str, Any]) -> StrOrPromise:
    return _("the purchase") if data["side"] == Direction.BUY else _("the sale")


class ComplementationCorrection(AmendmentKind):
    name = "complementation"
    title = _("Correction of the complementation")
    article = "CU 3.5.6"

    def deadline(self, trade: Trade, book: Rulebook) -> datetime:
        months = book.value(dated.COMPLEMENTATION_MONTHS, trade.trade_date)
        return _end_of(trade.trade_date + relativedelta(months=months))

    def objection(self, side: Side, state: str) -> StrOrPromise | None:
        if not side.is_complemented:
            return _("The side has not been complemented.")
        if side.may_change(clock.now()) and state not in (State.TRANSIT, State.SETTLED):
            return _("The firm can still change it itself.")
        return None

    def causes(self, before: TradeState, after: TradeState, direction: str) -> list[Cause]:
        return causes_between(before, after, direction)

    def sentence(self, trade: Trade, data: dict[str, Any]) -> str:
        sentence = _("Corrects {side} in trade {trade}").format(side=_side_in(data), trade=trade)
        causes = [str(Cause(cause).label).lower() for cause in data.get("causes", ())]
        return f"{sentence} ({', '.join(causes)})" if causes else sentence

    def sentence_for_counterparty(self, trade: Trade) -> str:
        return _("The other firm changes its own side of trade {trade}").format(trade=trade)

    def entries(self, data: dict[str, Any]) -> list[FractionEntry]:
        if not data["entries"]:
            raise Refusal("no-fractions", _("Give the side's fractions."), field="entries")
        return [FractionEntry.restored(stored) for stored in data["entries"]]

    def changes_holders(self, side: Side, data: dict[str, Any]) -> bool:
        stored = [changes.entry_of(fraction) for fraction in fractions_of([side])[side.pk]]
        return changes.holders(stored) != changes.holders(self.entries(data))

    def needs_letters(self, side: Side, data: dict[str, Any]) -> bool:
        return (
            self.changes_holders(side, data)
            and Delivery.objects.filter(trade=side.trade_id, state=State.SETTLED).exists()
        )

    def check(self, request: Request) -> None:
        to_own_account = set(changes.holders(self.entries(request.data))) == {""}
        if (
            request.data.get("telephoned_by")
            and self.changes_holders(self.side(request), request.data)
            and not to_own_account
        ):
            cause = _("Naming a client cannot be asked for by telephone. The firm must ask in writing.")
            raise Refusal("not-by-telephone", cause, article="MEC 1.1.2.3")
        super().check(request)

    def change(self, trade: Trade, data: dict[str, Any]) -> None:
        changes.correct_complementation(self.entries(data))


class LateComplementation(ComplementationCorrection):
    name = "late-complementation"
    title = _("Late complementation")
    article = "CU 3.1.4"

    def objection(self, side: Side, state: str) -> StrOrPromise | None:
        if side.is_complemented:
            return _("The side is already complemented.")
        if side.may_change(clock.now()):
            return _("The firm can still change it itself.")
        return None

    def sentence(self, trade: Trade, data: dict[str, Any]) -> str:
        return _("Complements {side} in trade {trade} after its deadline").format(side=_side_in(data), trade=trade)

    def stamp(self, side: Side) -> list[int]:
        return [side.trade.revision, side.revision]  # the other firm may be late too


class TradeCorrection(AmendmentKind):
    name = "trade-correction"
    title = _("Correction of the trade")
    article = "CU 3.7.1"
    always_needs_consent = True
    of_whole_trade = True
    asks = ("mnemonic", "quantity")

    def deadline(self, trade: Trade, book: Rulebook) -> datetime:
        return _open_days_after(trade, book, dated.TRADE_DAYS)

    def objection(self, side: Side, state: str) -> StrOrPromise | None:
        if side.trade.security.is_share:
            return _("In shares, only the complementation can be corrected.")
        return None

    def needs_letters(self, side: Side, data: dict[str, Any]) -> bool:
        """CU 3.7.2.3: once it has settled at the DCV, or its day at Deceval is closed."""
        delivery = Delivery.objects.get(trade=side.trade_id)
        return delivery.state == State.SETTLED and (delivery.route != Route.NETTED or is_closed(delivery.due))

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        data = request.data
        return [
            *super().facts(request),
            (_("Security"), data["mnemonic"]),
            (_("Quantity"), formats.number(data["quantity"])),
        ]

    def sentence(self, trade: Trade, data: dict[str, Any]) -> str:
        return _("Changes trade {trade} from {quantity} of {security} to {new_quantity} of {new_security}").format(
            trade=trade,
            quantity=formats.number(trade.quantity),
            security=trade.security.mnemonic,
            new_quantity=formats.number(data["quantity"]),
            new_security=data["mnemonic"],
        )

    def change(self, trade: Trade, data: dict[str, Any]) -> None:
        changes.correct_trade(trade, quantity=Decimal(data["quantity"]), mnemonic=data["mnemonic"])


class Annulment(AmendmentKind):
    """Filing it is the notice to the market, and the other firm's consent is the agreement."""

    name = "annulment"
    title = _("Annulment by agreement")
    article = "MEC 2.3.1.1"
    deciders = LEGAL
    always_needs_consent = True
    of_whole_trade = True

    def deadline(self, trade: Trade, book: Rulebook) -> datetime | None:
        return trade.traded_at + timedelta(minutes=book.value(dated.NOTICE_MINUTES, trade.trade_date))

    def consent_deadline(self, trade: Trade, book: Rulebook) -> datetime:
        return trade.traded_at + timedelta(minutes=book.value(dated.AGREEMENT_MINUTES, trade.trade_date))

    def consent_by(self, request: Request) -> datetime | None:
        return self.consent_deadline(self.concerns(request), Rulebook())

    def objection(self, side: Side, state: str) -> StrOrPromise | None:
        if state == State.SETTLED:
            return _("A settled trade is annulled only of the exchange's own motion.")
        return None

    def stamp(self, side: Side) -> list[int]:
        return [side.trade.revision]

    def sentence(self, trade: Trade, data: dict[str, Any]) -> str:
        return _("Annuls trade {trade}, {quantity} of {security} for ${gross}").format(
            trade=trade,
            quantity=formats.number(trade.quantity),
            security=trade.security.mnemonic,
            gross=formats.money(trade.gross),
        )

    def change(self, trade: Trade, data: dict[str, Any]) -> None:
        changes.annul(trade)


class Nonexistent(Annulment):
    name = "nonexistent"
    title = _("Annulment: the security does not exist")

    def deadline(self, trade: Trade, book: Rulebook) -> datetime:
        return _open_days_after(trade, book, dated.NONEXISTENT_DAYS)

    def consent_deadline(self, trade: Trade, book: Rulebook) -> datetime:
        return self.deadline(trade, book)

    def checklist(self, request: Request) -> list[Item]:
        return [*super().checklist(request), Item(ISSUER_CERTIFICATE)]


class OwnMotion(Annulment):
    name = "own-motion"
    title = _("Annulment of the exchange's own motion")
    askers = STAFF
    always_needs_consent = False

    def deadline(self, trade: Trade, book: Rulebook) -> None:
        return None

    def objection(self, side: Side, state: str) -> StrOrPromise | None:
        return None


class Reprint(AmendmentKind):
    name = "reprint"
    title = _("Reprint")
    article = "CU 3.5.3"

    def require_open(self, side: Side, asked_at: datetime) -> None:
        if not side.printed_at or side.trade.annulled_at:
            raise Refusal("not-amendable", _("There is no printed receipt in force."), article=self.article)

    def sentence(self, trade: Trade, data: dict[str, Any]) -> str:
        sentence = _("Reprints the receipts of {side} in trade {trade}, and moves no money")
        return sentence.format(side=_side_in(data), trade=trade)

    def watch(self, request: Request) -> Reader:
        effects.lock(request.data["trade"])
        side = self.side(request)
        return lambda: _reprint_figures(side)

    def rebuild(self, request: Request, approved_at: datetime | None) -> Rebuilt:
        return super().rebuild(request, None)  # it superseded nothing

    def restate(self, trade: Trade, data: dict[str, Any]) -> None:
        """It changes no figure."""

    def apply(self, request: Request, by: Actor) -> models.Model:
        super().apply(request, by)
        return reprint(self.side(request), asked_by=request.filed_by_id)


def _reprint_figures(side: Side) -> list[Figure]:
    receipts = list(Receipt.objects.filter(liquidation__fraction__side=side, liquidation__superseded=None))
    ids = [receipt.pk for receipt in receipts]
    reprints = Printout.objects.filter(member=side.member_id, reprint__gt=0, receipts=ids)
    return [
        Figure(_("Reprints"), reprints.count(), firm=side.member_id),
        Figure(_("Receipts"), [receipt.control_number for receipt in receipts], firm=side.member_id),
    ]
