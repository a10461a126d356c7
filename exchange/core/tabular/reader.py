"""Turns a file into typed rows: finds the header, settles how numbers and dates are spelled, reads the cells."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from exchange.core.identifiers import folded
from exchange.core.refusals import Problem, Problems, Refusal
from exchange.core.tabular import cells, workbooks
from exchange.core.tabular.cells import Cell, Grid, Line
from exchange.core.tabular.columns import Column, word
from exchange.core.tabular.spelling import COMMA, DAY_FIRST, MONTH_FIRST, POINT
from exchange.core.tabular.text import read_text

HEADER_WITHIN = 50  # lines
MOST_PROBLEMS = 1000
_CHANGES_MEANING = re.compile(r"\(.*(\bmil|thousand|\bmm\s*[)$]|\b000|limpio|clean|\bpb\b|\bbps?\b)")
STYLES = {"decimal": (POINT, COMMA), "dates": (DAY_FIRST, MONTH_FIRST)}


@dataclass(frozen=True)
class Hints:
    """What the user says about a file that does not say it itself."""

    decimal: str = ""
    dates: str = ""
    values: Mapping[str, str] = field(default_factory=dict)  # for columns that the file lacks


@dataclass
class Table:
    headers: dict[str, str]  # each column found, with its header as the file spells it
    rows: list[tuple[int, dict[str, Any]]] = field(default_factory=list)  # the sound ones, without their empty cells
    problems: Problems = field(default_factory=Problems)
    warnings: list[Problem] = field(default_factory=list)


def read_table(data: bytes, columns: Sequence[Column], hints: Hints | None = None) -> Table:
    """A fault of the whole file is raised; those of single rows come back in `Table.problems`."""
    hints = hints or Hints()
    if len(data) > cells.MOST_BYTES:
        raise cells.too_large()
    names = _Headers(columns)
    is_workbook = data.startswith((workbooks.XLSX_MARK, workbooks.XLS_MARK))
    grids = workbooks.read_workbook(data) if is_workbook else [read_text(data, names.count)]
    grid, start = _find_header(grids, names, hints)
    (header_row, header), body = grid.lines[start], grid.lines[start + 1 :]
    body = [line for line in body if line[1] != header]  # files joined end to end repeat their header
    places = names.places(header, header_row)
    table = Table({column.name: str(header[place]) for column, place in places.items()})
    if ignored := [str(cell) for place, cell in enumerate(header) if cell and place not in places.values()]:
        cause = _("These columns were not read: {names}.").format(names=", ".join(ignored)[:300])
        table.warnings.append(Problem("ignored-columns", cause))
    styles = _styles(body, places, hints, _conventions(grid.separator, spanish=names.are_spanish(header)))
    fixed = {}
    for column in columns:
        if hints.values.get(column.name):
            with table.problems.at(None, column.name):
                fixed[column.name] = column.read(hints.values[column.name], "")
    table.problems.raise_if_any()
    _read_rows(table, _aligned(table, grid, header, body), places, styles, fixed)
    return table


def _aligned(table: Table, grid: Grid, header: list[Cell], body: list[Line]) -> list[Line]:
    """Without the lines that an unquoted separator has shifted, as in a price of 2,190 between commas."""
    if not (grid.separator and body):
        return body
    named = max(place for place, cell in enumerate(header) if cell) + 1
    # What was pushed past the last column may be an empty cell, and then only the line's length tells.
    usual = max(len(header), min(len(line) for _row, line in body)) if grid.separator == "," else cells.MOST_COLUMNS
    shifted = {row for row, line in body if any(line[named:]) or len(line) > usual}
    cause, remedy = (
        _("The row has more cells than the header."),
        _("Put quotation marks around any value that contains the separator."),
    )
    table.problems += [Problem("extra-cells", cause, remedy=remedy, row=row) for row in sorted(shifted)[:MOST_PROBLEMS]]
    return [line for line in body if line[0] not in shifted]


class _Headers:
    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self.english = {word(name): column for column in columns for name in (column.name, *column.also)}
        self.spanish = {word(name): column for column in columns for name in (column.spanish, *column.also_spanish)}

    def key(self, cell: Cell) -> str:
        whole = word(str(cell)[:200])
        # A note in brackets, such as a unit or a date format, is not part of the name.
        return whole if whole in self.english or whole in self.spanish else word(re.sub(r"\(.*", "", str(cell)[:200]))

    def column(self, cell: Cell) -> Column | None:
        return self.english.get(self.key(cell)) or self.spanish.get(self.key(cell))

    def count(self, line: Sequence[Cell]) -> int:
        return len({column.name for cell in line if (column := self.column(cell))})

    def are_spanish(self, line: Sequence[Cell]) -> bool:
        keys = set(map(self.key, line))
        return len(keys & self.spanish.keys()) > len(keys & self.english.keys())

    def places(self, line: Sequence[Cell], row: int) -> dict[Column, int]:
        places: dict[Column, int] = {}
        for place, cell in enumerate(line):
            if self.column(cell) and _CHANGES_MEANING.search(folded(str(cell))):
                cause = _("{header} is not what Rueda reads: amounts are in units, and prices are dirty.")
                raise Refusal("other-unit", cause.format(header=cell), row=row)
            if (column := self.column(cell)) and places.setdefault(column, place) != place:
                cause = _("Both {first} and {second} name the same column.")
                raise Refusal("repeated-column", cause.format(first=line[places[column]], second=cell), row=row)
        return places


def _find_header(grids: list[Grid], names: _Headers, hints: Hints) -> tuple[Grid, int]:
    if not any(grid.lines for grid in grids):
        raise Refusal("file-empty", _("The file is empty."))
    required = [column for column in names.columns if column.required and not hints.values.get(column.name)]
    tables, nearest = [], required
    for grid in grids:
        if lines := grid.lines[:HEADER_WITHIN]:
            start = max(range(len(lines)), key=lambda index, lines=lines: names.count(lines[index][1]))  # type: ignore[misc]
            present = set(map(names.column, lines[start][1]))
            missing = [column for column in required if column not in present]
            nearest = min(nearest, missing, key=len)
            if not missing:
                tables.append((grid, start))
    if len(tables) > 1:
        cause = _("Several sheets hold such a table.")
        raise Refusal("several-sheets", cause, remedy=_("Load one sheet at a time."))
    if not tables:
        raise Refusal.of(_missing(column) for column in nearest)
    return tables[0]


def _missing(column: Column) -> Problem:
    cause = _("The file has no column {name} ({spanish}).").format(name=column.name, spanish=column.spanish)
    remedy = _("Add it, or give one value for the whole file with --{name}.") if column.option else ""
    return Problem("missing-column", cause, remedy=remedy.format(name=column.name))


def _conventions(separator: str, *, spanish: bool) -> dict[str, str]:
    """What a file without evidence is taken to mean. Where its signs disagree, nothing."""
    if spanish:
        return {"decimal": COMMA if separator != "," else "", "dates": DAY_FIRST}
    return {"decimal": POINT if separator == "," else "", "dates": ""}


def _styles(body: list[Line], places: dict[Column, int], hints: Hints, usual: dict[str, str]) -> dict[Column, str]:
    """A column's style is the user's word, or its own evidence, or that of the other columns, or the convention."""
    styles: dict[Column, str] = {}
    problems = Problems()
    for topic, options in STYLES.items():
        spelled = {column: place for column, place in places.items() if column.spelled == topic}
        if chosen := getattr(hints, topic):
            styles |= dict.fromkeys(spelled, chosen)
            continue
        evidence = {column: _evidence(body, column, place) for column, place in spelled.items()}
        seen = {style for style, _doubt in evidence.values() if style}
        fallback = usual[topic] if not seen else seen.pop() if len(seen) == 1 else ""
        for column, (style, doubt) in evidence.items():
            styles[column] = style or fallback or options[0]
            # Under Spanish headers, a point elsewhere is too little to make five of 5.000.
            risky = doubt and usual["dates"] and fallback == POINT and doubt[1].endswith(".000")
            if doubt and not style and (risky or not fallback):
                problems.append(_ambiguous(column, *doubt))
    problems.raise_if_any()
    return styles


def _evidence(body: list[Line], column: Column, place: int) -> tuple[str, tuple[int, str] | None]:
    """The style that most of the column's telling cells have, and its first cell that could be read two ways."""
    votes: Counter[str] = Counter()
    doubt, seen = None, set()
    for row, line in body:
        cell = line[place] if place < len(line) else ""
        if cell and isinstance(cell, str) and cell not in seen:
            seen.add(cell)
            readings = column.readings(cell)
            if len(readings) == 1:
                votes.update(readings.keys())
            elif doubt is None and len(set(readings.values())) > 1:
                doubt = (row, cell)
    return (votes.most_common(1)[0][0] if votes else ""), doubt


