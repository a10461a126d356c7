"""Turns a file into typed rows: finds the header, settles how numbers and dates are spelled, reads the cells."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from exchange.core.db import batches
from exchange.core.refusals import Problem, Problems
from exchange.core.tabular import cells, workbooks
from exchange.core.tabular.cells import Cell, Grid, Line
from exchange.core.tabular.columns import Column
from exchange.core.tabular.headers import HEADER_WITHIN, Headers, find_header
from exchange.core.tabular.survey import ENOUGH_EVIDENCE, STYLES, Survey, choose_styles
from exchange.core.tabular.text import read_text

__all__ = [
    "ENOUGH_EVIDENCE",
    "HEADER_WITHIN",
    "MOST_PROBLEMS",
    "MOST_REMEMBERED",
    "ROWS_AT_ONCE",
    "STYLES",
    "Hints",
    "Row",
    "Table",
    "open_table",
    "read_table",
]

MOST_PROBLEMS = 1000
ROWS_AT_ONCE = 5_000
MOST_REMEMBERED = 50_000  # distinct cells of a column


@dataclass(frozen=True)
class Hints:
    """What the user says about a file that does not say it itself."""

    decimal: str = ""
    dates: str = ""
    values: Mapping[str, str] = field(default_factory=dict)  # for columns that the file lacks


Row = tuple[int, dict[str, Any]]  # its number, and its cells that are not empty


@dataclass
class Table:
    headers: dict[str, str]  # each column found, with its header as the file spells it
    rows: list[Row] = field(default_factory=list)  # the sound ones
    problems: Problems = field(default_factory=Problems)
    warnings: list[Problem] = field(default_factory=list)


def read_table(data: bytes, columns: Sequence[Column], hints: Hints | None = None) -> Table:
    """A fault of the whole file is raised; those of single rows come back in `Table.problems`."""
    table, parts = open_table(data, columns, hints)
    for part in parts:
        table.rows += part
    return table


def open_table(
    data: bytes, columns: Sequence[Column], hints: Hints | None = None, *, together: Collection[str] = ()
) -> tuple[Table, Iterator[list[Row]]]:
    """The table without its rows, which come in parts as they are read. Rows that agree on `together` share a part."""
    hints = hints or Hints()
    headers = Headers(columns)
    grid, (header_row, header) = find_header(_grids(data, headers), headers, hints.values)
    places = headers.places(header, header_row)
    table = _empty_table(header, places)

    def body() -> Iterator[Line]:  # files joined end to end repeat their header
        return ((row, line) for row, line in grid.lines if row > header_row and line != header)

    survey = Survey(places, together, batches(body(), ROWS_AT_ONCE))
    chosen = {"decimal": hints.decimal, "dates": hints.dates}
    styles = choose_styles(survey, chosen, grid.separator, spanish=headers.are_spanish(header))
    file_values = _values_for_whole_file(columns, hints)

    readers = [_ColumnReader(column, place, styles.get(column, "")) for column, place in places.items()]
    lines = _aligned(table, grid.separator, header, body(), survey.shortest_line)
    return table, _read_parts(survey.parts(lines, ROWS_AT_ONCE), readers, file_values, table.problems)


def _grids(data: bytes, headers: Headers) -> list[Grid]:
    """A workbook's sheets, or a text file's one table."""
    if len(data) > cells.MOST_BYTES:
        raise cells.too_large()
    if data.startswith((workbooks.XLSX_MARK, workbooks.XLS_MARK)):
        return workbooks.read_workbook(data)
    return [read_text(data, headers.count)]


def _empty_table(header: list[Cell], places: dict[Column, int]) -> Table:
    table = Table({column.name: str(header[place]) for column, place in places.items()})
    ignored = [str(cell) for place, cell in enumerate(header) if cell and place not in places.values()]
    if ignored:
        cause = _("These columns were not read: {names}.").format(names=", ".join(ignored)[:300])
        table.warnings.append(Problem("ignored-columns", cause))
    return table


def _values_for_whole_file(columns: Sequence[Column], hints: Hints) -> dict[str, object]:
    values = {}
    problems = Problems()
    for column in columns:
        if text := hints.values.get(column.name):
            with problems.at(None, column.name):
                values[column.name] = column.read(text, "")
    problems.raise_if_any()
    return values


def _aligned(table: Table, separator: str, header: list[Cell], body: Iterator[Line], shortest: int) -> Iterator[Line]:
    """Without the lines that an unquoted separator has shifted, as in a price of 2,190 between commas."""
    if not separator:  # a workbook's cells cannot shift
        yield from body
        return
    named_width = max(place for place, cell in enumerate(header) if cell) + 1
    # What was pushed past the last column may be an empty cell, and then only the line's length tells.
    longest_allowed = max(len(header), shortest) if separator == "," else cells.MOST_COLUMNS
    for row, line in body:
        shifted = len(line) > named_width and (any(line[named_width:]) or len(line) > longest_allowed)
        if not shifted:
            yield row, line
        elif len(table.problems) < MOST_PROBLEMS:
            remedy = _("Put quotation marks around any value that contains the separator.")
            cause = _("The row has more cells than the header.")
            table.problems.append(Problem("extra-cells", cause, remedy=remedy, row=row))


class _ColumnReader:
    """A column of one file. Columns repeat their values a great deal, so each distinct cell is read once."""

    def __init__(self, column: Column, place: int, style: str) -> None:
        self.column = column
        self.name = column.name
        self.place = place
        self.style = style
        self.remembered: dict[Cell, object] = {"": ""}

    def forget_if_full(self) -> None:
        if len(self.remembered) > MOST_REMEMBERED:
            self.remembered = {"": ""}


def _read_parts(
    parts: Iterator[list[Line]], readers: list[_ColumnReader], file_values: dict[str, object], problems: Problems
) -> Iterator[list[Row]]:
    """Each part's sound rows. The faults of the others go into `problems`."""
    width = max(reader.place for reader in readers) + 1
    for lines in parts:
        for reader in readers:
            reader.forget_if_full()
        rows = []
        for row, line in lines:
            if len(line) < width:
                line = line + [""] * (width - len(line))  # the cells that a short line lacks are empty
            problems_before = len(problems)
            values = _read_row(row, line, readers, file_values, problems)
            if len(problems) == problems_before:
                rows.append((row, values))
            elif len(problems) >= MOST_PROBLEMS:
                problems.append(Problem("too-many-problems", _("Reading stopped here: too many errors."), row=row))
                yield rows
                return
        yield rows


def _read_row(
    row: int, line: list[Cell], readers: list[_ColumnReader], file_values: dict[str, object], problems: Problems
) -> dict[str, object]:
    values = file_values.copy()
    for reader in readers:
        name = reader.name
        cell = line[reader.place]
        value = reader.remembered.get(cell)
        if value is None:
            with problems.at(row, name):
                value = reader.column.read(cell, reader.style)
                reader.remembered[cell] = value
            if value is None:  # the cell was refused
                continue
        is_empty = isinstance(value, str) and not value
        if name in values:
            if not is_empty and value != values[name]:
                cause = _("The row says {value}, not the value given for the whole file.").format(value=value)
                problems.append(Problem("conflict", cause, field=name, row=row))
        elif not is_empty:
            values[name] = value
        elif reader.column.required:
            problems.append(Problem("empty-cell", _("This cell needs a value."), field=name, row=row))
    return values
