"""The grouped liquidation (CU 3.5.5): one client's trades of a day, by security and side. It replaces no receipt."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby

from brokers.clients.models import Client
from exchange.core.access import Actor
from exchange.core.money import PERCENT, ZERO, rounded
from settlement.liquidation.models import Liquidation

SUMMED = ("quantity", "gross", "commission", "vat", "passed_on", "withholding", "transfer", "total")


@dataclass(frozen=True)
class Group:
    lines: list[Liquidation]

    @property
    def totals(self) -> dict[str, Decimal]:
        return {name: sum((getattr(each, name) for each in self.lines), ZERO) for name in SUMMED}

    @property
    def average_price(self) -> Decimal:
        return rounded(sum(each.quantity * each.trade.price for each in self.lines) / self.totals["quantity"], 6)

    @property
    def unit_commission(self) -> Decimal:
        """For each share, or for each hundred of nominal."""
        units = self.totals["quantity"] * (1 if self.lines[0].security.is_share else PERCENT)
        return rounded(self.totals["commission"] / units, 6)


def groups_of(
    *, by: Actor, client: Client, day: date, scope: str = "", mnemonic: str = "", side: str = ""
) -> list[Group]:
    """`scope` is `shares`, `paper`, `paper-due` (due that same day), or empty for all."""
    found = Liquidation.standing(by).filter(fraction__client=client, trade__trade_date=day)
    narrowed = {"security__mnemonic": mnemonic, "direction": side, "settlement_date": scope == "paper-due" and day}
    found = found.filter(**{name: value for name, value in narrowed.items() if value})
    if scope:
        found = (found.filter if scope == "shares" else found.exclude)(security__kind="share")
    ordered = found.select_related("trade", "security", "receipt").order_by(
        "security__mnemonic", "direction", "trade_id", "id"
    )
    return [Group(list(lines)) for _key, lines in groupby(ordered, lambda each: (each.security_id, each.direction))]
