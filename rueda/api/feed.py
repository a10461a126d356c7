"""Each firm's feed of events.

Ids are taken before commit, so a lower one can appear later, and a cursor over them would skip it. An event gets its
position only when a reader finds it committed, under the firm's lock. So positions appear in order, without gaps.
"""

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

IDS_AT_ONCE = 500
_BOTH, _OWN = "r.buyer_id, r.seller_id", "r.member_id"
_OF_SIDE = "(SELECT member_id FROM complementation_side WHERE id = r.side_id)"
_OF_DELIVERY = ", ".join(
    f"(SELECT {firm} FROM delivery_delivery WHERE id = r.delivery_id)" for firm in ("buyer_id", "seller_id")
)
_OF_TRADE = ", ".join(f"(SELECT {firm} FROM trades_trade WHERE id = r.trade_id)" for firm in ("buyer_id", "seller_id"))
_ASKED, _WITH_AGENT = "r.member_id, r.counterparty_id", "r.member_id, r.agent_id"
_ENDED = "CASE WHEN r.state IN ('done', 'failed') THEN r.member_id END"
# By resource: its model, and the firms to tell of a new row `r` and of a changed one.
WATCHED: dict[str, tuple[type[models.Model], str, str]] = {
    "trades": (Trade, _BOTH, _BOTH),
    "offers": (Offer, _OWN, _OWN),
    "sides": (Side, _OWN, _OWN),
    "liquidations": (Liquidation, _OWN, _OWN),
    "deliveries": (Delivery, "", _BOTH),
    "fails": (Fail, _OF_DELIVERY, _OF_DELIVERY),
    "net-balances": (NetBalance, _OWN, ""),
    "charges": (Charge, _OWN, ""),
    "payments": (Payment, _OWN, ""),
    "holdings": (Account, "", "CASE WHEN r.pocket <> 'clearing' THEN r.member_id END"),
    "calls": (Call, _OF_SIDE, _OF_SIDE),
    "pledges": (Pledge, _OWN, _OWN),
    "instructions": (Instruction, _WITH_AGENT, _WITH_AGENT),
    "packages": (Package, _WITH_AGENT, _WITH_AGENT),
    "margins": (Requirement, _OWN, ""),
    "acceptances": (Acceptance, _OF_TRADE, _OF_TRADE),
    "currency-trades": (Deal, "r.member_id, r.seller_id", "r.member_id, r.seller_id"),
    "statements": (Bill, _OWN, _OWN),
    "clients": (Client, _OWN, _OWN),
    "orders": (Order, _OWN, _OWN),
    "requests": (Request, _ASKED, _ASKED),
    "jobs": (Job, "", _ENDED),
}
_NOTE = """
INSERT INTO api_event (member_id, resource, change, ids, at)
SELECT firm, '{resource}', '{change}', ids[first:first + {size} - 1], now()
FROM (
    SELECT firm, array_agg(DISTINCT id) AS ids FROM (SELECT r.id, unnest(ARRAY[{firms}]) AS firm FROM {rows} r) each
    WHERE firm IS NOT NULL GROUP BY firm
) firms, generate_series(1, cardinality(ids), {size}) AS first;
RETURN NULL;
"""


def watch_tables() -> None:
    for resource, (model, created, changed) in WATCHED.items():
        _watch(model, resource, "created", created)
        _watch(model, resource, "changed", changed)
    # Whether a balance is current, or final, is kept on its netting.
    balances = "(SELECT b.* FROM netting_netbalance b JOIN touched ON touched.id = b.netting_id)"
    _watch(Netting, "net-balances", "changed", _OWN, balances)
    told = "(SELECT id, unnest(invited || member_id) AS member_id FROM touched)"
    for change in ("created", "changed"):
        _watch(Auction, "auctions", change, _OWN, told)


def _watch(model: type[models.Model], resource: str, change: str, firms: str, rows: str = "touched") -> None:
    if firms:
        trigger = pgtrigger.Trigger(
            name=f"feed_{change}",
            level=pgtrigger.Statement,
            when=pgtrigger.After,
            operation=pgtrigger.Insert if change == "created" else pgtrigger.Update,
            referencing=pgtrigger.Referencing(new="touched"),
            func=_NOTE.format(resource=resource, change=change, firms=firms, rows=rows, size=IDS_AT_ONCE),
        )
        pgtrigger.register(trigger)(model)


@transaction.atomic
def events_after(member_id: int, position: int, most: int) -> list[Event]:
    db.lock(series := f"feed:{member_id}")
    own = Event.objects.filter(member=member_id)
    if fresh := list(own.filter(position=None).order_by("id").only("id")[:most]):
        for event, place in zip(fresh, Counter.take(series, len(fresh)), strict=True):
            event.position = place
        db.update_all(fresh, "position")
    return list(own.filter(position__gt=position).order_by("position")[:most])
