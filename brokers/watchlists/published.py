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
        keys = []
        for remark in remarks.split(";"):
            for document in _DOCUMENT.finditer(remark):
                keys += _keys(document["label"], document["number"], document["country"])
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
        reference = _text(entry, "REFERENCE_NUMBER") or _text(entry, "DATAID")
        keys = _un_document_keys(entry)
        note = _text(entry, "UN_LIST_TYPE")
        table.rows += [(row, _values(reference, name, keys, note)) for name in _un_names(entry)]
    return table


def _un_names(entry: Element) -> list[str]:
    """The full name, and then each alias."""
    parts = (_text(entry, f"{part}_NAME") for part in ("FIRST", "SECOND", "THIRD", "FOURTH"))
    aliases = [_text(alias, ".") for tag in ("ALIAS_NAME", "NAME_ORIGINAL_SCRIPT") for alias in entry.iter(tag)]
    return [tidy(" ".join(parts)), *filter(None, aliases)]


def _un_document_keys(entry: Element) -> list[str]:
    keys = []
    for paper in entry.iter("INDIVIDUAL_DOCUMENT"):
        keys += _keys(_text(paper, "TYPE_OF_DOCUMENT"), _text(paper, "NUMBER"), _text(paper, "ISSUING_COUNTRY"))
    return keys


def _text(element: Element, path: str) -> str:
    return tidy(element.findtext(path) or "")


def _keys(label: str, number: str, country: str) -> list[str]:
    if not re.search(r"\d", number):
        return []
    if country != "Colombia" or "passport" in label.lower():
        return [document_key(number, colombian=False)]
    keys = [document_key(number, colombian=True)]
    # The lists often run a NIT and its check digit together.
    if "NIT" in label and number.isdecimal() and nit.is_valid(number):
        keys.append(document_key(number[:-1], colombian=True))
    return keys


def _values(reference: str, name: str, keys: list[str], note: str) -> dict[str, Any]:
    return {"reference": reference, "name": name, "documents": tuple(sorted(set(keys))), "note": note[:200]}
