"""Writing and reading the XML. A file is one `Message` that holds a business header and a document."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import TypeVar
from xml.etree import ElementTree as ET
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core.calendar import YEARS
from exchange.core.money import plain
from exchange.core.refusals import Refusal
from exchange.core.tabular.columns import tidy
from exchange.listings.models import Security

URN = "urn:iso:std:iso:20022:tech:xsd:"
HEADER = "head.001.001.03"
EXCHANGE = "BOLSA"  # how the exchange, and its member codes, are known to the others
MOST_BYTES = 10 * 2**20
MOST_ELEMENTS = 200_000
Tree = Mapping[str, object]  # elements to write; `_grow` says how
T = TypeVar("T")


def _grow(parent: Element, tree: Tree) -> None:
    """Write a tree under an element.

    A key is a path such as `TradDt/Dt`, an attribute such as `@Ccy`, or `.` for the element's own text. A list repeats
    its element, and None leaves it out.
    """
    for path, value in tree.items():
        if isinstance(value, list):
            for repeated in value:
                _add(parent, path, repeated)
        elif value is not None:
            _add(parent, path, value)


def _add(parent: Element, path: str, value: object) -> None:
    if path.startswith("@"):
        parent.set(path.removeprefix("@"), str(value))
        return
    element = parent
    if path != ".":
        for tag in path.split("/"):
            element = ET.SubElement(element, tag)
    if isinstance(value, Mapping):
        _grow(element, value)
    elif isinstance(value, Decimal):
        element.text = plain(value)
    else:
        element.text = tidy(str(value))


def write(kind: str, document: Tree, *, identifier: str, sender: str, receiver: str, at: datetime) -> bytes:
    """A message's file: its business application header, and then the document."""
    header = {
        "@xmlns": URN + HEADER,
        "Fr/OrgId/Id/OrgId/Othr/Id": sender,
        "To/OrgId/Id/OrgId/Othr/Id": receiver,
        "BizMsgIdr": identifier,
        "MsgDefIdr": kind,
        "CreDt": at.isoformat(timespec="seconds"),
    }
    root = Element("Message")
    _grow(root, {"AppHdr": header, "Document": {"@xmlns": URN + kind, **document}})
    ET.indent(root)
    return bytes(ET.tostring(root, encoding="utf-8", xml_declaration=True))


def amount(value: Decimal) -> Tree:
    return {"@Ccy": "COP", ".": value}


def instrument(security: Security) -> Tree:
    if security.isin:
        return {"ISIN": security.isin}
    return {"OthrId": {"Id": security.mnemonic, "Tp/Prtry": EXCHANGE}}


def units(security: Security, quantity: Decimal) -> Tree:
    return {"Unit" if security.is_share else "FaceAmt": quantity}


@dataclass(frozen=True)
class Node:
    """An element, read without regard to namespaces."""

    element: Element

    def all(self, steps: str) -> list["Node"]:
        """The elements at a path. Before a tag, `{*}` matches any namespace."""
        path = "/".join(f"{{*}}{step}" if step.isalnum() else step for step in steps.split("/"))
        return [Node(element) for element in self.element.findall(path)]

    def text(self, *paths: str) -> str:
        """The first text at any of the paths, cut to 140 characters. Empty if there is none."""
        for path in paths:
            for node in self.all(path):
                if text := tidy(node.element.text or ""):
                    return text[:140]
        return ""

    def read(self, convert: Callable[[str], T], *paths: str) -> T:
        """That text, converted. The message is refused if it cannot be."""
        try:
            return convert(self.text(*paths))
        except (ValueError, OverflowError):
            cause = _("{name} is missing, or cannot be read.").format(name=paths[0].removeprefix(".//"))
            raise Refusal("bad-message", cause) from None


def figure(text: str) -> Decimal:
    if not re.fullmatch(r"[0-9]{1,18}(\.[0-9]{1,2}0*)?", text):
        raise ValueError
    return Decimal(text)


def moment(text: str) -> datetime:
    stated = datetime.fromisoformat(text)
    if stated.year not in YEARS:
        raise ValueError
    return timezone.localtime(stated) if stated.tzinfo else timezone.make_aware(stated)


def parse(data: bytes) -> tuple[Node, Node]:
    """The header, and the document's one child."""
    if len(data) > MOST_BYTES or data.count(b"<") > 2 * MOST_ELEMENTS:
        raise Refusal("too-large", _("The message is too large."))
    try:
        root = Node(fromstring(data, forbid_dtd=True))
    except (ParseError, DefusedXmlException, ValueError, LookupError):
        raise Refusal("bad-message", _("This is not well-formed XML, or it declares a DTD or entities.")) from None
    headers = root.all("AppHdr")
    documents = root.all("Document/*")
    if len(headers) != 1 or len(documents) != 1:
        raise Refusal("bad-message", _("A message has one business header and one document."))
    return headers[0], documents[0]
