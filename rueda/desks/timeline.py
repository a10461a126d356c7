"""The timeline on a trade's page, from capture to finality."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from operator import itemgetter

from django.utils.translation import gettext as _

from brokers.complementation.models import Side
from exchange.core.access import Actor
from exchange.core.screens.display import link
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from settlement.ledger.models import Entry
from settlement.netting.models import Netting


def events_of(actor: Actor, trade: Trade, sides: Sequence[Side]) -> list[tuple[datetime, str]]:
    """What has happened so far, and when, earliest first."""
    happened = [(at, what) for at, what in _events(actor, trade, sides) if at]
    return sorted(happened, key=itemgetter(0))


def _events(actor: Actor, trade: Trade, sides: Sequence[Side]) -> Iterator[tuple[datetime | None, str]]:
    """Each step, with no time if the trade has not reached it."""
    delivery = trade.delivery
    yield trade.traded_at, _("Traded")
    for side in sides:
        yield side.complemented_at, f"{side.get_direction_display()}: " + _("Complemented")
        yield side.printed_at, f"{side.get_direction_display()}: " + _("Printed")
    yield delivery.marked_at, _("Marked")
    for request in Request.visible_to(actor).filter(summary=trade.number).order_by("id"):
        yield request.filed_at, link(request.get_absolute_url(), request.get_kind_display())
        yield request.closed_at, f"{request.get_kind_display()}: {request.get_state_display()}"
    for fail in delivery.fails.all():
        yield fail.declared_at, link(fail.get_absolute_url(), _("Failed to settle"))
    entries = list(Entry.objects.filter(trade=trade).order_by("id"))
    for entry in entries:
        yield entry.at, _("Settled") if entry.kind == Entry.Kind.DELIVERY else entry.get_kind_display()
    if not entries and delivery.securities_received_at and delivery.cash_received_at:
        yield max(delivery.securities_received_at, delivery.cash_received_at), _("Settled")
    yield trade.annulled_at, _("Annulled")
    if delivery.settled_on:
        final_netting = Netting.objects.filter(day=delivery.settled_on, final=True).first()
        if final_netting:
            yield final_netting.closed_at, _("Day closed: final")
