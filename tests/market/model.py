"""What each firm should have, from what was put in and from the trades that the product says are settled.

It imports nothing from the product. It knows nothing of netting, transit, novation, pledges, debts or deferrals, which
only change where a firm's property is and when it is paid, and so must never change how much of it there is.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from tests.market.facts import PESOS, Default

NATIONAL_HOLIDAYS = {date(2026, 7, 13), date(2026, 7, 20), date(2026, 8, 7), date(2026, 8, 17)}

# The charges that make a firm richer or poorer. Any other kind only moves a sum from one day to another.
BETWEEN_FIRMS = {"interest", "dividend", "close-out"}
WITH_THE_HOUSE = {"house", "withheld", "197", "198"}
COMPENSATIONS = BETWEEN_FIRMS | WITH_THE_HOUSE | {"arrears"}


@dataclass
class Deal:
    """A trade, as its firms agreed it."""

    kind: str
    day: date
    seller: str
    buyer: str
    asset: str
    quantity: Decimal
    price: Decimal | None  # in pesos. None for a second leg

    @property
    def is_outright(self):
        return self.kind in ("spot", "term", "close-out")


@dataclass
class Dividend:
    asset: str
    per_share: Decimal
    ex_from: date
    paid_on: date
    delivered: set[str] | None = None  # the trades that stood settled as its payment day began


@dataclass
class Model:
    put_in: dict[tuple[str, str], Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    deals: dict[str, Deal] = field(default_factory=dict)
    dividends: list[Dividend] = field(default_factory=list)
    maturities: dict[str, date] = field(default_factory=dict)
    holidays: set[date] = field(default_factory=set)  # those that staff declared
    house_income: Decimal = Decimal(0)  # the dividends on shares that the clearing house held
    advances: Decimal = Decimal(0)  # all that funders have offered
    defaults: list[Default] = field(default_factory=list)  # until staff lift each one's bar
    paid_in_full: set[tuple[str, date]] = field(default_factory=set)  # all that it was asked for at the deadline

    @property
    def barred(self):
        return {default.firm for default in self.defaults}

    def is_open(self, day):
        return day.weekday() < 5 and day not in NATIONAL_HOLIDAYS | self.holidays

    def open_day(self, after, count=1):
        day = after
        while count:
            day += timedelta(days=1)
            count -= self.is_open(day)
        return day

    def agree(self, name, deal):
        self.deals[name] = deal
        if not deal.is_outright:
            second_leg = Deal("second leg", deal.day, deal.buyer, deal.seller, deal.asset, deal.quantity, None)
            self.deals[f"{name}/R"] = second_leg

    def correct(self, name, quantity):
        """The same price for each unit."""
        deal = self.deals[name]
        deal.price = deal.price * quantity / deal.quantity
        deal.quantity = quantity
        if second_leg := self.deals.get(f"{name}/R"):
            second_leg.quantity = quantity

    def begin_day(self, day, facts):
        """An issuer pays whoever holds its shares as the payment day begins."""
        for dividend in self.dividends:
            if dividend.delivered is None and dividend.paid_on <= day:
                dividend.delivered = facts.settled
                self.house_income += facts.held[None, dividend.asset] * dividend.per_share

    def supply(self):
        """How much of each asset was put in."""
        totals = defaultdict(Decimal)
        for (_firm, asset), quantity in self.put_in.items():
            totals[asset] += quantity
        return totals

    def owned(self, facts):
        """The cash and the securities that belong to each firm, wherever they are."""
        owned = defaultdict(Decimal, self.put_in)
        for name, deal in self.deals.items():
            status = facts.trades[name]
            if not status.is_binding:
                continue
            price = status.price if deal.price is None else deal.price
            owned[deal.buyer, deal.asset] += deal.quantity
            owned[deal.seller, deal.asset] -= deal.quantity
            owned[deal.buyer, PESOS] -= price
            owned[deal.seller, PESOS] += price
            for firm, fee in status.fees.items():
                owned[firm, PESOS] -= fee
        for charge in facts.charges:
            if charge.kind in COMPENSATIONS:
                owned[charge.firm, PESOS] += charge.amount
        for seizure in facts.seizures:
            owned[seizure.firm, seizure.asset] -= seizure.quantity
            owned[seizure.to, seizure.asset] += seizure.quantity
        for firm, interest in facts.interest_earned.items():
            owned[firm, PESOS] += interest
        return owned

    def dividend_claim(self, name, facts):
        """What the buyer of an outright trade is owed: the dividends that it bought, less those that it was paid."""
        deal = self.deals[name]
        claim = Decimal(0)
        for dividend in self.dividends:
            if dividend.asset != deal.asset or dividend.delivered is None:
                continue
            if facts.trades[name].is_settled and deal.day < dividend.ex_from:
                claim += deal.quantity * dividend.per_share
            if name in dividend.delivered:
                claim -= deal.quantity * dividend.per_share
        return claim
