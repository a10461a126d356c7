"""What can be asked about a trade, until when, and who must agree."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.complementation.models import Side
from brokers.complementation.services import FractionEntry
from brokers.complementation.sides import fractions_of
from exchange.core import clock, formats
from exchange.core.access import STAFF, Actor
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.rulebook.rules import Rule
from exchange.trades.models import Direction, Trade
from exchange.workflow.figures import Figure, Reader, Rebuilt
from exchange.workflow.kinds import DECIDING_PAGE, KINDS, DutyKind, Item, RequestKind
from exchange.workflow.models import Request
from settlement.amendments import changes, dated, effects
from settlement.amendments.base import AMENDMENTS as AMENDMENTS
from settlement.amendments.base import CLERKS as CLERKS
from settlement.amendments.base import LEGAL as LEGAL
from settlement.amendments.base import LETTERS as LETTERS
from settlement.amendments.base import OPERATIONS as OPERATIONS
from settlement.amendments.base import SUPPORT as SUPPORT
from settlement.amendments.base import AmendmentKind as AmendmentKind
from settlement.amendments.base import end_of
from settlement.amendments.causes import Cause, causes_between
from settlement.amendments.states import TradeState
from settlement.delivery.models import Delivery, Route, State
from settlement.netting.bookings import is_closed
from settlement.receipts.models import Printout, Receipt
from settlement.receipts.services import reprint

ISSUER_CERTIFICATE = DutyKind(
    "nonexistence", _("The issuer's certificate that it does not exist"), "MEC 2.3.1.1", CLERKS | STAFF
)


def queued_kinds() -> dict[str, RequestKind]:
    """The amendments, and the corrections and annulments of futures and currency trades."""
    return {name: kind for name, kind in KINDS.items() if kind.decided_at == DECIDING_PAGE}


def _open_days_after(trade: Trade, rulebook: Rulebook, rule: Rule[int]) -> datetime:
    return end_of(rulebook.open_days_after(trade.trade_date, rule))


def _side_in(data: dict[str, Any]) -> StrOrPromise:
    return _("the purchase") if data["side"] == Direction.BUY else _("the sale")


class ComplementationCorrection(AmendmentKind):
    name = "complementation"
    title = _("Correction of the complementation")
    article = "CU 3.5.6"

    def deadline(self, trade: Trade, book: Rulebook) -> datetime:
        months = book.value(dated.COMPLEMENTATION_MONTHS, trade.trade_date)
        return end_of(trade.trade_date + relativedelta(months=months))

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
