"""Turns a file into typed rows: finds the header, settles how numbers and dates are spelled, reads the cells."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from exchange.core.db import batches
from exchange.core.identifiers import folded
from exchange.core.refusals import Problem, Problems, Refusal
from exchange.core.tabular import cells, workbooks
from exchange.core.tabular.cells import Cell, Grid, Line
from exchange.core.tabular.columns import Column, word
from exchange.core.tabular.spelling import COMMA, DAY_FIRST, MONTH_FIRST, POINT
from exchange.core.tabular.text import read_text

HEADER_WITHIN = 50  # lines
MOST_PROBLEMS = 1000
ROWS_AT_ONCE, MOST_REMEMBERED = 5_000, 50_000
ENOUGH_EVIDENCE = 1000  # telling cells; any that disagree are refused when they are read
_UNAMBIGUOUS = re.compile(r"[0-9]+|[0-9]{4}-[0-9: T-]+")
_CHANGES_MEANING = re.compile(r"\(.*(\bmil|thousand|\bmm\s*[)$]|\b000|limpio|clean|\bpb\b|\bbps?\b)")
STYLES = {"decimal": (POINT, COMMA), "dates": (DAY_FIRST, MONTH_FIRST)}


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
    table.rows = [row for part in parts for row in part]
    return table


def open_table(
    data: bytes, columns: Sequence[Column], hints: Hints | None = None, *, together: Collection[str] = ()
) -> tuple[Table, Iterator[list[Row]]]:
    """The table without its rows, which come in parts as they are read. Rows that agree on `together` share a part."""
    hints = hints or Hints()
    if len(data) > cells.MOST_BYTES:
        raise cells.too_large()
    names = _Headers(columns)
    is_workbook = data.startswith((workbooks.XLSX_MARK, workbooks.XLS_MARK))
    grids = workbooks.read_workbook(data) if is_workbook else [read_text(data, names.count)]
    grid, (header_row, header) = _find_header(grids, names, hints)
    places = names.places(header, header_row)
    table = Table({column.name: str(header[place]) for column, place in places.items()})
    if ignored := [str(cell) for place, cell in enumerate(header) if cell and place not in places.values()]:
        cause = _("These columns were not read: {names}.").format(names=", ".join(ignored)[:300])
        table.warnings.append(Problem("ignored-columns", cause))

    def body() -> Iterator[Line]:  # files joined end to end repeat their header
        return (line for line in grid.lines if line[0] > header_row and line[1] != header)

    survey = _Survey(places, together, body())
    styles = _styles(survey, hints, _conventions(grid.separator, spanish=names.are_spanish(header)))
    fixed = {}
    for column in columns:
        if hints.values.get(column.name):
            with table.problems.at(None, column.name):
                fixed[column.name] = column.read(hints.values[column.name], "")
    table.problems.raise_if_any()
    lines = _aligned(table, grid.separator, header, body(), survey.shortest)
    return table, _read_parts(table, survey.parts(lines), places, styles, fixed)


class _Survey:
    """A first pass: each column's evidence of its spelling, and the row on which each group of rows ends."""

    def __init__(self, places: dict[Column, int], together: Collection[str], body: Iterator[Line]) -> None:
        self.votes = {column: Counter[str]() for column in places if column.spelled}
        self.doubts: dict[Column, tuple[int, str]] = {}  # its first cell that could be read two ways
        self.shortest, groups, rows = cells.MOST_COLUMNS, array("q"), array("q")
        self._together = [place for column, place in places.items() if column.name in together]
        for lines in batches(body, ROWS_AT_ONCE):
            self.shortest = min(self.shortest, *(len(line) for _row, line in lines))
            for column, votes in self.votes.items():
                if votes.total() < ENOUGH_EVIDENCE:
                    self._weigh(column, places[column], lines)
            if self._together:
                groups.extend(self._group(line) for _row, line in lines)
                rows.extend(row for row, _line in lines)
        self._ends = np.zeros(max(rows, default=0) + 1, dtype=bool)  # a dictionary of a million groups is 100 MB
        self._ends[np.array(rows)[::-1][np.unique(np.array(groups)[::-1], return_index=True)[1]]] = True

    def _weigh(self, column: Column, place: int, lines: list[Line]) -> None:
        first_rows = {line[place]: row for row, line in reversed(lines) if place < len(line)}
        doubtful = []
        for cell, row in first_rows.items():
            if cell and isinstance(cell, str) and not _UNAMBIGUOUS.fullmatch(cell):
                readings = column.readings(cell)
                if len(readings) == 1:
                    self.votes[column].update(readings.keys())
                elif len(set(readings.values())) > 1:
                    doubtful.append((row, cell))
        if doubtful:
            self.doubts.setdefault(column, min(doubtful))

    def _group(self, line: list[Cell]) -> int:
        return hash(tuple(line[place] for place in self._together if place < len(line)))

    def parts(self, body: Iterator[Line]) -> Iterator[list[Line]]:
        part, held = list[Line](), defaultdict[int, list[Line]](list)
        for row, line in body:
            held[group := self._group(line)].append((row, line))
            if not self._together or self._ends[row]:
                part += held.pop(group)
            if len(part) >= ROWS_AT_ONCE:
                yield sorted(part)
                part = []
        if part := part + [line for lines in held.values() for line in lines]:
            yield sorted(part)


