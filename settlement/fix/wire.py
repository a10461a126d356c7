"""FIX on the wire: finding messages in a log, checking them, and reading what they report."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from enum import IntEnum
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
_WHOLE = re.compile(
    rb"(?P<summed>8=FIX\.4\.4\x019=(?P<length>[0-9]{1,6})\x01(?P<body>.*\x01))10=(?P<checksum>[0-9]{3})\x01", re.DOTALL
)
Fields = list[tuple[int, str]]
T = TypeVar("T")


class Tag(IntEnum):
    """The tags that are read, by their names in the FIX dictionary."""

    BEGIN_STRING = 8
    BODY_LENGTH = 9
    CHECK_SUM = 10
    EXEC_ID = 17
    LAST_PX = 31
    LAST_QTY = 32
    MSG_TYPE = 35
    SIDE = 54
    SYMBOL = 55
    TRANSACT_TIME = 60
    SETTL_DATE = 64
    TRADE_DATE = 75
    EXEC_TYPE = 150
    SECURITY_TYPE = 167
    GROSS_TRADE_AMT = 381
    PARTY_ID = 448
    PARTY_ROLE = 452
    TRADE_REPORT_TRANS_TYPE = 487
    TRADE_REPORT_ID = 571
    TRADE_REPORT_TYPE = 856
    TRD_MATCH_ID = 880
    FILL_YIELD = 1623


def frames(data: bytes, *, complete: bool = False) -> tuple[list[bytes], int]:
    """The messages, sound or not, and how many bytes they take. Unless `complete`, an unfinished last one is left."""
    later_starts = [header.start() for header in _START.finditer(data) if header.start() > 0]
    messages = []
    used = 0
    for start, stop in pairwise([0, *later_starts, len(data)]):
        for trailer in _END.finditer(data, start, stop):
            messages.append(data[max(start, used) : trailer.end()].lstrip())
            used = trailer.end()
        rest = data[max(start, used) : stop]
        may_still_grow = stop == len(data) and not complete and len(rest) <= LONGEST
        if not may_still_grow:
            used = stop
            if _TYPE.search(rest) or _START.match(rest):  # a message cut short, and not the log's own text
                messages.append(rest.strip())
    return messages, used


def encode(fields: Fields) -> bytes:
    """A whole message. Its length and checksum are worked out, in place of any among the fields."""
    envelope = (Tag.BEGIN_STRING, Tag.BODY_LENGTH, Tag.CHECK_SUM)
    body = "".join(f"{tag}={value}{SOH}" for tag, value in fields if tag not in envelope).encode("latin-1", "replace")
    summed = f"8=FIX.4.4{SOH}9={len(body)}{SOH}".encode() + body
    return summed + f"10={sum(summed) % 256:03}{SOH}".encode()


def split(text: str) -> Fields:
    separator = SOH if SOH in text else "|"
    fields = []
    for field in text.split(separator):
        if not field.strip():
            continue
        tag, equals, value = field.partition("=")
        if not equals or not re.fullmatch(r"\s*[0-9]{1,6}", tag):
            raise Refusal("garbled", _("Each field must read tag=value."))
        fields.append((int(tag), value))
    return fields


def decode(raw: bytes) -> Fields:
    """The fields of one message, once its checksum and length are found right."""
    wire = raw if b"\x01" in raw else raw.replace(b"|", b"\x01")
    if not wire.endswith(b"\x01"):
        wire += b"\x01"
    message = _WHOLE.fullmatch(wire)
    if message is None:
        raise Refusal("garbled", _("This is not a whole FIX 4.4 message."))
    checksum = sum(message["summed"]) % 256
    if checksum != int(message["checksum"]):
        cause = _("Its checksum is {found}, and it states {stated}.")
        raise Refusal("bad-checksum", cause.format(found=f"{checksum:03}", stated=message["checksum"].decode()))
    if len(message["body"]) != int(message["length"]):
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
    """One side of a trade. `contra` is the other firm, if the message names it."""

    direction: str
    firm: str
    contra: str
    at: datetime
    terms: Terms


@dataclass(frozen=True)
class Execution:
    """What a message reports. A stored digest is of its `repr`, so the fields keep their names and order."""

    action: str  # fill, bust or correction
    key: str  # the same in a resend
    match: str  # the same for both sides
    fills: tuple[Fill, ...]


_EXECUTION_REPORT = "8"
_TRADE_CAPTURE_REPORT = "AE"
_TRADE_REPORT_CANCEL = "6"
_ACTION_BY_EXEC_TYPE = {"F": "fill", "H": "bust", "G": "correction"}
_ACTION_BY_TRANS_TYPE = {"0": "fill", "1": "bust", "2": "correction"}
_DIRECTIONS = {"1": "buy", "2": "sell", "5": "sell"}  # the last is a short sale
_FIRM_ROLE = "1"
_DEPOSITORY_ROLE = "10"
_CONTRA_ROLE = "17"


def execution(fields: Fields) -> Execution | None:
    """None for a message that reports no trade, such as a heartbeat or an order's acknowledgement."""
    tags = dict(reversed(fields))  # of a repeated tag, the first
    action = _action(tags)
    if action is None:
        return None
    if tags.get(Tag.SECURITY_TYPE) in ("REPO", "SECLOAN"):
        raise Refusal("not-captured", _("Repos and loans are not captured from FIX."), remedy=_("Enter it by hand."))
    at = _read(tags, Tag.TRANSACT_TIME, _moment)
    day = _read_optional(tags, Tag.TRADE_DATE, _day) or timezone.localdate(at)
    message_type = _read(tags, Tag.MSG_TYPE, _name)
    report_id = _read(tags, Tag.EXEC_ID if message_type == _EXECUTION_REPORT else Tag.TRADE_REPORT_ID, _name)
    fills = []
    if action != "bust":
        fills = [_fill(tags | dict(side), side, at) for side in _sides(fields, message_type)]
        if len(fills) not in (1, 2):
            raise Refusal("garbled", _("A trade has one side or two."))
    match_id = _read(tags, Tag.TRD_MATCH_ID, _name)
    directions = [fill.direction for fill in fills]
    key = ":".join([f"{day:%Y%m%d}", action, report_id, *directions])
    return Execution(action, key, f"{day:%Y%m%d}-{match_id}", tuple(fills))


