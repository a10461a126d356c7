"""Pledging and withdrawing. To substitute, pledge the new asset and then withdraw the old (CU 3.12.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from brokers.complementation.models import Side
from exchange.core import batches, clock, db
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.batches import Outcome, check_figure
from exchange.core.money import plain
from exchange.core.refusals import Problems, Refusal
from exchange.listings.services import Securities
from settlement.guarantees.models import Extra, Pledge
from settlement.guarantees.revaluation import release, revalue
from settlement.guarantees.valuation import is_admissible, open_positions
from settlement.ledger.journal import Transfer, move, post
from settlement.ledger.models import PESOS, Entry, Pocket
from settlement.liquidation import books


@dataclass(frozen=True, kw_only=True)
class PledgeEntry(batches.Entry):
    trade: str
    side: str
    asset: str
    quantity: Decimal
    reference: str = ""  # tells a second pledge of the same quantity from the first


@transaction.atomic
def pledge(*, by: Actor, entries: Sequence[PledgeEntry]) -> Outcome[Pledge]:
    """A firm pledges from its own holdings, for its own sides. Staff record what they received from outside."""
    by.require(Faculty.COMPLEMENT, Faculty.OPERATIONS)
    books.hold()
    names, today, problems, outcome = {each.trade for each in entries}, clock.today(), Problems(), Outcome[Pledge]()
    named = (
        Side.visible_to(by).filter(Q(trade__number__in=names) | Q(trade__reference__in=names)).select_related("trade")
    )
    sides = {(name, side.direction): side for side in named for name in (side.trade.number, side.trade.reference)}
    still_open, securities = (
        set(open_positions().filter(pk__in=named).values_list("pk", flat=True)),
        Securities({e.asset for e in entries}),
    )
    known, rows = Pledge.objects.filter(side__in=named).in_bulk(field_name="key"), dict[str, int | None]()
    for entry in entries:
        with problems.at(entry.row):
            if (side := sides.get((entry.trade, entry.side))) is None:
                raise Refusal("unknown", _("The firm has no trade {key}.").format(key=entry.trade), field="trade")
            security = None if entry.asset.upper() == PESOS else securities.get(entry.asset)
            check_figure(entry.quantity, field="quantity", places=security.quantity_places if security else 2)
            key = f"{side.pk}:{security or PESOS}:{plain(entry.quantity.normalize())}:{entry.reference}"
            if rows.setdefault(key, entry.row) != entry.row:
                raise Refusal(
                    "repeated", _("Row {row} is the same pledge. Give each a reference.").format(row=rows[key])
                )
            if key in known:
                outcome.unchanged.append(known[key])
                continue
            if side.pk not in still_open:
                raise Refusal("no-position", _("This side owes no guarantee."), field="side")
            if security and not is_admissible(security, side.trade):
                cause = _("{security} is not admissible as a guarantee.").format(security=security)
                raise Refusal("not-admissible", cause, article="CU 3.12.1", field="asset")
            stated = {"security": security, "quantity": entry.quantity, "from_outside": by.member_id is None}
            outcome.created.append(Pledge(side=side, key=key, pledged_on=today, **stated))
    problems.raise_if_any()
    db.copy_in(outcome.created)
    post([_transfer(each) for each in outcome.created], day=today)
    revalue(open_positions().filter(pk__in=[each.side_id for each in outcome.created]), today)
    return outcome


def _transfer(pledge: Pledge) -> Transfer:
    own = pledge.account_of(pledge.side.member_id)
    legs = move(own.outside if pledge.from_outside else own, own.of(Pocket.PLEDGED), pledge.quantity)
    return Transfer(Entry.Kind.PLEDGE, legs, f"pledge:{pledge.pk}", memo=str(pledge.side.trade))


@transaction.atomic
def withdraw(*, by: Actor, pledge: Pledge) -> None:
    """Only an excess over the basic and the variation together, at today's prices."""
    by.require(Faculty.COMPLEMENT)
    books.hold()
    position, today = open_positions().filter(pk=pledge.side_id, member=by.member_id), clock.today()
    if not position.exists():
        raise Refusal("no-position", _("This side owes no guarantee."))
    release(Pledge.objects.filter(pk=pledge.pk, released_on=None), today)
    if any(cover.call is None or cover.excess < 0 for cover in revalue(position, today)):
        raise Refusal("no-excess", _("Without it the side would not be covered."), article="CU 3.12.4")


@transaction.atomic
def demand_extra(*, by: Actor, side: Side, amount: Decimal, reason: str) -> None:
    by.require(*STAFF)
    books.hold()
    Extra.objects.create(side=side, amount=check_figure(amount, field="amount", places=2, least=0), reason=reason)
    revalue(open_positions().filter(pk=side.pk), clock.today())
