"""A firm takes the place of a client who defaults, or finds another who does (CU 3.11.5.1, 3.14.14)."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.complementation.models import Side
from exchange.core import audit, clock
from exchange.core.access import STAFF
from exchange.core.money import ZERO
from exchange.core.refusals import Refusal
from exchange.core.screens.display import shown
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from exchange.workflow.duties import duty, open_duties
from exchange.workflow.figures import Reader, Rebuilt
from exchange.workflow.history import NOW, AsOf
from exchange.workflow.kinds import DutyKind, Item
from exchange.workflow.models import Request
from settlement.amendments import changes
from settlement.amendments.figures import of_postings
from settlement.amendments.requests import CLERKS, ComplementationCorrection
from settlement.delivery.models import State
from settlement.fails.services import signature
from settlement.guarantees.commitments import is_commitment
from settlement.guarantees.duties import SELL_FOR_CLIENT, waive_authorisations
from settlement.guarantees.enforcement import last_day_to_sell
from settlement.guarantees.figures import of_pledges
from settlement.guarantees.models import Pledge
from settlement.guarantees.positions import open_positions
from settlement.guarantees.releases import release, release_key
from settlement.guarantees.revaluation import revalue
from settlement.ledger.models import Posting

NEW_CLIENT = DutyKind(
    "new-client-letter", _("The new client's letter taking the trade over"), "CU 3.11.5", CLERKS | STAFF
)


class Replacement(ComplementationCorrection):
    name = "replacement"
    title = _("Replacement of a client in default")
    article = "CU 3.11.5"
    asks = ("signed_by", "return_pledges")
    on_repurchase = True

    def deadline(self, trade: Trade, book: Rulebook) -> datetime:
        return trade.delivery.cut_off(book)

    def objection(self, side: Side, state: str) -> StrOrPromise | None:
        of_clients = side.fractions.filter(current=True).exclude(client=None)
        if not is_commitment(side) or state == State.SETTLED or not of_clients.exists():
            return _("It is for the clients of a term trade or of a repurchase that has not settled.")
        return None

    def restate(self, trade: Trade, data: dict[str, Any]) -> None:
        signature(data.get("signed_by", ""), self.article)
        side = Side.objects.get(trade=trade, direction=data["side"])
        before = self._clients(side)
        signed = list(Pledge.objects.filter(side=side, owner__in=before, signed=True, released_on=None))
        super().restate(trade, data)
        # Leaving the side has just unsigned them, but a defaulter's pledges go on counting.
        Pledge.objects.filter(pk__in=[pledge.pk for pledge in signed]).update(signed=True)
        waive_authorisations(signed)
        after = self._clients(side)
        leaving = before.keys() - after.keys()
        if not leaving:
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

    def sentence(self, trade: Trade, data: dict[str, Any]) -> str:
        if data["side"] == Direction.BUY:
            return _("Replaces a buying client who has defaulted on trade {trade}").format(trade=trade)
        return _("Replaces a selling client who has defaulted on trade {trade}").format(trade=trade)

    def _pledges(self, request: Request) -> QuerySet[Pledge]:
        """A repo's guarantees stand under its first leg."""
        trade = self.concerns(request)
        return Pledge.objects.filter(side__trade=trade.repo_id or trade.pk, member=request.member_id)

    def watch(self, request: Request) -> Reader:
        read_trade = super().watch(request)
        return lambda: [*read_trade(), *of_pledges(self._pledges(request), NOW)]

    def rebuild(self, request: Request, approved_at: datetime | None) -> Rebuilt:
        rebuilt = super().rebuild(request, approved_at)
        if approved_at is None:
            return rebuilt
        pledges = self._pledges(request)
        written = audit.written_at(Pledge, approved_at, pk__in=pledges)
        keys = [release_key(pledge) for _was, pledge in written if pledge.released_on]
        given_back = of_postings(Posting.objects.filter(entry__key__in=keys))
        before = [*rebuilt.before, *of_pledges(pledges, AsOf(approved_at))]
        after = [*rebuilt.after, *given_back, *of_pledges(pledges, AsOf(approved_at, after=True))]
        return Rebuilt(rebuilt.subject, before, after)

    def _clients(self, side: Side) -> dict[int, Decimal]:
        """The quantity of each client of the side."""
        clients = side.fractions.filter(current=True).exclude(client=None).order_by()
        return dict(clients.values_list("client").annotate(Sum("quantity")))

    def checklist(self, request: Request) -> list[Item]:
        stored = [changes.entry_of(fraction) for fraction in self.side(request).fractions.filter(current=True)]
        asked = self.entries(request.data)
        joining = changes.holders(asked).keys() - changes.holders(stored).keys() - {""}  # "" is the firm itself
        items = super().checklist(request)
        if joining:
            return [*items, Item(NEW_CLIENT)]
        return items

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return [
            *super().facts(request),
            (_("Legal representative who decided"), request.data["signed_by"]),
            (_("Give the outgoing client its guarantees back"), shown(bool(request.data.get("return_pledges")))),
        ]