def _ambiguous(column: Column, row: int, text: str) -> Problem:
    if column.spelled == "decimal":
        cause = _("Nothing in the file says whether the mark in {text} separates decimals or thousands.")
        remedy = _("Choose the decimal mark: --decimal point or --decimal comma.")
    else:
        cause = _("Nothing in the file says whether {text} starts with the day or the month.")
        remedy = _("Choose the order: --dates day-first or --dates month-first.")
    return Problem("ambiguous", cause.format(text=text), remedy=remedy, field=column.name, row=row)


def _read_rows(
    table: Table,
    body: list[Line],
    places: dict[Column, int],
    styles: dict[Column, str],
    fixed: dict[str, Any],
) -> None:
    # Columns repeat their values a great deal, so each distinct cell is read once.
    readers = [(column, place, styles.get(column, ""), dict[Cell, Any]()) for column, place in places.items()]
    for row, line in body:
        before, values = len(table.problems), dict(fixed)
        for column, place, style, known in readers:
            cell = line[place] if place < len(line) else ""
            if cell != "" and cell not in known:
                with table.problems.at(row, column.name):
                    known[cell] = column.read(cell, style)
                if cell not in known:
                    continue
            if (value := known.get(cell, "")) != "":
                if values.setdefault(column.name, value) != value:
                    cause = _("The row says {value}, not the value given for the whole file.").format(value=value)
                    table.problems.append(Problem("conflict", cause, field=column.name, row=row))
            elif column.required and column.name not in values:
                table.problems.append(Problem("empty-cell", _("This cell needs a value."), field=column.name, row=row))
        if len(table.problems) == before:
            table.rows.append((row, values))
        elif len(table.problems) >= MOST_PROBLEMS:
            table.problems.append(Problem("too-many-problems", _("Reading stopped here: too many errors."), row=row))
            return
