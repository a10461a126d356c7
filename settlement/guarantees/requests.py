"""A firm takes the place of a client who defaults, or finds another who does (CU 3.11.5.1, 3.14.14)."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core import clock
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.money import CENTAVO, ZERO, rounded
from exchange.core.refusals import Refusal
from exchange.core.screens.display import shown
from exchange.core.workings import Formula
from exchange.market.models import Series
from exchange.market.quotes import Quotes
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from exchange.workflow.duties import duty, mark_done, open_duties, still_open
from exchange.workflow.kinds import DutyKind, Item
from exchange.workflow.models import Request
from settlement.amendments import changes
from settlement.amendments.requests import CLERKS, ComplementationCorrection
from settlement.delivery.models import Delivery, State
from settlement.fails.services import signature
from settlement.guarantees import dated
from settlement.guarantees.enforcement import last_day_to_sell, realise
from settlement.guarantees.models import Pledge, Recovery
from settlement.guarantees.positions import open_positions
from settlement.guarantees.revaluation import SELL_FOR_CLIENT, release, revalue, wind_up
from settlement.liquidation import books
from settlement.liquidation.models import Liquidation

NEW_CLIENT = DutyKind(
    "new-client-letter", _("The new client's letter taking the trade over"), "CU 3.11.5", CLERKS | STAFF
)
SURPLUS_RECEIPT = DutyKind("surplus-receipt", _("The client's receipt for the surplus"), "CU 3.14.14", CLERKS)
SURPLUS = Formula("surplus", _("{dealt:money} − {owed:money} × (1 + {rate:percent} × {days} days ÷ 365)"), "CU 3.14.14")


class Replacement(ComplementationCorrection):
    name, title, article = "replacement", _("Replacement of a client in default"), "CU 3.11.5"
    asks, on_repurchase = ("signed_by", "return_pledges"), True

    def deadline(self, trade: Trade, book: Rulebook) -> datetime:
        return trade.delivery.cut_off(book)

    def objection(self, side: Side, state: str) -> Any:
        owes = side.trade.kind == Trade.Kind.TERM or (side.trade.repo_id and side.direction == Direction.BUY)
        if not owes or state == State.SETTLED or not side.fractions.filter(current=True).exclude(client=None).exists():
            return _("It is for the clients of a term trade or of a repurchase that has not settled.")
        return None

    def restate(self, trade: Trade, data: dict[str, Any]) -> None:
        signature(data.get("signed_by", ""), self.article)
        side = Side.objects.get(trade=trade, direction=data["side"])
        before = self._clients(side)
        signed = list(Pledge.objects.filter(side=side, owner__in=before, signed=True, released_on=None))
        super().restate(trade, data)
        # They stay without an authorisation, since their owner is in default (CU 3.11.5.1.a).
        Pledge.objects.filter(pk__in=[each.pk for each in signed]).update(signed=True)
        still_open(*signed).update(dropped=True)
        if not (leaving := before.keys() - (after := self._clients(side)).keys()):
            raise Refusal("no-change", _("No client leaves the trade."), article=self.article)
        if trade.repo_id and any(quantity > before.get(pk, ZERO) for pk, quantity in after.items()):
            raise Refusal("firm-only", _("Only the firm itself can take over a repurchase."), article="CU 3.14.14")
        position = open_positions().filter(trade=trade.repo_id or trade.pk, member=side.member_id)
        if data.get("return_pledges"):
            release(Pledge.objects.filter(side__in=position, owner__in=leaving, released_on=None), clock.today())
        revalue(position, clock.today())
        if trade.repo_id:
            due = last_day_to_sell(trade, trade.settlement_date)
            open_duties([duty(SELL_FOR_CLIENT, side, opens=trade.settlement_date, due=due, member_id=side.member_id)])

    def _clients(self, side: Side) -> dict[int, Decimal]:
        clients = side.fractions.filter(current=True).exclude(client=None).order_by()
        return dict(clients.values_list("client").annotate(Sum("quantity")))

    def checklist(self, request: Request) -> list[Item]:
        stored = [changes.entry_of(each) for each in self.side(request).fractions.filter(current=True)]
        joining = changes.holders(self.entries(request.data)).keys() - changes.holders(stored).keys() - {""}
        return [*super().checklist(request), *([Item(NEW_CLIENT)] if joining else [])]

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return [
            *super().facts(request),
            (_("Legal representative who decided"), request.data["signed_by"]),
            (_("Give the outgoing client its guarantees back"), shown(bool(request.data.get("return_pledges")))),
        ]


@transaction.atomic
def account_for_sale(*, by: Actor, side: Side, dealt: Decimal) -> Recovery:
    """The firm is owed what it paid, at twice the current bank rate and never as much as usury (CU 3.14.14.5)."""
    by.require(Faculty.COMPLEMENT)
    books.hold()
    today, quotes, delivery = clock.today(), Quotes(), Delivery.objects.get(trade=side.trade_id)
    if not (delivery.settled_on and still_open(side, kind=SELL_FOR_CLIENT).filter(member=by.member_id).exists()):
        raise Refusal("nothing-to-sell", _("The firm has not paid this repurchase in a client's place."))
    paid = Liquidation.objects.filter(fraction__side=side, fraction__client=None, superseded=None)
    owed, days = paid.aggregate(sum=Sum("gross"))["sum"], (today - delivery.settled_on).days
    rate = min(2 * quotes.fixing(Series.BANK, today).value, quotes.fixing(Series.USURY, today).value - CENTAVO)
    surplus = check_figure(dealt, field="dealt", places=2) - owed - rounded(owed * rate * days / 36500)
    pledges = Pledge.objects.filter(side__trade__repurchase=side.trade_id, member=side.member_id, released_on=None)
    realise(pledges.filter(owner__isnull=False), -surplus, side.member)
    mark_done(SELL_FOR_CLIENT, side, by=by)
    wind_up(today)
    if surplus > 0:
        due = (book := Rulebook()).calendar.add(today, book.value(dated.RECEIPT_DAYS, today))
        open_duties([duty(SURPLUS_RECEIPT, side, due=due, member_id=side.member_id)])
    working = SURPLUS(dealt=dealt, owed=owed, rate=rate, days=days)
    return Recovery.objects.create(side=side, surplus=surplus, working=working)
