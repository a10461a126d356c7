"""Reads delimited text, whatever its encoding, separator and line end."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from django.utils.translation import gettext as _

from exchange.core.refusals import Refusal
from exchange.core.tabular import cells
from exchange.core.tabular.cells import Cell, Grid, Line

SEPARATORS = ",;\t|"
_UTF8_ACCENT = re.compile(rb"\xc3[\x81\x89\x8d\x91\x93\x9a\xa0-\xbf]")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(data: bytes, known_headers: Callable[[Sequence[Cell]], int]) -> Grid:
    """The separator is the one under which some early line has the most headers that we know."""
    text = decode(data)
    if max(text.count("\n"), text.count("\r")) > cells.MOST_ROWS + 100:
        raise cells.too_large()

    def score(separator: str) -> int:
        best = 0
        with suppress(Refusal):
            for _number, line in islice(_lines(text[:100_000], separator), 50):
                best = max(best, known_headers(line))
        return best

    separator = max(SEPARATORS, key=score)
    # Cells pasted from a spreadsheet come between tabs, and keep their quotation marks as they were typed.
    if separator == "\t" and '"' in text and not _parses_with_quoting(text, separator):
        return Grid(_Lines(text, separator, quoted=False), separator)
    return Grid(_Lines(text, separator), separator)


def _parses_with_quoting(text: str, separator: str) -> bool:
    try:
        for _line in _lines(text, separator):
            pass
    except Refusal:
        return False
    return True


@dataclass(frozen=True)
class _Lines:
    """Parsed anew on each pass, since a million lines held as cells would take a gigabyte."""

    text: str
    separator: str
    quoted: bool = True

    def __iter__(self) -> Iterator[Line]:
        return _lines(self.text, self.separator, quoted=self.quoted)


def _encodings_to_try(data: bytes) -> list[str]:
    """Guessers misread short cp1252 files, so the order is fixed: the byte-order mark, UTF-8, then cp1252."""
    for byte_order_mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(byte_order_mark):
            return [encoding]
    opening = data[:200]
    if opening.count(0) > len(opening) // 4:  # UTF-16 without its mark has a zero in every other byte
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    return ["utf-8", "cp1252"]


def decode(data: bytes) -> str:
    for encoding in _encodings_to_try(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding.startswith("utf-8") and _UTF8_ACCENT.search(data) and b"\x00" not in data:
                cause = _("The file mixes two encodings, so some of its accents would be misread.")
                row = data.count(b"\n", 0, error.start) + 1
                raise Refusal("mixed-encodings", cause, remedy=_("Retype that row's accents."), row=row) from None
        else:
            if "\x00" not in text:
                return text.rstrip("\x1a").replace("\ufeff", "")  # DOS's end of file, and stray byte-order marks
    raise cells.unreadable()


def _physical_lines(text: str) -> Iterator[str]:
    """A megabyte at a time, so that a long file is not copied again."""
    start = 0
    while start < len(text):
        line_break = text.find("\n", start + 2**20)
        end = len(text) if line_break == -1 else line_break + 1
        yield from io.StringIO(text[start:end], newline="")
        start = end


def _lines(text: str, separator: str, *, quoted: bool = True) -> Iterator[Line]:
    # Spaces between a closing quote and the separator are harmless, but strict parsing would stop at them.
    if '" ' in text:
        text = re.sub(rf'(?<=[^"{separator}\s]") +(?=[{separator}\r\n]|$)', "", text)
    reader = csv.reader(
        _physical_lines(text),
        delimiter=separator,
        strict=True,
        skipinitialspace=True,
        quotechar='"' if quoted else None,
    )
    number = 0
    try:
        for number, row in enumerate(reader, start=1):
            line: list[Cell] = list(map(str.strip, row))
            if len(line) > cells.MOST_COLUMNS:
                if any(line[cells.MOST_COLUMNS :]):
                    raise cells.too_large()
                del line[cells.MOST_COLUMNS :]
            if any(line):
                yield number, line
    except csv.Error:
        cause = _("A quotation mark is not closed, or a cell is too long.")
        raise Refusal("file-unreadable", cause, row=number + 1) from None
