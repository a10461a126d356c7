"""The first pass over a file: how its numbers and dates are spelled, and where each group of rows ends."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from exchange.core.refusals import Problem, Problems
from exchange.core.tabular import cells
from exchange.core.tabular.cells import Cell, Line
from exchange.core.tabular.columns import Column
from exchange.core.tabular.spelling import COMMA, DAY_FIRST, MONTH_FIRST, POINT

ENOUGH_EVIDENCE = 1000  # telling cells; any that disagree are refused when they are read
STYLES = {"decimal": (POINT, COMMA), "dates": (DAY_FIRST, MONTH_FIRST)}  # by topic
_UNAMBIGUOUS = re.compile(r"[0-9]+|[0-9]{4}-[0-9: T-]+")


class Doubt(NamedTuple):
    """A cell that could be read in two ways, such as 5.000."""

    row: int
    text: str


class Survey:
    """Each column's evidence of its spelling, and the last row of each group of rows that agree on `together`."""

    def __init__(self, places: dict[Column, int], together: Collection[str], batches: Iterable[list[Line]]) -> None:
        self.votes = {column: Counter[str]() for column in places if column.spelled}
        self.doubts: dict[Column, Doubt] = {}  # each column's first
        self.shortest_line = cells.MOST_COLUMNS
        self._grouping_places = [place for column, place in places.items() if column.name in together]
        # Arrays of 64-bit integers, since a dictionary of a million groups is 100 MB.
        groups = array("q")
        rows = array("q")
        for lines in batches:
            shortest_here = min(len(line) for _row, line in lines)
            self.shortest_line = min(self.shortest_line, shortest_here)
            for column, votes in self.votes.items():
                if votes.total() < ENOUGH_EVIDENCE:
                    self._weigh(column, places[column], lines)
            if self._grouping_places:
                groups.extend(self._group(line) for _row, line in lines)
                rows.extend(row for row, _line in lines)
        self._ends_its_group = _last_of_each_group(rows, groups)

    def _weigh(self, column: Column, place: int, lines: list[Line]) -> None:
        """A cell that only one style can read votes for it. One that the styles read differently is a doubt."""
        first_rows = {line[place]: row for row, line in reversed(lines) if place < len(line)}
        doubts = []
        for cell, row in first_rows.items():
            if cell and isinstance(cell, str) and not _UNAMBIGUOUS.fullmatch(cell):
                readings = column.readings(cell)
                if len(readings) == 1:
                    self.votes[column].update(readings.keys())
                elif len(set(readings.values())) > 1:
                    doubts.append(Doubt(row, cell))
        if doubts:
            self.doubts.setdefault(column, min(doubts))

    def _group(self, line: list[Cell]) -> int:
        return hash(tuple(line[place] for place in self._grouping_places if place < len(line)))

    def evident_style(self, column: Column) -> str:
        """The style with the most votes in the column, or nothing."""
        votes = self.votes[column]
        return max(votes, key=lambda style: votes[style], default="")

    def parts(self, body: Iterator[Line], size: int) -> Iterator[list[Line]]:
        """The lines in parts of about that size. A group is held back until its last row, so that none is split."""
        part: list[Line] = []
        held: dict[int, list[Line]] = defaultdict(list)
        for row, line in body:
            group = self._group(line)
            held[group].append((row, line))
            if not self._grouping_places or self._ends_its_group[row]:
                part += held.pop(group)
            if len(part) >= size:
                yield sorted(part)
                part = []
        for lines in held.values():  # groups whose last row was refused before it got here
            part += lines
        if part:
            yield sorted(part)


def _last_of_each_group(rows: Sequence[int], groups: Sequence[int]) -> NDArray[np.bool_]:
    """For each row number, whether it is the last of its group: the first that one meets going backwards."""
    rows_backwards = np.array(rows)[::-1]
    groups_backwards = np.array(groups)[::-1]
    _distinct, first_met = np.unique(groups_backwards, return_index=True)
    is_last = np.zeros(max(rows, default=0) + 1, dtype=bool)
    is_last[rows_backwards[first_met]] = True
    return is_last


def choose_styles(survey: Survey, chosen: Mapping[str, str], separator: str, *, spanish: bool) -> dict[Column, str]:
    """A column's style is the user's choice, or its own evidence, or that of the other columns, or the convention."""
    conventions = _conventions(separator, spanish=spanish)
    styles: dict[Column, str] = {}
    problems = Problems()
    for topic, (default, _other) in STYLES.items():
        columns = [column for column in survey.votes if column.spelled == topic]
        if chosen[topic]:
            styles.update(dict.fromkeys(columns, chosen[topic]))
            continue
        evident = {column: survey.evident_style(column) for column in columns}
        fallback = _fallback(evident.values(), conventions[topic])
        for column, style in evident.items():
            styles[column] = style or fallback or default
            doubt = survey.doubts.get(column)
            if style or doubt is None:
                continue
            # Under Spanish headers, a point elsewhere is too little to make five of 5.000.
            risky = spanish and fallback == POINT and doubt.text.endswith(".000")
            if risky or not fallback:
                problems.append(_ambiguous(column, doubt))
    problems.raise_if_any()
    return styles


def _conventions(separator: str, *, spanish: bool) -> dict[str, str]:
    """What a file without evidence is taken to mean. Where its signs disagree, nothing."""
    if spanish:
        return {"decimal": COMMA if separator != "," else "", "dates": DAY_FIRST}
    return {"decimal": POINT if separator == "," else "", "dates": ""}


def _fallback(evident: Iterable[str], convention: str) -> str:
    """The style of a column without evidence: that of the others, or nothing if they disagree."""
    seen = {style for style in evident if style}
    if not seen:
        return convention
    return seen.pop() if len(seen) == 1 else ""


def _ambiguous(column: Column, doubt: Doubt) -> Problem:
    if column.spelled == "decimal":
        cause = _("Nothing in the file says whether the mark in {text} separates decimals or thousands.")
        remedy = _("Choose the decimal mark: --decimal point or --decimal comma.")
    else:
        cause = _("Nothing in the file says whether {text} starts with the day or the month.")
        remedy = _("Choose the order: --dates day-first or --dates month-first.")
    return Problem("ambiguous", cause.format(text=doubt.text), remedy=remedy, field=column.name, row=doubt.row)
