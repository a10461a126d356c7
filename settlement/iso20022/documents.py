"""Writing and reading the XML. A file is one `Message` that holds a business header and a document."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import reduce
from typing import Any, TypeVar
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

URN, HEADER = "urn:iso:std:iso:20022:tech:xsd:", "head.001.001.03"
EXCHANGE = "BOLSA"  # how the exchange, and its member codes, are known to the others
MOST_BYTES, MOST_ELEMENTS = 10 * 2**20, 200_000
Tree = Mapping[str, Any]
T = TypeVar("T")


def _grow(parent: Element, tree: Tree) -> None:
    """A key is a path, or an attribute after `@`; a list repeats its element; None leaves it out."""
    for steps, value in tree.items():
        for each in value if isinstance(value, list) else [] if value is None else [value]:
            if steps.startswith("@"):
                parent.set(steps[1:], each)
                continue
            element = parent if steps == "." else reduce(ET.SubElement, steps.split("/"), parent)
            if isinstance(each, Mapping):
                _grow(element, each)
            else:
                element.text = plain(each) if isinstance(each, Decimal) else tidy(str(each))


def write(kind: str, document: Tree, *, identifier: str, sender: str, receiver: str, at: datetime) -> bytes:
    header = {
        "@xmlns": URN + HEADER,
        "Fr/OrgId/Id/OrgId/Othr/Id": sender,
        "To/OrgId/Id/OrgId/Othr/Id": receiver,
        "BizMsgIdr": identifier,
        "MsgDefIdr": kind,
        "CreDt": at.isoformat(timespec="seconds"),
    }
    _grow(root := Element("Message"), {"AppHdr": header, "Document": {"@xmlns": URN + kind, **document}})
    ET.indent(root)
    return bytes(ET.tostring(root, encoding="utf-8", xml_declaration=True))


def amount(value: Decimal) -> Tree:
    return {"@Ccy": "COP", ".": value}


def instrument(security: Security) -> Tree:
    return {"ISIN": security.isin} if security.isin else {"OthrId": {"Id": security.mnemonic, "Tp/Prtry": EXCHANGE}}


def units(security: Security, quantity: Decimal) -> Tree:
    return {"Unit" if security.is_share else "FaceAmt": quantity}


@dataclass(frozen=True)
class Node:
    """An element, read without regard to namespaces."""

    element: Element

    def all(self, steps: str) -> list["Node"]:
        named = "/".join(f"{{*}}{step}" if step.isalnum() else step for step in steps.split("/"))
        return [Node(each) for each in self.element.findall(named)]

    def text(self, *paths: str) -> str:
        found = (tidy(each.element.text or "") for steps in paths for each in self.all(steps))
        return next(filter(None, found), "")[:140]

    def read(self, convert: Callable[[str], T], *paths: str) -> T:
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
    if (read := datetime.fromisoformat(text)).year not in YEARS:
        raise ValueError
    return timezone.localtime(read) if read.tzinfo else timezone.make_aware(read)


def parse(data: bytes) -> tuple[Node, Node]:
    """The header, and the document's one child."""
    if len(data) > MOST_BYTES or data.count(b"<") > 2 * MOST_ELEMENTS:
        raise Refusal("too-large", _("The message is too large."))
    try:
        root = Node(fromstring(data, forbid_dtd=True))
    except (ParseError, DefusedXmlException, ValueError, LookupError):
        raise Refusal("bad-message", _("This is not well-formed XML, or it declares a DTD or entities.")) from None
    if len(headers := root.all("AppHdr")) != 1 or len(documents := root.all("Document/*")) != 1:
        raise Refusal("bad-message", _("A message has one business header and one document."))
    return headers[0], documents[0]
