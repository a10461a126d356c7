"""What a pledge is worth (CU 3.12.1, 3.12.3). Margin calls, close-outs and the clearing margin all ask here."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core import clock
from exchange.core.money import ZERO, pesos
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula, Working
from exchange.listings.models import Security
from exchange.market.marks import Marks
from exchange.pricing.valuation import quoted_price
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trading import bands
from settlement.guarantees.models import Pledge

PLEDGED = Formula("pledged", _("{quantity:number} of {asset} at {price:number}"), "CU 3.12.3")
REPLACE = Formula(
    "replace", _("{asset} is no longer admissible, and counts for nothing until it is replaced."), "MEC 2.5.2.2.7"
)
UNPRICED = Formula("unpriced", _("{asset} is left out until it can be valued. {cause}"), "CU 3.12.3")
UNSIGNED = Formula("unsigned", _("{asset} counts for nothing until its letter is signed."), "CU 3.11.1")
GOOD_RATINGS = {"AAA", "AA+", "AA", "AA-", "A+", "A"}


def is_the_counterpartys(pledge: Pledge) -> bool:
    """Whether the asset's owner is the firm or a client on the trade's other side (CU 3.11.1.4)."""
    if not pledge.owner_id or pledge.owner is None or pledge.side is None:
        return False
    other = pledge.side.other
    number = pledge.owner.document_number
    theirs = other.fractions.filter(current=True, client__document_type=pledge.owner.document_type)
    return number == other.member.nit or theirs.filter(client__document_number=number).exists()


def is_admissible(security: Security, side: Side | None) -> bool:
    """Whether it is eligible collateral: by CU 3.12.1, or as TES.

    Never once it has matured, nor while its issuer is in distress or its listing is halted (MEC 2.5.2.2.7).
    """
    now = clock.now()
    if security.halt_at(now) or any(distress.covers(now) for distress in security.issuer.distresses.all()):
        return False
    if (security.maturity_date or date.max) <= now.date():
        return False
    if (side and security.pk == side.trade.security_id) or security.kind == Security.Kind.TES:
        return True
    if security.is_share:
        return security.liquidity == Security.Liquidity.HIGH
    rating = security.classifications.filter(since__lte=now.date()).exclude(rating="").first()
    return not security.second_market and rating is not None and rating.rating.upper() in GOOD_RATINGS


class Worth(NamedTuple):
    """A pledge's collateral value. One that counts for nothing has a `flag` that says why."""

    amount: Decimal = ZERO
    per_unit: Decimal = ZERO  # pesos for one share, one unit of nominal or one peso
    working: Working | None = None  # cash needs none
    flag: Working | None = None


class Appraiser:
    """Values pledges at one day's prices. Admissibility is always judged as of now."""

    def __init__(self, marks: Marks) -> None:
        self.marks = marks
        self._admitted: dict[tuple[int, bool], bool] = {}
        self._last_trades: dict[int, Trade | None] = {}

    @classmethod
    def today(cls) -> "Appraiser":
        return cls(Marks(clock.today(), Rulebook()))

    def objection(self, pledge: Pledge) -> Working | None:
        """Why the pledge is not collateral, whatever its price."""
        if not pledge.signed:
            return UNSIGNED(asset=pledge.asset)
        if is_the_counterpartys(pledge) or (pledge.security and not self._admits(pledge.security, pledge.side)):
            return REPLACE(asset=pledge.asset)
        return None

    def worth(self, pledge: Pledge) -> Worth:
        """A nominal of 10,000 UVR priced at 100, with the UVR at 400, is worth 10,000 × 100% × 400 = 4,000,000."""
        if objection := self.objection(pledge):
            return Worth(flag=objection)
        security = pledge.security
        if security is None:
            return Worth(pledge.quantity, Decimal(1))
        try:
            price = self._price(security)
            per_unit = price * self.marks.factor(security)
        except Refusal as refusal:  # or one such pledge would stop the valuation of all the others
            return Worth(flag=UNPRICED(asset=pledge.asset, cause=refusal.problems[0].cause))
        working = PLEDGED(quantity=pledge.quantity, asset=pledge.asset, price=price)
        return Worth(pesos(pledge.quantity, per_unit), per_unit, working)

    def _admits(self, security: Security, side: Side | None) -> bool:
        is_the_one_traded = side is not None and security.pk == side.trade.security_id
        cache_key = (security.pk, is_the_one_traded)
        if cache_key not in self._admitted:
            self._admitted[cache_key] = is_admissible(security, side)
        return self._admitted[cache_key]

    def _price(self, security: Security) -> Decimal:
        """UVR and dollar paper takes its latest price or traded yield, whichever is newer. A price wins a tie."""
        marks = self.marks
        if security.unit == Security.Unit.COP:
            return marks.price(security)
        flows = marks.flows(security, marks.day)
        trade = self._last_trade(security)
        if flows is None or trade is None or trade.yield_rate is None:
            return marks.price(security)
        stored = marks.latest_price(security)
        if stored and stored.day >= trade.trade_date:
            return marks.price(security)
        marks.used.add(trade.trade_date)
        return quoted_price(flows, trade.yield_rate + marks.rate_shock)

    def _last_trade(self, security: Security) -> Trade | None:
        """Its latest outright trade with a yield, among those that may set a price."""
        if security.pk not in self._last_trades:
            outright = bands.eligible().filter(kind__in=(Trade.Kind.SPOT, Trade.Kind.TERM), yield_rate__isnull=False)
            known = outright.filter(security=security, trade_date__lte=self.marks.day)
            self._last_trades[security.pk] = known.order_by("traded_at", "id").last()
        return self._last_trades[security.pk]


def worth_today(pledge: Pledge) -> Decimal:
    """What the pledge is worth at today's prices, or zero if it does not count. For many, use one `Appraiser`."""
    return Appraiser.today().worth(pledge).amount
