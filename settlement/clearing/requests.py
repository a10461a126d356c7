"""Early settlement of a whole trade (CRCC 4.4.4)."""

from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import Actor
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from settlement.clearing import dated
from settlement.clearing.models import Acceptance
from settlement.clearing.packages import tell_agents
from settlement.delivery.models import Delivery, Route, State
from settlement.delivery.requests import DeliveryChange, NewDate
from settlement.netting.bookings import require_not_closed


class Advance(DeliveryChange):
    name = "advance"
    title = _("Early settlement")
    article = "CRCC 4.4.4"
    sentence = NewDate.sentence
    notifies = True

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
        delivery = self.delivery(request)
        return [delivery.buyer_id, delivery.seller_id]

    def expires_at(self, request: Request) -> datetime:
        return clock.at(request.filed_on, Rulebook().value(dated.ACCEPTANCE_END, request.filed_on))

    def check(self, request: Request) -> None:
        delivery = self.delivery(request)
        day = date.fromisoformat(request.data["day"])
        self._require_advanceable(delivery)
        end = self.expires_at(request)
        if clock.now() > end:
            raise Refusal(
                "too-late", _("This can be done until {hour}.").format(hour=formats.hour(end)), article=self.article
            )
        self._require_earlier_day(delivery, day)

    def _require_advanceable(self, delivery: Delivery) -> None:
        trade = delivery.trade
        accepted = Acceptance.objects.filter(trade=trade.repo_id or trade.pk, state=Acceptance.State.ACCEPTED).exists()
        from_a_future = trade.market == Trade.Market.FUTURES
        if from_a_future or not (self.applies_to(delivery) and accepted and delivery.state == State.MARKED):
            cause = _("Only an accepted spot trade or second leg can be advanced, and not one from an expired future.")
            raise Refusal("no-advance", cause, article="CRCC 4.4.5.1" if from_a_future else self.article)
        if trade.sides.filter(revision=0).exists():
            raise Refusal("not-complemented", _("Both sides must be complemented first."), article="CRCC 4.4.4.3")

    def _require_earlier_day(self, delivery: Delivery, day: date) -> None:
        """From today, but for a second leg never on the day of its first."""
        rulebook = Rulebook()
        rulebook.require_open(day, "day")
        require_not_closed(day, "day")
        first = clock.today()
        if first_leg := delivery.trade.repo:
            first = max(first, rulebook.calendar.add(first_leg.settlement_date, 1))
        if not first <= day < delivery.due:
            last = rulebook.calendar.add(delivery.due, -1)
            cause = _("Choose another day, from {first} to {last}.").format(
                first=formats.day(first), last=formats.day(last)
            )
            raise Refusal("bad-settlement-date", cause, article=self.article, field="day")

    def change(self, delivery: Delivery, data: dict[str, Any], book: Rulebook) -> None:
        delivery.due = date.fromisoformat(data["day"])

    def apply(self, request: Request, by: Actor) -> Delivery:
        delivery = super().apply(request, by)
        tell_agents(delivery.trade, f"{self.title} · {delivery.trade} · {formats.day(delivery.due)}")
        return delivery
