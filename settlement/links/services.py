"""Linking trades. The mark goes on their receipts, so once those are printed only the exchange can set or lift it."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from brokers.clients.models import Client
from brokers.complementation.models import Side
from brokers.complementation.sides import sides_of
from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.models import Counter
from exchange.core.refusals import Refusal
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


def _locked(by: Actor, side: Side, *others: int) -> Side:
    by.require(*LINKERS)
    effects.lock_all(Trade.visible_to(by).filter(pk__in=[side.trade_id, *others]))
    return Side.visible_to(by).get(pk=side.pk)


def _open(kind: str, side: Side, **details: Any) -> Link:
    (number,) = Counter.take(f"{kind}:{side.member_id}")
    return Link.objects.create(member=side.member, kind=kind, number=number, opened_on=clock.today(), **details)


def _join(by: Actor, link: Link, roles: dict[Side, str]) -> Link:
    for side, role in roles.items():
        if side.mark:
            raise Refusal("linked", _("Trade {trade} is already linked.").format(trade=side.trade))
        Part.objects.create(link=link, side=side, role=role)
    _require_sound(link)
    _mark(by, list(roles), link.mark)
    return link


def _mark(by: Actor, sides: Sequence[Side], mark: str) -> None:
    if by.member_id and (printed := next((side for side in sides if side.printed_at), None)):
        cause = _("A receipt of trade {trade} has been printed.").format(trade=printed.trade)
        raise Refusal("printed", cause, article="CU 3.5.2", remedy=_("Only the exchange can now change its mark."))
    Side.objects.filter(pk__in=[side.pk for side in sides]).update(mark=mark)
    for trade in {side.trade for side in sides if not side.trade.annulled_at}:
        liquidate_trades(trades=[trade], authorised=True, anew=[s.direction for s in sides if s.trade == trade])


def _require_sound(link: Link) -> None:
    if fault := fault_of(link):
        raise Refusal("bad-link", f"{link.get_kind_display()}: {fault}", article=ARTICLES[link.kind])


def require_sound(*, sides: Sequence[Side], authorised: bool = False, **_signal: Any) -> None:
    """An approved correction may break a link, which then says so until its other trade is corrected too."""
    if not authorised and (marked := [side for side in sides if side.mark]):
        whole = Link.objects.filter(parts__side__in=marked, undone_on=None)
        for link in whole.exclude(parts__side__trade__annulled_at__isnull=False).distinct():
            _require_sound(link)


@transaction.atomic
def link_funding(*, by: Actor, side: Side, first: str) -> Link:
    """`side` is of the return, and `first` is the first trade's number. Both firms' receipts are marked."""
    found = Trade.visible_to(by).filter(number=first).exclude(pk=side.trade_id)
    side = _locked(by, side, *found.values_list("pk", flat=True))
    if (trade := found.first()) is None:
        raise Refusal("unknown", _("The firm has no trade {key}.").format(key=first), field="first")
    if (known := link_of(side)) and known.parts.filter(role=Role.FIRST, side__trade=trade).exists():
        return known
    roles = {
        each: str(Role.FIRST if each.trade == trade else Role.RETURN) for each in sides_of([trade, side.trade]).values()
    }
    return _join(by, _open(Link.Kind.FUNDING, side, counterparty=side.other.member), roles)


@transaction.atomic
def join_swap(*, by: Actor, side: Side, role: str, swap: int | None = None) -> Link:
    """Without a swap's number, this side's holder originates the firm's next one."""
    side = _locked(by, side)
    if role not in (Role.ORIGINATOR, Role.AGENT, Role.THIRD_PARTY):
        raise Refusal("bad-link", _("A swap has an originator, agents and third parties."), field="role")
    if swap:
        link = Link.objects.filter(member=side.member, kind=Link.Kind.SWAP, number=swap, undone_on=None).first()
        if link is None:
            raise Refusal("unknown", _("The firm has no swap {key}.").format(key=swap), field="swap")
    elif isinstance(holder := sole_holder(side), Client):
        link = _open(Link.Kind.SWAP, side, originator=holder)
    else:
        raise Refusal("bad-link", _("A swap is originated by a client."), article="CU 3.15.1")
    return _join(by, link, {side: role})


@transaction.atomic
def begin_carousel(*, by: Actor, side: Side) -> Link:
    side = _locked(by, side)
    if side.legs.exists():
        raise Refusal("linked", _("Trade {trade} is already linked.").format(trade=side.trade))
    return _join(by, _open(Link.Kind.CAROUSEL, side), {side: Role.FIRST})


@transaction.atomic
def undo_link(*, by: Actor, link: Link) -> None:
    """Its number is never used again. Legs are commitments, so only the exchange undoes a carousel that has any."""
    by.require(*LINKERS)
    effects.lock_all(Trade.visible_to(by).filter(pk__in=link.parts.values("side__trade")))
    link, today = Link.visible_to(by).get(pk=link.pk), clock.today()
    if link.undone_on:
        return
    sides = [part.side for part in parts_of(link)]
    legs = Leg.objects.filter(side__in=sides)
    if by.member_id and legs.exists():
        raise Refusal("committed", _("Only the exchange undoes a carousel that has legs."), article="CU 3.17.6")
    _mark(by, sides, "")
    link.undone_on = today
    link.save()
    end_legs(legs, today)
    wind_up(today)
