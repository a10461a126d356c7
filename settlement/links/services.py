"""Linking trades. The link's label goes on their receipts, so once those are printed only staff can change it."""

from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext as _

from brokers.clients.models import Client
from brokers.complementation.models import Side
from brokers.complementation.sides import sides_of
from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.models import Counter
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.trades.models import Trade
from settlement.amendments import effects
from settlement.guarantees.models import Leg
from settlement.guarantees.revaluation import end_legs, wind_up
from settlement.links.conditions import ARTICLES, Role, fault_of, parts_of, sole_holder
from settlement.links.models import Link, Part
from settlement.liquidation.services import liquidate_trades

LINKERS = (Faculty.COMPLEMENT, Faculty.OPERATIONS)


def link_of(side: Side) -> Link | None:
    return Link.objects.filter(parts__side=side, undone_on=None).first()


def _locked(by: Actor, side: Side, *other_trade_ids: int) -> Side:
    by.require(*LINKERS)
    effects.lock_all(Trade.visible_to(by).filter(pk__in=[side.trade_id, *other_trade_ids]))
    return Side.visible_to(by).get(pk=side.pk)


def _open(kind: str, side: Side, *, counterparty: Member | None = None, originator: Client | None = None) -> Link:
    """The firm's next link of this kind, with no parts yet."""
    (number,) = Counter.take(f"{kind}:{side.member_id}")
    return Link.objects.create(
        member=side.member,
        kind=kind,
        number=number,
        opened_on=clock.today(),
        counterparty=counterparty,
        originator=originator,
    )


def _join(by: Actor, link: Link, roles: dict[Side, str]) -> Link:
    for side, role in roles.items():
        if side.mark:
            raise Refusal("linked", _("Trade {trade} is already linked.").format(trade=side.trade))
        Part.objects.create(link=link, side=side, role=role)
    _require_sound(link)
    _label_receipts(by, list(roles), link.mark)
    return link


def _label_receipts(by: Actor, sides: Sequence[Side], label: str) -> None:
    """Put the link's label on the sides, or with an empty one lift it, and issue their receipts anew."""
    printed = [side for side in sides if side.is_locked]
    if printed and by.member_id:
        cause = _("A receipt of trade {trade} has been printed.").format(trade=printed[0].trade)
        raise Refusal("printed", cause, article="CU 3.5.2", remedy=_("Only the exchange can now change its mark."))
    Side.objects.filter(pk__in=[side.pk for side in sides]).update(mark=label)
    for trade in {side.trade for side in sides if not side.trade.annulled_at}:
        directions = [side.direction for side in sides if side.trade == trade]
        liquidate_trades(trades=[trade], authorised=True, anew=directions)


def _require_sound(link: Link) -> None:
    if fault := fault_of(link):
        raise Refusal("bad-link", f"{link.get_kind_display()}: {fault}", article=ARTICLES[link.kind])


def require_sound(*, sides: Sequence[Side], authorised: bool = False, **_signal: object) -> None:
    """Refuse a complementation that would break a link's conditions.

    An approved correction may break one, and the link then says so until its other trade is corrected too.
    """
    linked = [side for side in sides if side.mark]
    if authorised or not linked:
        return
    links = Link.objects.filter(parts__side__in=linked, undone_on=None)
    for link in links.exclude(parts__side__trade__annulled_at__isnull=False).distinct():
        _require_sound(link)


@transaction.atomic
def link_funding(*, by: Actor, side: Side, first: str) -> Link:
    """Link two trades as a fondeo, on both firms' receipts.

    `side` is of the return, and `first` is the first trade's number.
    """
    candidates = Trade.visible_to(by).filter(number=first).exclude(pk=side.trade_id)
    side = _locked(by, side, *candidates.values_list("pk", flat=True))
    first_trade = candidates.first()
    if first_trade is None:
        raise Refusal("unknown", _("The firm has no trade {key}.").format(key=first), field="first")
    existing = link_of(side)
    if existing and existing.parts.filter(role=Role.FIRST, side__trade=first_trade).exists():
        return existing
    roles = {}
    for joining in sides_of([first_trade, side.trade]).values():
        roles[joining] = str(Role.FIRST if joining.trade == first_trade else Role.RETURN)
    link = _open(Link.Kind.FUNDING, side, counterparty=side.other.member)
    return _join(by, link, roles)


@transaction.atomic
def join_swap(*, by: Actor, side: Side, role: str, swap: int | None = None) -> Link:
    """Add a side to a swap. Without a swap's number, this side's holder originates the firm's next one."""
    side = _locked(by, side)
    if role not in (Role.ORIGINATOR, Role.AGENT, Role.THIRD_PARTY):
        raise Refusal("bad-link", _("A swap has an originator, agents and third parties."), field="role")
    if swap:
        link = Link.objects.filter(member=side.member, kind=Link.Kind.SWAP, number=swap, undone_on=None).first()
        if link is None:
            raise Refusal("unknown", _("The firm has no swap {key}.").format(key=swap), field="swap")
    else:
        holder = sole_holder(side)
        if not isinstance(holder, Client):
            raise Refusal("bad-link", _("A swap is originated by a client."), article="CU 3.15.1")
        link = _open(Link.Kind.SWAP, side, originator=holder)
    return _join(by, link, {side: role})


@transaction.atomic
def begin_carousel(*, by: Actor, side: Side) -> Link:
    """Make a purchase the start of a carousel. `legs.add_leg` then adds its forward sales."""
    side = _locked(by, side)
    if side.legs.exists():
        raise Refusal("linked", _("Trade {trade} is already linked.").format(trade=side.trade))
    return _join(by, _open(Link.Kind.CAROUSEL, side), {side: Role.FIRST})


@transaction.atomic
def undo_link(*, by: Actor, link: Link) -> None:
    """Unlink the trades, which still stand. The link's number is never used again.

    Legs are commitments, so only the exchange undoes a carousel that has any.
    """
    by.require(*LINKERS)
    effects.lock_all(Trade.visible_to(by).filter(pk__in=link.parts.values("side__trade")))
    link = Link.visible_to(by).get(pk=link.pk)
    today = clock.today()
    if link.undone_on:
        return
    sides = [part.side for part in parts_of(link)]
    legs = Leg.objects.filter(side__in=sides)
    if by.member_id and legs.exists():
        raise Refusal("committed", _("Only the exchange undoes a carousel that has legs."), article="CU 3.17.6")
    _label_receipts(by, sides, "")
    link.undone_on = today
    link.save()
    end_legs(legs, today)
    wind_up(today)
