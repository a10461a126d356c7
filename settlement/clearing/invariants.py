from collections.abc import Iterable

from django.db.models import Exists, F, OuterRef, Q, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant, new_invariant
from exchange.core.money import ZERO
from exchange.listings.models import Distress
from exchange.trades.models import Trade
from settlement.clearing.models import Instruction, Novation, Requirement
from settlement.delivery.models import Delivery, Route, State
from settlement.guarantees.models import Pledge
from settlement.ledger.models import Account, Pocket
from settlement.liquidation.models import Liquidation
from settlement.netting.models import Charge


@invariant(_("The clearing house is flat in shares and in cash, and holds exactly what it has yet to hand on."))
def house_is_flat() -> Iterable[object]:
    pools = Instruction.objects.order_by().values("day", "security__mnemonic", "trade")
    summed = pools.annotate(shares=Sum("quantity"), pesos=Sum("cash"), cashed=Sum("in_cash"), given=Sum("moved"))
    yield from summed.exclude(shares=0, pesos=0, cashed=0, given__lte=0)
    taken = dict(Instruction.objects.order_by().values_list("security").annotate(taken=-Sum("moved")))
    house = Account.objects.filter(pocket=Pocket.CLEARING, security__isnull=False)
    held = dict(house.values_list("security", "balance"))
    for security_id in taken.keys() | held.keys():
        if taken.get(security_id, 0) != held.get(security_id, 0):
            yield security_id
    kinds = (Charge.Kind.WITHHELD, Charge.Kind.LATE_DEBIT, Charge.Kind.LATE_CREDIT)
    charged = Charge.objects.filter(kind__in=kinds).aggregate(sum=Sum("amount", default=0))["sum"]
    withheld = Instruction.objects.aggregate(sum=Sum("withheld", default=0))["sum"]
    if gap := charged + withheld:
        yield gap


@invariant(_("Each cleared trade is novated whole, and each instruction is the sum of its trades."))
def novations_add_up() -> Iterable[object]:
    summed = Instruction.objects.annotate(
        shares=Sum("novations__quantity", default=0), pesos=Sum("novations__cash", default=0)
    )
    yield from summed.exclude(quantity=F("shares"), cash=F("pesos"))
    yield from Instruction.objects.annotate(shares=Sum("movements__quantity", default=0)).exclude(moved=F("shares"))
    novated = Delivery.objects.filter(route=Route.CLEARED, state__in=(State.NOVATED, State.SETTLED))
    standing = Liquidation.objects.filter(trade__delivery__in=novated, superseded=None).order_by()
    bought = Sum("quantity", filter=Q(direction="buy"), default=0)
    sold = Sum("quantity", filter=Q(direction="sell"), default=0)
    expected = standing.values_list("trade", "member", "fraction__client").annotate(shares=bought - sold)
    by_holder = Novation.objects.order_by().values_list("trade", "instruction__member", "instruction__client")
    actual = by_holder.annotate(shares=Sum("quantity"))
    differing = set(expected.exclude(shares=0)).symmetric_difference(actual.exclude(shares=0))
    yield from Trade.objects.filter(pk__in={trade_id for trade_id, _member, _client, _shares in differing})


@new_invariant(_("No margin is covered by matured paper, or by that of an issuer in distress."))
def margins_count_admissible_collateral() -> Iterable[Requirement]:
    """Prices may be corrected afterwards, so it judges the members that had nothing but cash to count."""
    standing = Q(released_on=None) | Q(released_on__gte=OuterRef("day"))
    general = Pledge.objects.filter(standing, member=OuterRef("member"), side=None).order_by()
    cash = general.filter(security=None).values("member").annotate(total=Sum("quantity")).values("total")
    distress = Distress.objects.filter(
        issuer=OuterRef("security__issuer"), starts_at__date__lt=OuterRef(OuterRef("day")), ends_at=None
    )
    running = Q(security__maturity_date=None) | Q(security__maturity_date__gt=OuterRef("day"))
    admissible = general.filter(running, ~Exists(distress), security__isnull=False)
    return Requirement.objects.filter(~Exists(admissible), posted__gt=Coalesce(Subquery(cash), ZERO))
