"""Writes tables that load back unchanged, and in which text never becomes a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import Any

import openpyxl
from django.utils import timezone
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter

from exchange.core.db import batches
from exchange.core.money import plain
from exchange.core.tabular.columns import tidy
from exchange.core.tabular.workbooks import DIGITS

Rows = Iterable[Sequence[object]]
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def csv_chunks(header: Sequence[str], rows: Rows) -> Iterator[str]:
    for batch in batches(chain([header], rows), 1000):
        chunk = io.StringIO()
        csv.writer(chunk, lineterminator="\n").writerows(map(_text, row) for row in batch)
        yield chunk.getvalue()


def xlsx(header: Sequence[str], rows: Rows) -> bytes:
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet("Rueda")
    sheet.freeze_panes = "A2"
    for index, name in enumerate(header, start=1):
        sheet.column_dimensions[get_column_letter(index)].width = max(20, len(name) + 2)
    for row in chain([header], rows):
        sheet.append([_cell(sheet, value) for value in row])
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime):
        return timezone.make_naive(value).isoformat(" ")
    if isinstance(value, date | int):
        return str(value)
    text = tidy(str(value))
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "'")) else text  # the reader takes the guard off


def _cell(sheet: Any, value: object) -> object:
    if value is None or value == "":
        return None
    if isinstance(value, datetime) and not value.microsecond:
        return timezone.make_naive(value)
    if type(value) in (date, int):
        return value
    if isinstance(value, Decimal):
        digits = plain(abs(value)).replace(".", "")
        if len(digits) <= DIGITS:
            return value
    # Anything that a spreadsheet would round or evaluate goes as text.
    cell = WriteOnlyCell(sheet, _text(value))
    cell.data_type = "s"
    return cell
