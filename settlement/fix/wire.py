"""FIX on the wire: finding messages in a log, checking them, and reading what they report."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import pairwise
from typing import TypeVar

from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core.calendar import YEARS
from exchange.core.refusals import Refusal
from exchange.core.tabular.columns import tidy

SOH = "\x01"
LONGEST = 64 * 2**10
# Logs often show the separator as a bar, and put a time before each message.
_START = re.compile(rb"(?<![0-9])8=FIX[T.0-9]{1,8}[\x01|]9=")
_END = re.compile(rb"[\x01|]10=[0-9]{3}(?:[\x01|]|(?=[\r\n]))")
_TYPE = re.compile(rb"[\x01|]35=")
Fields = list[tuple[int, str]]
T = TypeVar("T")


def frames(data: bytes, *, complete: bool = False) -> tuple[list[bytes], int]:
    """The messages, sound or not, and how many bytes they take. Unless `complete`, an unfinished last one is left."""
    starts = [0, *(each.start() for each in _START.finditer(data) if each.start()), len(data)]
    found = []
    used = 0
    for start, stop in pairwise(starts):
        for end in _END.finditer(data, start, stop):
            found.append(data[max(start, used) : end.end()].lstrip())
            used = end.end()
        if stop < len(data) or complete or stop - max(start, used) > LONGEST:
            rest = data[max(start, used) : stop]
            used = stop
            if _TYPE.search(rest) or _START.match(rest):
                found.append(rest.strip())
    return found, used


def encode(fields: Fields) -> bytes:
    """With its length and checksum, in place of any among the fields."""
    body = "".join(f"{tag}={value}{SOH}" for tag, value in fields if tag not in (8, 9, 10)).encode("latin-1", "replace")
    head = f"8=FIX.4.4{SOH}9={len(body)}{SOH}".encode() + body
    return head + f"10={sum(head) % 256:03}{SOH}".encode()


def split(text: str) -> Fields:
    pairs = [each.partition("=") for each in text.split(SOH if SOH in text else "|") if each.strip()]
    if not all(re.fullmatch(r"\s*[0-9]{1,6}", tag) and equals for tag, equals, _value in pairs):
        raise Refusal("garbled", _("Each field must read tag=value."))
    return [(int(tag), value) for tag, _equals, value in pairs]


def decode(raw: bytes) -> Fields:
    wire = raw if b"\x01" in raw else raw.replace(b"|", b"\x01")
    wire = wire if wire.endswith(b"\x01") else wire + b"\x01"
    if not (whole := re.fullmatch(rb"(8=FIX\.4\.4\x019=([0-9]{1,6})\x01(.*\x01))10=([0-9]{3})\x01", wire, re.DOTALL)):
        raise Refusal("garbled", _("This is not a whole FIX 4.4 message."))
    if (checksum := sum(whole[1]) % 256) != int(whole[4]):
        cause = _("Its checksum is {found}, and it states {stated}.")
        raise Refusal("bad-checksum", cause.format(found=f"{checksum:03}", stated=whole[4].decode()))
    if len(whole[3]) != int(whole[2]):
        raise Refusal("bad-length", _("Its body is not as long as it states."))
    return split(wire.decode("latin-1"))


@dataclass(frozen=True)
class Terms:
    """What both sides of a trade must agree on."""

    mnemonic: str
    quantity: Decimal
    price: Decimal | None
    yield_rate: Decimal | None
    amount: Decimal | None
    settlement_date: date | None
    depository: str


@dataclass(frozen=True)
class Fill:
    direction: str
    firm: str
    contra: str
    at: datetime
    terms: Terms


@dataclass(frozen=True)
class Execution:
    action: str  # fill, bust or correction
    key: str  # the same in a resend
    match: str  # the same for both sides
    fills: tuple[Fill, ...]


_ACTIONS = {
    "8": (150, {"F": "fill", "H": "bust", "G": "correction"}),
    "AE": (487, {"0": "fill", "1": "bust", "2": "correction"}),
}
_FIRM = "1"
_DEPOSITORY = "10"
_CONTRA = "17"  # party roles


def execution(fields: Fields) -> Execution | None:
    """None for a message that reports no trade, such as a heartbeat or an order's acknowledgement."""
    tags = dict(reversed(fields))
    tags.setdefault(487, {"H": "1", "G": "2"}.get(tags.get(150, ""), "0"))
    tag, actions = _ACTIONS.get(tags.get(35, ""), (0, {}))
    if (action := "bust" if tags.get(856) == "6" else actions.get(tags.get(tag, ""))) is None:
        return None
    if tags.get(167) in ("REPO", "SECLOAN"):
        raise Refusal("not-captured", _("Repos and loans are not captured from FIX."), remedy=_("Enter it by hand."))
    at = _read(tags, 60, lambda text: datetime.strptime(text[:17], "%Y%m%d-%H:%M:%S").replace(tzinfo=UTC))
    day = _read(tags, 75, _day) if 75 in tags else timezone.localdate(at)
    key = f"{day:%Y%m%d}:{action}:{_read(tags, 17 if tags[35] == '8' else 571, _name)}"
    # A capture report lists its sides one after another; an execution report is of one.
    starts = [index for index, (tag, _value) in enumerate(fields) if tag == 54] if tags[35] == "AE" else [0]
    sides = [fields[start:stop] for start, stop in pairwise([*starts, len(fields)])] if action != "bust" else []
    fills = tuple(_fill(tags | dict(side), side, at) for side in sides)
    if not 0 < len(fills) <= 2 and action != "bust":
        raise Refusal("garbled", _("A trade has one side or two."))
    match = f"{day:%Y%m%d}-{_read(tags, 880, _name)}"
    return Execution(action, key + "".join(f":{each.direction}" for each in fills), match, fills)


def _fill(tags: dict[int, str], side: Fields, at: datetime) -> Fill:
    parties = {}
    party = ""
    for tag, value in side:
        party = tidy(value)[:20] if tag == 448 else party
        if tag == 452:
            parties[value] = party
    if _FIRM not in parties:
        raise Refusal("garbled", _("No party has role 1, the firm."))
    price, rate, amount = (_read(tags, tag, _figure) if tag in tags else None for tag in (31, 1623, 381))
    due = _read(tags, 64, _day) if 64 in tags else None
    place = parties.get(_DEPOSITORY, "")
    terms = Terms(_read(tags, 55, _name), _read(tags, 32, _figure), price, rate, amount, due, place)
    direction = _read(tags, 54, {"1": "buy", "2": "sell", "5": "sell"}.__getitem__)
    return Fill(direction, parties[_FIRM].zfill(3), parties.get(_CONTRA, "").zfill(3 * (_CONTRA in parties)), at, terms)


def _read(tags: dict[int, str], tag: int, convert: Callable[[str], T]) -> T:
    try:
        value = convert(tags[tag])
        if isinstance(value, date) and value.year not in YEARS:
            raise ValueError
    except (KeyError, ValueError):
        raise Refusal("garbled", _("Tag {tag} is missing, or cannot be read.").format(tag=tag)) from None
    return value


def _matching(pattern: str, text: str) -> str:
    if not re.fullmatch(pattern, text):
        raise ValueError
    return text


def _name(text: str) -> str:
    return _matching(r"[!-~]{1,40}", text)


def _figure(text: str) -> Decimal:
    return Decimal(_matching(r"-?[0-9]{1,18}(\.[0-9]{0,12})?", text))


def _day(text: str) -> date:
    return date.fromisoformat(_matching(r"[0-9]{8}", text))
