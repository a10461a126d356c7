"""The grouped liquidation (CU 3.5.5): one client's trades of a day, by security and side. It replaces no receipt."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter

from brokers.clients.models import Client
from exchange.core.access import Actor
from exchange.core.money import PERCENT, ZERO, rounded
from settlement.liquidation.models import Liquidation

SUMMED = ("quantity", "gross", "commission", "vat", "passed_on", "withholding", "transfer", "total")


@dataclass(frozen=True)
class Group:
    """A client's liquidations of one security, on one side."""

    lines: list[Liquidation]

    @property
    def totals(self) -> dict[str, Decimal]:
        return {name: sum((getattr(line, name) for line in self.lines), ZERO) for name in SUMMED}

    @property
    def average_price(self) -> Decimal:
        """Weighted by quantity."""
        weighted = sum(line.quantity * line.trade.price for line in self.lines)
        return rounded(weighted / self.totals["quantity"], 6)

    @property
    def unit_commission(self) -> Decimal:
        """For each share, or for each hundred of nominal."""
        units = self.totals["quantity"]
        if not self.lines[0].security.is_share:
            units *= PERCENT
        return rounded(self.totals["commission"] / units, 6)


def groups_of(
    *, by: Actor, client: Client, day: date, scope: str = "", mnemonic: str = "", side: str = ""
) -> list[Group]:
    """`scope` is `shares`, `paper`, `paper-due` (due that same day), or empty for all."""
    liquidations = Liquidation.standing(by).filter(fraction__client=client, trade__trade_date=day)
    if mnemonic:
        liquidations = liquidations.filter(security__mnemonic=mnemonic)
    if side:
        liquidations = liquidations.filter(direction=side)
    if scope == "paper-due":
        liquidations = liquidations.filter(settlement_date=day)
    if scope == "shares":
        liquidations = liquidations.filter(security__kind="share")
    elif scope:
        liquidations = liquidations.exclude(security__kind="share")
    liquidations = liquidations.select_related("trade", "security", "receipt")
    ordered = liquidations.order_by("security__mnemonic", "direction", "trade_id", "id")
    groups = groupby(ordered, key=attrgetter("security_id", "direction"))
    return [Group(list(lines)) for _security_and_side, lines in groups]
