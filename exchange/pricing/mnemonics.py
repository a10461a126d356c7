"""What the mnemonic of a public-debt security says about it (CU 3.9.3)."""

import re
from dataclasses import dataclass
from datetime import date

_SHAPE = re.compile(r"(T[A-Z]{2})([TPC])([0-9]{2}|[0-9]M)([0-9]{2})([0-9]{2})([0-9]{2})")
_STRIPS = {"T": "", "P": "principal", "C": "coupon"}


@dataclass(frozen=True)
class TesMnemonic:
    instrument: str
    strip: str
    term_months: int
    day: int
    month: int
    year: int  # its last two digits

    def matures_on(self, day: date) -> bool:
        return (day.day, day.month, day.year % 100) == (self.day, self.month, self.year)


def parse_tes(mnemonic: str) -> TesMnemonic | None:
    """None for a mnemonic of any other shape, which says nothing."""
    match = _SHAPE.fullmatch(mnemonic)
    if not match:
        return None
    instrument, part, term, day, month, year = match.groups()
    months = int(term.removesuffix("M")) if term.endswith("M") else 12 * int(term)
    return TesMnemonic(instrument, _STRIPS[part], months, int(day), int(month), int(year))
