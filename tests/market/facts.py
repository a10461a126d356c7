"""What the product says of the market at one moment, as plain values. The model reads nothing else of it."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

PESOS = "COP"


@dataclass(frozen=True)
class Status:
    """How far a trade has got."""

    state: str
    route: str
    due: date
    settled_on: date | None
    price: Decimal  # in pesos. The model takes it only for a second leg, whose interest or fee follows the calendar
    fees: dict[str, Decimal]  # the exchange's, with their VAT, by firm

    @property
    def is_settled(self):
        return self.state == "settled"

    @property
    def is_binding(self):
        """Settled, or taken over by the clearing house, so that its price is owed whatever happens."""
        return self.state in ("settled", "novated")


@dataclass(frozen=True)
class Charge:
    """A line of a net balance that is not a trade's price. The firm receives a positive one."""

    firm: str
    kind: str
    trade: str | None
    amount: Decimal


@dataclass(frozen=True)
class Fail:
    trade: str
    day: date
    at_fault: frozenset[str]
    innocent: str | None
    outcome: str
    lapsed: bool  # terminated because its victim did not choose


@dataclass(frozen=True)
class Default:
    firm: str
    day: date


@dataclass(frozen=True)
class Seizure:
    """Collateral that passed from its firm to another."""

    firm: str
    to: str
    asset: str
    quantity: Decimal


@dataclass(frozen=True)
class Facts:
    now: datetime
    day_is_closed: bool
    trades: dict[str, Status]
    charges: list[Charge]
    fails: list[Fail]
    defaults: list[Default]
    seizures: list[Seizure]
    # By firm and asset. The exchange and its clearing house are the firm None.
    held: dict[tuple[str | None, str], Decimal]
    in_general_guarantees: dict[tuple[str, str], Decimal]
    due_from_house: dict[tuple[str, str], Decimal]  # negative if due to it
    settled_in_cash: dict[tuple[str, str], Decimal]  # shares for which the house paid or charged cash instead
    # By firm.
    received_from_house: dict[str, Decimal]  # the shares that it has ever been handed, less those that it gave
    interest_earned: dict[str, Decimal]  # on what was deferred and has been repaid
    banked: dict[str, Decimal]  # paid out to its own bank, less what it paid in from there
    owed: dict[str, Decimal]  # all that the exchange has on record as owed to it (+) or by it (−)
    balance_today: dict[str, Decimal]  # today's net without what could still fail, plus what it has paid
    arrears_today: dict[str, Decimal]  # what that net asks for earlier defaults
    # The clearing bank's account: all that came in, less all that went out.
    in_the_bank: Decimal
    from_issuers: Decimal  # dividends on shares that the clearing house held
    advanced: Decimal  # by funders
    repaid_to_funders: Decimal

    @property
    def settled(self):
        return {name for name, status in self.trades.items() if status.is_settled}
