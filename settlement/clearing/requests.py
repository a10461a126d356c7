"""Early settlement of a whole trade (CRCC 4.4.4)."""

from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import Actor
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.trades import loans, repos
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from settlement.clearing import dated
from settlement.clearing.models import Acceptance
from settlement.clearing.packages import tell_agents
from settlement.delivery.models import Delivery, Route, State
from settlement.delivery.requests import DeliveryChange
from settlement.netting.bookings import require_not_closed


class Advance(DeliveryChange):
    name, title, article, notifies = "advance", _("Early settlement"), "CRCC 4.4.4", True

    def applies_to(self, delivery: Delivery) -> bool:
        trade = delivery.trade
        return delivery.route == Route.CLEARED and (trade.kind == Trade.Kind.SPOT or trade.repo_id is not None)

    def _is_recall(self, delivery: Delivery, asker_id: int | None) -> bool:
        return bool(delivery.trade.repo and delivery.trade.repo.recall) and asker_id == delivery.buyer_id

    def asks_consent(self, delivery: Delivery, asker_id: int, data: dict[str, Any]) -> bool:
        """Not for a lender's recall, nor when a repo's seller repays early and in full."""
        in_full = (
            delivery.trade.kind == Trade.Kind.REPURCHASE
            and asker_id == delivery.buyer_id
            and not data.get("recalculate")
        )
        return not (in_full or self._is_recall(delivery, asker_id))

    def recalculates(self, request: Request) -> bool:
        return bool(request.data.get("recalculate")) or self._is_recall(self.delivery(request), request.member_id)

    def firms_concerned(self, request: Request) -> list[int | None]:
        return [(delivery := self.delivery(request)).buyer_id, delivery.seller_id]

    def expires_at(self, request: Request) -> datetime:
        return clock.at(request.filed_on, Rulebook().value(dated.ACCEPTANCE_END, request.filed_on))

    def check(self, request: Request) -> None:
        delivery, book, day = self.delivery(request), Rulebook(), date.fromisoformat(request.data["day"])
        trade, first = delivery.trade, clock.today()
        accepted = Acceptance.objects.filter(trade=trade.repo_id or trade.pk, state=Acceptance.State.ACCEPTED).exists()
        if (
            not (self.applies_to(delivery) and accepted and delivery.state == State.MARKED)
            or trade.market == Trade.Market.FUTURES
        ):
            cause = _("Only an accepted spot trade or second leg can be advanced, and not one from an expired future.")
            raise Refusal(
                "no-advance", cause, article="CRCC 4.4.5.1" if trade.market == Trade.Market.FUTURES else self.article
            )
        if trade.sides.filter(revision=0).exists():
            raise Refusal("not-complemented", _("Both sides must be complemented first."), article="CRCC 4.4.4.3")
        if clock.now() > (end := self.expires_at(request)):
            raise Refusal(
                "too-late", _("This can be done until {hour}.").format(hour=formats.hour(end)), article=self.article
            )
        book.require_open(day, "day")
        require_not_closed(day, "day")
        first = max(first, book.calendar.add(trade.repo.settlement_date, 1)) if trade.repo else first
        if not first <= day < delivery.due:
            span = _("Choose another day, from {first} to {last}.")
            said = span.format(first=formats.day(first), last=formats.day(book.calendar.add(delivery.due, -1)))
            raise Refusal("bad-settlement-date", said, article=self.article, field="day")

    def change(self, delivery: Delivery, data: dict[str, Any], book: Rulebook) -> None:
        delivery.due = date.fromisoformat(data["day"])

    def apply(self, request: Request, by: Actor) -> Delivery:
        delivery = super().apply(request, by)
        tell_agents(delivery.trade, f"{self.title} · {delivery.trade} · {formats.day(delivery.due)}")
        return delivery

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        trade, day = self.delivery(request).trade, date.fromisoformat(request.data["day"])
        facts = [*super().facts(request), (_("New date"), formats.day(day))]
        if trade.repo:
            repos.move_return(trade, day, recalculate=self.recalculates(request))
            label, amount = (
                (_("Loan fee"), loans.fee_of(trade)[0]) if trade.is_loan_leg else (_("Repurchase"), trade.gross)
            )
            facts.append((label, formats.money(amount)))
        return facts
