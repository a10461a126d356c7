"""The demo's large deposit, which waits for the legal representative."""

from decimal import Decimal

from django.utils.translation import gettext as _

from exchange.controls.acts import Act
from exchange.controls.services import send_act
from exchange.core import clock
from rueda.simulator.market import Market
from settlement.ledger.controls import Movement
from settlement.ledger.models import PESOS, Entry


def live(market: Market) -> None:
    firm = next(iter(market.people.clerks))
    memo = "Traslado CUD 48213, según el extracto del Banco de la República"
    typed = {
        "kind": Entry.Kind.DEPOSIT.value,
        "member": firm,
        "document_number": "",
        "asset": PESOS,
        "depository": "",
        "quantity": Decimal(2_500_000_000),
        "memo": memo,
        "key": "demo",
    }
    act = Act(market.people.staff, "movement-add", {}, clock.today(), typed)
    send_act(
        control=Movement(),
        act=act,
        key="demo",
        note=memo,
        note_field="memo",
        facts=lambda: [(_("Member"), firm), (_("Asset"), PESOS)],
        do_now=act.carry_out,
    )