def _action(tags: dict[int, str]) -> str | None:
    if tags.get(Tag.TRADE_REPORT_TYPE) == _TRADE_REPORT_CANCEL:
        return "bust"
    message_type = tags.get(Tag.MSG_TYPE)
    by_exec_type = _ACTION_BY_EXEC_TYPE.get(tags.get(Tag.EXEC_TYPE, ""))
    if message_type == _EXECUTION_REPORT:
        return by_exec_type
    if message_type != _TRADE_CAPTURE_REPORT:
        return None
    if Tag.TRADE_REPORT_TRANS_TYPE in tags:
        return _ACTION_BY_TRANS_TYPE.get(tags[Tag.TRADE_REPORT_TRANS_TYPE])
    return by_exec_type or "fill"


def _sides(fields: Fields, message_type: str) -> list[Fields]:
    """A capture report lists its sides one after another; an execution report is of one."""
    if message_type != _TRADE_CAPTURE_REPORT:
        return [fields]
    starts = [index for index, (tag, _value) in enumerate(fields) if tag == Tag.SIDE]
    return [fields[start:stop] for start, stop in pairwise([*starts, len(fields)])]


def _fill(tags: dict[int, str], side: Fields, at: datetime) -> Fill:
    parties = _parties_by_role(side)
    if _FIRM_ROLE not in parties:
        raise Refusal("garbled", _("No party has role 1, the firm."))
    terms = Terms(
        price=_read_optional(tags, Tag.LAST_PX, _figure),
        yield_rate=_read_optional(tags, Tag.FILL_YIELD, _figure),
        amount=_read_optional(tags, Tag.GROSS_TRADE_AMT, _figure),
        settlement_date=_read_optional(tags, Tag.SETTL_DATE, _day),
        mnemonic=_read(tags, Tag.SYMBOL, _name),
        quantity=_read(tags, Tag.LAST_QTY, _figure),
        depository=parties.get(_DEPOSITORY_ROLE, ""),
    )
    return Fill(
        direction=_read(tags, Tag.SIDE, _direction),
        firm=parties[_FIRM_ROLE].zfill(3),
        contra=parties[_CONTRA_ROLE].zfill(3) if _CONTRA_ROLE in parties else "",
        at=at,
        terms=terms,
    )


def _parties_by_role(side: Fields) -> dict[str, str]:
    """In each entry of the group, the party's id comes before its role."""
    parties = {}
    party = ""
    for tag, value in side:
        if tag == Tag.PARTY_ID:
            party = tidy(value)[:20]
        elif tag == Tag.PARTY_ROLE:
            parties[value] = party
    return parties


def _read_optional(tags: dict[int, str], tag: int, convert: Callable[[str], T]) -> T | None:
    return _read(tags, tag, convert) if tag in tags else None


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


def _moment(text: str) -> datetime:
    """To the second: any fraction is dropped."""
    return datetime.strptime(text[:17], "%Y%m%d-%H:%M:%S").replace(tzinfo=UTC)


def _direction(text: str) -> str:
    return _DIRECTIONS[text]
