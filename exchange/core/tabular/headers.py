"""Finds a table's header among a file's first lines, and which column each of its cells names."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice

from django.utils.translation import gettext as _

from exchange.core.identifiers import folded
from exchange.core.refusals import Problem, Refusal
from exchange.core.tabular.cells import Cell, Grid, Line
from exchange.core.tabular.columns import Column, word

HEADER_WITHIN = 50  # lines
# A note in brackets that announces thousands, millions, a clean price or basis points.
_CHANGES_MEANING = re.compile(r"\(.*(\bmil|thousand|\bmm\s*[)$]|\b000|limpio|clean|\bpb\b|\bbps?\b)")


class Headers:
    """The headers by which some columns are known, in English and in Spanish."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self.english: dict[str, Column] = {}
        self.spanish: dict[str, Column] = {}
        for column in columns:
            for name in (column.name, *column.also):
                self.english[word(name)] = column
            for name in (column.spanish, *column.also_spanish):
                self.spanish[word(name)] = column

    def _name_in(self, cell: Cell) -> str:
        text = str(cell)[:200]
        name = word(text)
        if name in self.english or name in self.spanish:
            return name
        # A note in brackets, such as a unit or a date format, is not part of the name.
        return word(re.sub(r"\(.*", "", text))

    def column(self, cell: Cell) -> Column | None:
        name = self._name_in(cell)
        return self.english.get(name) or self.spanish.get(name)

    def count(self, line: Sequence[Cell]) -> int:
        """How many different columns the line names."""
        named = map(self.column, line)
        return len({column.name for column in named if column})

    def are_spanish(self, line: Sequence[Cell]) -> bool:
        names = set(map(self._name_in, line))
        return len(names & self.spanish.keys()) > len(names & self.english.keys())

    def places(self, line: Sequence[Cell], row: int) -> dict[Column, int]:
        """Where each column stands in a header."""
        places: dict[Column, int] = {}
        for place, cell in enumerate(line):
            column = self.column(cell)
            if column is None:
                continue
            if _CHANGES_MEANING.search(folded(str(cell))):
                cause = _("{header} is not what Rueda reads: amounts are in units, and prices are dirty.")
                raise Refusal("other-unit", cause.format(header=cell), row=row)
            if column in places:
                cause = _("Both {first} and {second} name the same column.")
                raise Refusal("repeated-column", cause.format(first=line[places[column]], second=cell), row=row)
            places[column] = place
        return places


def find_header(grids: list[Grid], headers: Headers, given: Mapping[str, str]) -> tuple[Grid, Line]:
    """The one sheet that has every required column, and its header. A column with a `given` value may be absent."""
    openings = [list(islice(grid.lines, HEADER_WITHIN)) for grid in grids]
    if not any(openings):
        raise Refusal("file-empty", _("The file is empty."))
    required = [column for column in headers.columns if column.required and not given.get(column.name)]
    tables = []
    fewest_missing = required
    for grid, opening in zip(grids, openings, strict=True):
        if not opening:
            continue
        row, header = _likeliest_header(opening, headers)
        present = set(map(headers.column, header))
        missing = [column for column in required if column not in present]
        fewest_missing = min(fewest_missing, missing, key=len)
        if not missing:
            tables.append((grid, (row, header)))
    if len(tables) > 1:
        cause = _("Several sheets hold such a table.")
        raise Refusal("several-sheets", cause, remedy=_("Load one sheet at a time."))
    if not tables:
        raise Refusal.of(_missing(column) for column in fewest_missing)
    return tables[0]


def _likeliest_header(lines: list[Line], headers: Headers) -> Line:
    """The first of the lines that name the most columns."""

    def columns_named(line: Line) -> int:
        _row, line_cells = line
        return headers.count(line_cells)

    return max(lines, key=columns_named)


def _missing(column: Column) -> Problem:
    cause = _("The file has no column {name} ({spanish}).").format(name=column.name, spanish=column.spanish)
    remedy = _("Add it, or give one value for the whole file with --{name}.") if column.option else ""
    return Problem("missing-column", cause, remedy=remedy.format(name=column.name))
