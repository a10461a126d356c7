"""What a file is made of, and how much of it Rueda accepts."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.refusals import Refusal

MOST_BYTES = 200 * 2**20
MOST_ROWS = 4_000_000
MOST_COLUMNS = 200
MOST_UNPACKED_BYTES = 400 * 2**20  # of a workbook

# Text as typed, or what a workbook stored as a number or a date.
Cell = str | Decimal | datetime
Line = tuple[int, list[Cell]]  # with the number that the user's spreadsheet shows


@dataclass(frozen=True)
class Grid:
    lines: Iterable[Line]  # without the blank ones; it can be gone through again
    separator: str = ""  # none in a workbook


def too_large() -> Refusal:
    limits = _("The file is too large: the limits are {size} MB, {rows} rows and {columns} columns.").format(
        size=MOST_BYTES // 2**20, rows=formats.number(MOST_ROWS), columns=MOST_COLUMNS
    )
    return Refusal("file-too-large", limits, remedy=_("Split it, and save the parts as CSV."))


def unreadable() -> Refusal:
    cause = _("The file is not a table that Rueda can read.")
    return Refusal("file-unreadable", cause, remedy=_("Save it as CSV, xlsx or xls, without a password."))
