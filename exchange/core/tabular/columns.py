"""The kinds of column that a file can have."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar

from django.db import models
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.batches import check_figure
from exchange.core.identifiers import folded, ungrouped
from exchange.core.money import plain
from exchange.core.refusals import Refusal
from exchange.core.tabular import spelling
from exchange.core.tabular.cells import Cell

_SIGNIFICANT = re.compile(r"[a-z0-9]|(?<=[0-9])[.,](?=[0-9])")  # letters, digits, and a decimal mark between digits
_INVISIBLE = ("Cc", "Cf", "Cs", "Cn")  # Unicode's categories: control, format, surrogate and unassigned
_FORMULA_GUARD = re.compile(r"'(?=['=+\-@])")  # the apostrophe that keeps a spreadsheet from evaluating a text
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how some programs keep leading zeros from a spreadsheet


def word(text: str) -> str:
    """A header or a choice, reduced to what matters when comparing it."""
    significant = "".join(_SIGNIFICANT.findall(folded(text)))
    return significant.replace(",", ".")


@dataclass(frozen=True)
class Column:
    """A column that a file may have: the headers by which it is known, and how its cells are read."""

    name: str
    spanish: str
    _kw: KW_ONLY
    also: tuple[str, ...] = ()  # further English headers
    also_spanish: tuple[str, ...] = ()
    required: bool = False
    example: str = ""
    option: bool = False  # one value for the whole file may stand in for the column
    rare: bool = False  # read where it is found, and left out of the template
    attribute: str = ""  # the entry's field, where the column's name cannot be one

    spelled: ClassVar[str] = ""  # "decimal" or "dates", where the file's style decides the meaning

    def readings(self, text: str) -> Mapping[str, Any]:
        """What the text means under each style."""
        raise NotImplementedError

    def read(self, cell: Cell, style: str) -> Any:
        raise NotImplementedError

    def _in_style(self, text: str, style: str, expected: str) -> Any:
        readings = self.readings(text)
        if not readings:
            raise Refusal("bad-cell", expected.format(text=text[:60]))
        if style not in readings:
            raise Refusal("mixed-spelling", _("{text} is not written like the rest of its column.").format(text=text))
        return readings[style]


@dataclass(frozen=True)
class Text(Column):
    longest: int = field(default=200, kw_only=True)
    upper: bool = field(default=False, kw_only=True)

    def read(self, cell: Cell, style: str) -> Any:
        if isinstance(cell, datetime):
            remedy = _("Format the column as text and type it again.")
            raise Refusal("bad-cell", _("A spreadsheet turned this text into a date."), remedy=remedy)
        text = plain(cell) if isinstance(cell, Decimal) else cell
        if match := _TEXT_FORMULA.fullmatch(text):
            text = match[1]
        if _FORMULA_GUARD.match(text):
            text = text.removeprefix("'")
        text = tidy(text)
        if len(text) > self.longest:
            raise Refusal("bad-cell", _("The text is longer than {longest} characters.").format(longest=self.longest))
        return text.upper() if self.upper else text


def tidy(text: str) -> str:
    """One line of text, without the invisible characters that copying and pasting leave in it."""
    if not (text.isascii() and text.isprintable()):
        shown = (letter for letter in text if letter.isspace() or unicodedata.category(letter) not in _INVISIBLE)
        text = unicodedata.normalize("NFC", "".join(shown))
    return " ".join(text.split())


@dataclass(frozen=True)
class Identifier(Text):
    """Digits that a spreadsheet may have taken for a number: it groups them, and drops leading zeros."""

    digits: int = field(default=0, kw_only=True)

    def read(self, cell: Cell, style: str) -> Any:
        text = ungrouped(super().read(cell, style).removeprefix("'"))
        return text.zfill(self.digits) if text.isdigit() else text


@dataclass(frozen=True)
class Choice(Column):
    """One of a fixed set, by its code or by its label in either language."""

    choices: type[models.TextChoices] = field(kw_only=True)
    words: Mapping[str, str] = field(default_factory=dict, kw_only=True, hash=False)

    @cached_property
    def _meanings(self) -> dict[str, str]:
        meanings = {word(text): str(value) for text, value in self.words.items()}
        for language in ("en", "es"):
            with translation.override(language):
                meanings |= {word(str(choice.label)): choice.value for choice in self.choices}
        return meanings | {word(value): value for value in self.choices.values}

    @property
    def listed(self) -> str:
        """What it takes, in the reader's language."""
        if formats.in_spanish():
            return "; ".join(map(str, self.choices.labels))
        return ", ".join(self.choices.values)

    def read(self, cell: Cell, style: str) -> Any:
        text = plain(cell) if isinstance(cell, Decimal) else str(cell)
        if word(text) not in self._meanings:
            raise Refusal("bad-cell", _("{text} is none of: {known}.").format(text=text[:60], known=self.listed))
        return self._meanings[word(text)]


@dataclass(frozen=True)
class Flag(Column):
    def read(self, cell: Cell, style: str) -> Any:
        text = word(str(cell))
        if text in {"yes", "y", "true", "si", "s", "verdadero", "x", "1"}:
            return True
        if text in {"no", "n", "false", "falso", "0"}:
            return False
        raise Refusal("bad-cell", _("{text} is neither yes nor no.").format(text=str(cell)[:60]))


@dataclass(frozen=True)
class Number(Column):
    spelled = "decimal"

    def readings(self, text: str) -> Mapping[str, Decimal]:
        return spelling.number_readings(text)

    def read(self, cell: Cell, style: str) -> Any:
        if isinstance(cell, Decimal):
            return cell
        return self._in_style(str(cell), style, _("{text} is not a number written out in full."))


@dataclass(frozen=True)
class Count(Number):
    def read(self, cell: Cell, style: str) -> Any:
        number = super().read(cell, style)
        return int(check_figure(number, field="", places=0, least=0, most=10**6))


@dataclass(frozen=True)
class Date(Column):
    spelled = "dates"

    def readings(self, text: str) -> Mapping[str, datetime]:
        return spelling.date_readings(text)

    def read(self, cell: Cell, style: str) -> Any:
        return self._moment(cell, style).date()

    def _moment(self, cell: Cell, style: str) -> datetime:
        if isinstance(cell, datetime):
            # A workbook keeps a time as a fraction of a day, which comes back a little off the second.
            return (cell + timedelta(milliseconds=500)).replace(microsecond=0)
        moment: datetime = self._in_style(str(cell), style, _("{text} is not a date."))
        return moment


@dataclass(frozen=True)
class DateTime(Date):
    """Bogotá time, unless the cell names another offset."""

    def read(self, cell: Cell, style: str) -> Any:
        moment = self._moment(cell, style)
        is_midnight = moment.hour == 0 and moment.minute == 0  # which is how a workbook stores a bare date
        has_time = spelling.has_time(cell) if isinstance(cell, str) else not is_midnight
        if not has_time:
            raise Refusal("bad-cell", _("The date needs its time of day."))
        return timezone.localtime(moment) if moment.tzinfo else timezone.make_aware(moment)
