"""What each kind of link demands of its trades (CU 3.10.1, 3.15, 3.17). Nothing here writes."""

from decimal import Decimal

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.clients.models import Client, split_label
from brokers.complementation.models import Side
from exchange.core.money import rounded
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula, Working
from exchange.members.models import Member
from exchange.trades.models import Direction, Trade
from settlement.delivery.models import State
from settlement.links.models import Link, Part

ARTICLES: dict[str, str] = {
    Link.Kind.FUNDING: "CU 3.10.1",
    Link.Kind.SWAP: "CU 3.15.3",
    Link.Kind.CAROUSEL: "CU 3.17.3",
}
FUNDING_RATE = Formula("funding-rate", _("({back:money} ÷ {first:money})^(365 ÷ {days}) − 1"), "CU 3.10.1")
Role = Part.Role


def parts_of(link: Link) -> list[Part]:
    return list(link.parts.select_related("side__trade__security", "side__trade__delivery", "side__member"))


def holders(side: Side) -> dict[int | None, Decimal]:
    """The quantity allocated to each client's id. The firm's own account is under None."""
    return dict(side.fractions.filter(current=True).order_by().values_list("client").annotate(Sum("quantity")))


def sole_holder(side: Side) -> Client | Member:
    holder_ids = list(holders(side))
    if len(holder_ids) != 1:
        raise Refusal("no-holder", _("Complement this side first, for a single holder."), article="CU 3.5.1")
    (client_id,) = holder_ids
    return Client.objects.get(pk=client_id) if client_id else side.member


def label_of(party: Client | Member) -> str:
    return party.label if isinstance(party, Client) else f"NIT {party.nit} · {party.name}"


def fault_of(link: Link) -> str:
    """Why its trades do not make such a link, as they stand now. It names no client, since two firms may read it."""
    parts = parts_of(link)
    for part in parts:
        trade = part.side.trade
        if trade.is_repo_leg or not trade.security.maturity_date:
            return str(_("Only spot and term trades in paper that matures can be linked."))
        if trade.delivery.state in (State.ANNULLED, State.TERMINATED):
            return _("Trade {trade} did not take place.").format(trade=trade)
    if link.kind == Link.Kind.FUNDING:
        fault = _funding_fault(parts)
    elif link.kind == Link.Kind.SWAP:
        fault = _swap_fault(link, parts)
    else:
        fault = _carousel_fault(parts)
    return str(fault or "")


def _funding_fault(parts: list[Part]) -> StrOrPromise | None:
    sides = {(part.role, part.side.direction): part.side for part in parts}
    first = sides[Role.FIRST, "buy"].trade
    back = sides[Role.RETURN, "buy"].trade
    if first.kind != Trade.Kind.SPOT or first.trade_date != back.trade_date:
        return _("Both trades are made on one day, and the first is spot.")
    if (first.security_id, first.quantity) != (back.security_id, back.quantity):
        return _("Both trades are for the same nominal of the same security.")
    if back.settlement_date <= first.settlement_date:
        return _("The return settles after the first trade.")
    for direction, opposite in (("buy", "sell"), ("sell", "buy")):
        if not _same_party(sides[Role.FIRST, direction], sides[Role.RETURN, opposite]):
            return _("Whoever buys in the first trade sells in the return, and the other way round.")
    return None


def _same_party(one: Side, other: Side) -> bool:
    """The same firm and, once both sides are complemented, the same holders."""
    if one.member_id != other.member_id:
        return False
    if one.is_complemented and other.is_complemented:
        return holders(one) == holders(other)
    return True


def _swap_fault(link: Link, parts: list[Part]) -> StrOrPromise | None:
    for part in parts:
        if not part.side.is_complemented:
            continue
        has_originator_role = part.role == Role.ORIGINATOR
        held_by_originator = link.originator_id in holders(part.side)
        if has_originator_role != held_by_originator:
            return _("A side has the originator's role exactly when the originator holds it.")
    return None


def _carousel_fault(parts: list[Part]) -> StrOrPromise | None:
    side = parts[0].side
    if side.direction != Direction.BUY or len(holders(side)) != 1:
        return _("A carousel begins with a purchase by a single holder.")
    first_leg = side.legs.first()
    if first_leg and split_label(first_leg.seller) != split_label(label_of(sole_holder(side))):
        return _("The first leg's seller is whoever holds the purchase.")
    return None


def lack_of(link: Link) -> str:
    """What a sound link still needs."""
    if link.kind == Link.Kind.SWAP:
        directions = {part.side.direction for part in parts_of(link) if part.role == Role.ORIGINATOR}
        return "" if len(directions) == 2 else str(_("The originator must both sell and buy."))
    if link.kind == Link.Kind.CAROUSEL and not link.parts.filter(side__legs__isnull=False).exists():
        return str(_("Its legs must be registered on the day of the trade."))
    return ""


def funding_rate(link: Link) -> tuple[Decimal, Working]:
    """What the first trade's money earns, in effective percent."""
    trades = {part.role: part.side.trade for part in parts_of(link)}
    first = trades[Role.FIRST]
    back = trades[Role.RETURN]
    days = (back.settlement_date - first.settlement_date).days
    rate = ((back.gross / first.gross) ** (Decimal(365) / days) - 1) * 100
    return rounded(min(rate, Decimal(10**6)), 3), FUNDING_RATE(back=back.gross, first=first.gross, days=days)
