"""Reads the sheets of an xlsx or xls workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import Any

import openpyxl
import xlrd
from django.utils.translation import gettext as _

from exchange.core.refusals import Refusal
from exchange.core.tabular import cells
from exchange.core.tabular.cells import Cell, Grid, Line

# The bytes with which each kind of file begins.
XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
DIGITS = 15  # all that a spreadsheet keeps of a number
MOST_SHEETS = 20
# A formula without a stored result, which would read as an empty cell.
_UNCALCULATED = re.compile(rb'<c r="(?P<cell>[A-Z0-9]+)"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def read_workbook(data: bytes) -> list[Grid]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            sheets = _xlsx(data) if data.startswith(XLSX_MARK) else _xls(data)
            return [Grid(list(_lines(sheet))) for sheet in sheets]
    except Refusal:
        raise
    except Exception as error:  # both libraries fail in many ways on a damaged file
        raise cells.unreadable() from error


def _lines(rows: Iterable[Iterable[Cell]]) -> Iterator[Line]:
    for number, row in enumerate(rows, start=1):
        line = list(row)
        while line and line[-1] == "":
            line.pop()
        if number > cells.MOST_ROWS or len(line) > cells.MOST_COLUMNS:
            raise cells.too_large()
        if line:
            yield number, line


def _check_archive(data: bytes) -> None:
    """Refuse an xlsx that unpacks to too much, or that holds a formula without its result."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than a member declares, so the declared sizes bound the work.
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > min(cells.MOST_UNPACKED_BYTES, 2**20 + 100 * len(data)):
            raise cells.too_large()
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/"):
                continue
            if formula := _UNCALCULATED.search(archive.read(name)):
                cause = _("The formula in cell {cell} has never been calculated.").format(cell=formula["cell"].decode())
                raise Refusal("formula", cause, remedy=_("Open the workbook in a spreadsheet, and save it."))


def _xlsx(data: bytes) -> Iterator[Iterable[Iterable[Cell]]]:
    _check_archive(data)
    workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in workbook.worksheets[:MOST_SHEETS]:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # the declared size is often wrong
            yield (map(_xlsx_cell, row) for row in sheet.iter_rows())


def _xlsx_cell(cell: Any) -> Cell:
    return _cell(cell.value, cell.number_format)


def _xls(data: bytes) -> Iterator[Iterable[Iterable[Cell]]]:
    workbook = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def convert(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _cell(xlrd.xldate_as_datetime(cell.value, workbook.datemode), "")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        style = workbook.xf_list[cell.xf_index]
        return _cell(cell.value, workbook.format_map[style.format_key].format_str)

    for sheet in workbook.sheets()[:MOST_SHEETS]:
        if sheet.visibility == 0:  # 1 and 2 are hidden sheets
            yield (map(convert, row) for row in sheet.get_rows())


def _cell(value: object, number_format: str | None) -> Cell:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    # A workbook stores binary numbers. At fifteen digits they give back exactly what was typed;
    # a larger one has lost digits, and stays in the scientific form that every column refuses.
    if not abs(value) < 10**DIGITS:
        return f"{value:.{DIGITS - 1}E}"
    number = Decimal(f"{value:.{DIGITS}g}")
    return number.scaleb(2) if _shows_percent(number_format or "") else number


@lru_cache(maxsize=256)
def _shows_percent(number_format: str) -> bool:
    """A cell that shows `0,33 %` stores 0.0033. A sign in quotes or after a backslash is only decoration."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
