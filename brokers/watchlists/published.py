"""Reading the lists as OFAC and the UN publish them."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree
from django.utils.translation import gettext as _
from stdnum.co import nit

from brokers.watchlists.matching import document_key
from exchange.core.refusals import Refusal
from exchange.core.tabular.columns import tidy
from exchange.core.tabular.reader import Table
from exchange.core.tabular.text import decode

HEADERS = {name: name for name in ("reference", "name", "documents", "note")}
_EMPTY = "-0-"
_END_MARK = "\x1a"
# As in "NIT # 800117780-2 (Colombia)" and "Passport AB123456 (Panama) issued…".
_DOCUMENT = re.compile(
    r"(?P<label>[^;]*?)(?<![\w.-])(?P<number>(?=[\w.-]*\d)[A-Z0-9][A-Z0-9.-]{4,}) \((?P<country>[^)]+)\)"
)


def read_ofac(data: bytes) -> Table:
    """SDN.CSV: no header, and twelve columns of which the last holds the documents."""
    table = Table(HEADERS)
    for row, (reference, name, _kind, programme, *_rest, remarks) in _ofac_rows(data, table, "SDN.CSV", 12):
        found = (each for part in remarks.split(";") for each in _DOCUMENT.finditer(part))
        keys = [key for each in found for key in _keys(each["label"], each["number"], each["country"])]
        table.rows.append((row, _values(reference, name, keys, programme)))
    return table


def read_ofac_aliases(data: bytes) -> Table:
    """ALT.CSV."""
    table = Table(HEADERS)
    for row, (reference, _alias, kind, name, _remarks) in _ofac_rows(data, table, "ALT.CSV", 5):
        table.rows.append((row, _values(reference, name, [], kind)))
    return table


def _ofac_rows(data: bytes, table: Table, kind: str, width: int) -> Iterator[tuple[int, list[str]]]:
    lines = csv.reader(io.StringIO(decode(data).rstrip(f"{_END_MARK}\r\n "), newline=""), strict=True)
    cause = _("This is not a row of OFAC's {kind}, which has {width} columns and no header.").format(
        kind=kind, width=width
    )
    try:
        for cells in filter(None, lines):
            cells = ["" if cell.strip() == _EMPTY else tidy(cell) for cell in cells]
            with table.problems.at(lines.line_num):
                if len(cells) != width or not cells[0].isdecimal():
                    raise Refusal("not-a-list", cause)
                yield lines.line_num, cells
    except csv.Error:
        raise Refusal("not-a-list", cause, row=lines.line_num) from None


def read_un(data: bytes) -> Table:
    """The Security Council's consolidated list, in XML."""
    try:
        root = ElementTree.fromstring(data, forbid_dtd=True)
    except (ParseError, DefusedXmlException, ValueError, LookupError):
        root = None
    if root is None or root.tag != "CONSOLIDATED_LIST":
        raise Refusal("not-a-list", _("This is not the UN's consolidated list in XML, or it is cut short."))
    table = Table(HEADERS)
    for row, entry in enumerate([*root.iter("INDIVIDUAL"), *root.iter("ENTITY")], start=1):
        parts = (_text(entry, f"{part}_NAME") for part in ("FIRST", "SECOND", "THIRD", "FOURTH"))
        others = [_text(alias, ".") for tag in ("ALIAS_NAME", "NAME_ORIGINAL_SCRIPT") for alias in entry.iter(tag)]
        keys = [
            key
            for each in entry.iter("INDIVIDUAL_DOCUMENT")
            for key in _keys(_text(each, "TYPE_OF_DOCUMENT"), _text(each, "NUMBER"), _text(each, "ISSUING_COUNTRY"))
        ]
        reference = _text(entry, "REFERENCE_NUMBER") or _text(entry, "DATAID")
        note = _text(entry, "UN_LIST_TYPE")
        names = [tidy(" ".join(parts)), *filter(None, others)]
        table.rows += [(row, _values(reference, name, keys, note)) for name in names]
    return table


def _text(element: Element, path: str) -> str:
    return tidy(element.findtext(path) or "")


def _keys(label: str, number: str, country: str) -> list[str]:
    if not re.search(r"\d", number):
        return []
    if country != "Colombia" or "passport" in label.lower():
        return [document_key(number, colombian=False)]
    # The lists often run a NIT and its check digit together.
    joined = [number[:-1]] if "NIT" in label and number.isdecimal() and nit.is_valid(number) else []
    return [document_key(each, colombian=True) for each in (number, *joined)]


def _values(reference: str, name: str, keys: list[str], note: str) -> dict[str, Any]:
    return {"reference": reference, "name": name, "documents": tuple(sorted(set(keys))), "note": note[:200]}
