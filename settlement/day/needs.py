"""What a firm must have in hand for its coming deliveries."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from brokers.clients.models import Client
from exchange.core.access import Actor
from exchange.core.money import ZERO
from exchange.listings.models import Security
from settlement.delivery.instructions import instructions_for
from settlement.delivery.models import UNDELIVERED, Delivery, Route, State
from settlement.ledger.journal import balances, net_of
from settlement.ledger.models import PESOS, PLACES, Pocket
from settlement.netting.models import NetBalance


@dataclass(frozen=True)
class Need:
    holder: str
    asset: str
    place: str
    needed: Decimal
    available: Decimal

    @property
    def short(self) -> Decimal | None:
        return max(self.needed - self.available, ZERO) or None


def needs_of(actor: Actor, since: date, until: date) -> tuple[Decimal, list[Need]]:
    """The firm's net on the last day, and each of its accounts that the trades still to settle draw on."""
    coming = Delivery.visible_to(actor).filter(
        due__range=(since, until), state__in=(*UNDELIVERED, State.SENT, State.TRANSIT)
    )
    legs = (leg for each in instructions_for(coming.exclude(route=Route.SPECIAL)) for leg in each.legs)
    needed = {key: -change for key, change in net_of(legs).items() if key.member_id == actor.member_id and change < 0}
    held = balances([*needed, *(key.of(Pocket.BLOCKED) for key in needed)])
    clients = Client.objects.in_bulk({key.client_id for key in needed} - {None})
    securities, places = Security.objects.in_bulk({key.security_id for key in needed} - {None}), dict(PLACES)
    needs = [
        Need(
            str(clients.get(key.client_id, _("Own account"))),
            str(securities.get(key.security_id, PESOS)),
            str(places[key.place]),
            amount,
            held[key] + held[key.of(Pocket.BLOCKED)],
        )
        for key, amount in needed.items()
    ]
    balance = NetBalance.visible_to(actor).filter(netting__day=until, netting__current=True).first()
    return balance.net if balance else ZERO, sorted(needs, key=lambda need: (not need.short, need.asset, need.holder))
