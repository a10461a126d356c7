"""What every kind of amendment shares: when it is open, whether it has gone stale, and what it records."""

from datetime import date, datetime, time
from typing import Any, ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.complementation.models import Side
from exchange.core import audit, clock, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.models import Counter
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.effects import stored_effect
from exchange.workflow.figures import Reader, Rebuilt, Subject
from exchange.workflow.kinds import DECIDING_PAGE, DutyKind, Item, RequestKind
from exchange.workflow.models import Request
from settlement.amendments import dated, effects
from settlement.amendments.causes import Cause
from settlement.amendments.preview import TradeWatch
from settlement.amendments.rebuilding import readings_around
from settlement.amendments.states import TradeState
from settlement.delivery.models import UNDELIVERED, Delivery, State

CLERKS = frozenset({Faculty.COMPLEMENT})
OPERATIONS = frozenset({Faculty.OPERATIONS})
LEGAL = frozenset({Faculty.LEGAL})
SUPPORT = DutyKind("amendment-support", _("Supporting document"), "CU 3.7.2", CLERKS | STAFF)
LETTERS = DutyKind("client-letters", _("The clients' letters, and proof of the return"), "CU 3.5.6", CLERKS | STAFF)

AMENDMENTS: dict[str, "AmendmentKind"] = {}


def end_of(day: date) -> datetime:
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
        return end_of(Rulebook().open_days_after(request.filed_on, dated.DECISION_DAYS))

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