def _aligned(table: Table, separator: str, header: list[Cell], body: Iterator[Line], shortest: int) -> Iterator[Line]:
    """Without the lines that an unquoted separator has shifted, as in a price of 2,190 between commas."""
    named = max(place for place, cell in enumerate(header) if cell) + 1
    # What was pushed past the last column may be an empty cell, and then only the line's length tells.
    usual = max(len(header), shortest) if separator == "," else cells.MOST_COLUMNS
    for row, line in body:
        if not separator or len(line) <= named or not (any(line[named:]) or len(line) > usual):
            yield row, line
        elif len(table.problems) < MOST_PROBLEMS:
            remedy = _("Put quotation marks around any value that contains the separator.")
            table.problems.append(
                Problem("extra-cells", _("The row has more cells than the header."), remedy=remedy, row=row)
            )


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


def _find_header(grids: list[Grid], names: _Headers, hints: Hints) -> tuple[Grid, Line]:
    heads = [list(islice(grid.lines, HEADER_WITHIN)) for grid in grids]
    if not any(heads):
        raise Refusal("file-empty", _("The file is empty."))
    required = [column for column in names.columns if column.required and not hints.values.get(column.name)]
    tables, nearest = [], required
    for grid, lines in zip(grids, heads, strict=True):
        if lines:
            start = max(lines, key=lambda line: names.count(line[1]))
            present = set(map(names.column, start[1]))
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


def _styles(survey: _Survey, hints: Hints, usual: dict[str, str]) -> dict[Column, str]:
    """A column's style is the user's word, or its own evidence, or that of the other columns, or the convention."""
    styles: dict[Column, str] = {}
    problems = Problems()
    for topic, options in STYLES.items():
        spelled = {column: votes for column, votes in survey.votes.items() if column.spelled == topic}
        if chosen := getattr(hints, topic):
            styles |= dict.fromkeys(spelled, chosen)
            continue
        evidence = {
            column: (votes.most_common(1)[0][0] if votes else "", survey.doubts.get(column))
            for column, votes in spelled.items()
        }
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


def _ambiguous(column: Column, row: int, text: str) -> Problem:
    if column.spelled == "decimal":
        cause = _("Nothing in the file says whether the mark in {text} separates decimals or thousands.")
        remedy = _("Choose the decimal mark: --decimal point or --decimal comma.")
    else:
        cause = _("Nothing in the file says whether {text} starts with the day or the month.")
        remedy = _("Choose the order: --dates day-first or --dates month-first.")
    return Problem("ambiguous", cause.format(text=text), remedy=remedy, field=column.name, row=row)


def _read_parts(
    table: Table,
    parts: Iterator[list[Line]],
    places: dict[Column, int],
    styles: dict[Column, str],
    fixed: dict[str, Any],
) -> Iterator[list[Row]]:
    # Columns repeat their values a great deal, so each distinct cell is read once.
    readers = [(column, column.name, place, dict[Cell, Any]()) for column, place in places.items()]
    problems, width = table.problems, max(places.values()) + 1
    for lines in parts:
        rows = []
        for _column, _name, _place, known in readers:
            if not known or len(known) > MOST_REMEMBERED:
                known.clear()
                known[""] = ""
        for row, line in lines:
            before, values, line = len(problems), dict(fixed), line + [""] * (width - len(line))
            for column, name, place, known in readers:
                if (value := known.get(cell := line[place])) is None:
                    with problems.at(row, name):
                        value = known[cell] = column.read(cell, styles.get(column, "") if column.spelled else "")
                    if value is None:
                        continue
                if not isinstance(value, str) or value:
                    if values.setdefault(name, value) is not value and values[name] != value:
                        cause = _("The row says {value}, not the value given for the whole file.").format(value=value)
                        problems.append(Problem("conflict", cause, field=name, row=row))
                elif column.required and name not in values:
                    problems.append(Problem("empty-cell", _("This cell needs a value."), field=name, row=row))
            if len(problems) == before:
                rows.append((row, values))
            elif len(problems) >= MOST_PROBLEMS:
                problems.append(Problem("too-many-problems", _("Reading stopped here: too many errors."), row=row))
                yield rows
                return
        yield rows
