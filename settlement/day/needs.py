"""What a firm must have in hand for its coming deliveries."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from brokers.clients.models import Client
from exchange.core.access import Actor
from exchange.core.money import ZERO
from exchange.listings.models import Security
from settlement.delivery.instructions import instructions_for, legs_of
from settlement.delivery.models import UNDELIVERED, Delivery, Route, State
from settlement.ledger.journal import balances, net_of
from settlement.ledger.models import PESOS, PLACES, Key, Pocket
from settlement.netting.models import NetBalance


@dataclass(frozen=True)
class Need:
    """What one account must deliver or pay, against what it holds."""

    holder: str
    asset: str
    place: str
    needed: Decimal
    available: Decimal

    @property
    def short(self) -> Decimal | None:
        if self.needed > self.available:
            return self.needed - self.available
        return None


def needs_of(actor: Actor, since: date, until: date) -> tuple[Decimal, list[Need]]:
    """The firm's net on the last day, and each of its accounts that the trades still to settle draw on.

    The accounts that are short come first.
    """
    needed = _net_outflows(actor, since, until)
    blocked_accounts = [account.of(Pocket.BLOCKED) for account in needed]
    held = balances([*needed, *blocked_accounts])
    clients = Client.objects.in_bulk({account.client_id for account in needed} - {None})
    securities = Security.objects.in_bulk({account.security_id for account in needed} - {None})
    places = dict(PLACES)
    needs = [
        Need(
            holder=str(clients.get(account.client_id, _("Own account"))),
            asset=str(securities.get(account.security_id, PESOS)),
            place=str(places[account.place]),
            needed=amount,
            available=held[account] + held[account.of(Pocket.BLOCKED)],
        )
        for account, amount in needed.items()
    ]
    needs.sort(key=lambda need: (not need.short, need.asset, need.holder))
    balance = NetBalance.visible_to(actor).filter(netting__day=until, netting__current=True).first()
    net = balance.net if balance else ZERO
    return net, needs


def _net_outflows(actor: Actor, since: date, until: date) -> dict[Key, Decimal]:
    unsettled = (*UNDELIVERED, State.SENT, State.TRANSIT)
    coming = Delivery.visible_to(actor).filter(due__range=(since, until), state__in=unsettled)
    changes = net_of(legs_of(instructions_for(coming.exclude(route=Route.SPECIAL))))
    own = {account: change for account, change in changes.items() if account.member_id == actor.member_id}
    return {account: -change for account, change in own.items() if change < 0}
