"""The cash withheld from a cleared trade's sellers follows an amendment into the balance that it enters."""

from datetime import date
from typing import Any

from exchange.core import clock
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.clearing import cycle, novation
from settlement.clearing.models import Instruction
from settlement.netting.bookings import is_closed


def withhold_anew(*, trade: Trade, balance_day: date, **_signal: Any) -> None:
    """Left to today's last cycles, it would be taken from a balance that has fallen due, or be paid a day early."""
    today = Rulebook().calendar.following(clock.today())
    if balance_day <= today or is_closed(today):
        return
    instructions = list(Instruction.objects.filter(pk__in=trade.novations.values("instruction")))
    novation.collect([instruction for instruction in instructions if instruction.outstanding < 0], today)
    cycle.withhold(instructions, balance_day)
