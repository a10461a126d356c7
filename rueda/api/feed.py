"""Each firm's feed of events.

Ids are taken before commit, so a lower one can appear later, and a cursor over them would skip it. An event gets its
position only when a reader finds it committed, under the firm's lock. So positions appear in order, without gaps.
"""

from dataclasses import dataclass

import pgtrigger
from django.db import models, transaction

from brokers.clients.models import Client
from brokers.complementation.models import Side
from brokers.fx.models import Deal
from brokers.orders.models import Order
from exchange.core import db
from exchange.core.models import Counter
from exchange.jobs.models import Job
from exchange.trades.models import Trade
from exchange.trading.models import Auction, Offer
from exchange.workflow.models import Request
from rueda.api.models import Event
from settlement.billing.models import Bill
from settlement.clearing.models import Acceptance, Instruction, Package, Requirement
from settlement.delivery.models import Delivery
from settlement.fails.models import Fail
from settlement.guarantees.models import Call, Pledge
from settlement.ledger.models import Account
from settlement.liquidation.models import Liquidation
from settlement.netting.models import Charge, NetBalance, Netting
from settlement.payments.models import Payment


@dataclass(frozen=True)
class Watch:
    """A table whose changes are events of a resource.

    `created` and `changed` are SQL: the firms to tell of a new row `r` among `rows`, and of a changed one. If one is
    empty, nobody is told. `touched` has the rows that the statement wrote.
    """

    resource: str
    model: type[models.Model]
    created: str
    changed: str
    rows: str = "touched"


IDS_AT_ONCE = 500
_BOTH = "r.buyer_id, r.seller_id"
_OWN = "r.member_id"
_OF_SIDE = "(SELECT member_id FROM complementation_side WHERE id = r.side_id)"
_OF_DELIVERY = (
    "(SELECT buyer_id FROM delivery_delivery WHERE id = r.delivery_id), "
    "(SELECT seller_id FROM delivery_delivery WHERE id = r.delivery_id)"
)
_OF_TRADE = (
    "(SELECT buyer_id FROM trades_trade WHERE id = r.trade_id), "
    "(SELECT seller_id FROM trades_trade WHERE id = r.trade_id)"
)
_ASKED = "r.member_id, r.counterparty_id"
_WITH_AGENT = "r.member_id, r.agent_id"
_ENDED = "CASE WHEN r.state IN ('done', 'failed') THEN r.member_id END"
_INVITED = "(SELECT id, unnest(invited || member_id) AS member_id FROM touched)"
_BALANCES = "(SELECT b.* FROM netting_netbalance b JOIN touched ON touched.id = b.netting_id)"
WATCHED = (
    Watch("trades", Trade, _BOTH, _BOTH),
    Watch("offers", Offer, _OWN, _OWN),
    Watch("sides", Side, _OWN, _OWN),
    Watch("liquidations", Liquidation, _OWN, _OWN),
    Watch("deliveries", Delivery, "", _BOTH),
    Watch("fails", Fail, _OF_DELIVERY, _OF_DELIVERY),
    Watch("auctions", Auction, _OWN, _OWN, _INVITED),
    Watch("net-balances", NetBalance, _OWN, ""),
    Watch("net-balances", Netting, "", _OWN, _BALANCES),  # which says whether a balance is current, or final
    Watch("charges", Charge, _OWN, ""),
    Watch("payments", Payment, _OWN, ""),
    Watch("holdings", Account, "", "CASE WHEN r.pocket <> 'clearing' THEN r.member_id END"),
    Watch("calls", Call, _OF_SIDE, _OF_SIDE),
    Watch("pledges", Pledge, _OWN, _OWN),
    Watch("instructions", Instruction, _WITH_AGENT, _WITH_AGENT),
    Watch("packages", Package, _WITH_AGENT, _WITH_AGENT),
    Watch("margins", Requirement, _OWN, ""),
    Watch("acceptances", Acceptance, _OF_TRADE, _OF_TRADE),
    Watch("currency-trades", Deal, "r.member_id, r.seller_id", "r.member_id, r.seller_id"),
    Watch("statements", Bill, _OWN, _OWN),
    Watch("clients", Client, _OWN, _OWN),
    Watch("orders", Order, _OWN, _OWN),
    Watch("requests", Request, _ASKED, _ASKED),
    Watch("jobs", Job, "", _ENDED),
)
# A trigger's body: an event for every firm to tell, or several if it has many ids.
_INSERT_EVENTS = """
INSERT INTO api_event (member_id, resource, change, ids, at)
SELECT firm, '{resource}', '{change}', ids[first:first + {size} - 1], now()
FROM (
    SELECT firm, array_agg(DISTINCT id) AS ids FROM (SELECT r.id, unnest(ARRAY[{firms}]) AS firm FROM {rows} r) each
    WHERE firm IS NOT NULL GROUP BY firm
) firms, generate_series(1, cardinality(ids), {size}) AS first;
RETURN NULL;
"""


def watch_tables() -> None:
    for watch in WATCHED:
        _register(watch, "created", watch.created)
        _register(watch, "changed", watch.changed)


def _register(watch: Watch, change: str, firms: str) -> None:
    if firms:
        trigger = pgtrigger.Trigger(
            name=f"feed_{change}",
            level=pgtrigger.Statement,
            when=pgtrigger.After,
            operation=pgtrigger.Insert if change == "created" else pgtrigger.Update,
            referencing=pgtrigger.Referencing(new="touched"),
            func=_INSERT_EVENTS.format(
                resource=watch.resource, change=change, firms=firms, rows=watch.rows, size=IDS_AT_ONCE
            ),
        )
        pgtrigger.register(trigger)(watch.model)


@transaction.atomic
def events_after(member_id: int, position: int, most: int) -> list[Event]:
    """A firm's next events, after giving positions to those that have none."""
    series = f"feed:{member_id}"
    db.lock(series)
    events = Event.objects.filter(member=member_id)
    if unnumbered := list(events.filter(position=None).order_by("id").only("id")[:most]):
        for event, number in zip(unnumbered, Counter.take(series, len(unnumbered)), strict=True):
            event.position = number
        db.update_all(unnumbered, "position")
    return list(events.filter(position__gt=position).order_by("position")[:most])
