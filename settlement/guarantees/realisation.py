"""Realising a defaulter's pledges: handing them to its creditor, at their worth (MEC 2.5.2.2.9)."""

from decimal import ROUND_DOWN, Decimal

from django.db.models import F, QuerySet

from exchange.core import clock
from exchange.core.money import ZERO, pesos
from exchange.members.models import Member
from exchange.trades.models import Trade
from settlement.guarantees import carousels
from settlement.guarantees.models import Leg, Pledge
from settlement.guarantees.positions import open_positions
from settlement.guarantees.releases import give_back, release, take
from settlement.guarantees.valuation import Valuer
from settlement.guarantees.worth import Appraiser, is_the_counterpartys


def realise(pledges: QuerySet[Pledge], owed: Decimal, to: Member) -> Decimal:
    """Hand over up to `owed`: cash first, then securities at the day's price. Gives what they were worth.

    What does not count as a guarantee does not count as a payment either, and stays pledged.
    """
    taken = ZERO
    appraiser = Appraiser.today()
    for pledge in pledges.order_by(F("security").asc(nulls_first=True), "id"):
        per_unit = appraiser.worth(pledge).per_unit
        if taken >= owed or not per_unit:
            continue
        places = pledge.security.quantity_places if pledge.security else 2
        needed = ((owed - taken) / per_unit).quantize(Decimal(1).scaleb(-places), ROUND_DOWN)
        if quantity := min(pledge.quantity, needed):
            take(pledge, quantity, pledge.account_of(to.pk))
            taken += pesos(quantity, per_unit)
    return taken


def give_back_the_unneeded(special: QuerySet[Pledge]) -> None:
    """What could have been taken, and was not, goes back now. What has no worth today waits for the rest to be paid."""
    appraiser = Appraiser.today()
    unneeded = [pledge.pk for pledge in special.all() if appraiser.worth(pledge).amount]
    give_back(special.filter(pk__in=unneeded), clock.today())


def forfeit(special: QuerySet[Pledge], trade: Trade, to: Member) -> None:
    """Hand over all that answers for the trade, whether or not it has a worth today."""
    if _set_aside_for_legs(trade, special):
        appraiser = Appraiser.today()
        forfeited = [pledge for pledge in _not_of_legs_parties(special) if not appraiser.worth(pledge).amount]
        realise_special(special, trade, worth_of(special), to)
    else:
        forfeited = list(special.all())
    pledge_ids = [pledge.pk for pledge in forfeited if not is_the_counterpartys(pledge)]
    release(special.filter(pk__in=pledge_ids), clock.today(), to=to.pk)


def realise_special(special: QuerySet[Pledge], trade: Trade, owed: Decimal, to: Member) -> Decimal:
    """As `realise`, but it spares what answers for a carousel's legs, and takes their parties' pledges last."""
    for_legs = _set_aside_for_legs(trade, special)
    if not for_legs:
        return realise(special, owed, to)
    most = min(owed, worth_of(special) - for_legs)
    others = [pledge.pk for pledge in _not_of_legs_parties(special)]
    taken = realise(special.filter(pk__in=others), most, to)
    return taken + realise(special.exclude(pk__in=others), most - taken, to)


def worth_of(pledges: QuerySet[Pledge]) -> Decimal:
    appraiser = Appraiser.today()
    return sum((appraiser.worth(pledge).amount for pledge in pledges.all()), ZERO)


def _not_of_legs_parties(special: QuerySet[Pledge]) -> list[Pledge]:
    legs = Leg.objects.filter(side__in=special.values("side"), ended_on=None)
    return [pledge for pledge in special.all() if not carousels.is_a_legs_party(pledge, legs)]


def _set_aside_for_legs(trade: Trade, special: QuerySet[Pledge]) -> Decimal:
    """At today's prices or, if the side cannot be valued today, as it last was."""
    valuer = Valuer(clock.today())
    for positions in valuer.positions(open_positions().filter(trade=trade, pk__in=special.values("side"))):
        for position in positions:
            cover = valuer.cover(position)
            if cover.call is None:
                cover = position.side.covers.filter(current=True, call__isnull=False).first() or cover
            return carousels.set_aside_for_legs(cover)
    return ZERO
