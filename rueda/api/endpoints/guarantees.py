"""Covers, calls, pledges and linked trades."""

from typing import Any

from brokers.complementation.models import Side
from exchange.core.access import Actor, Faculty
from rueda.api.endpoints.brokers import CLERKS, READERS, SIDES
from rueda.api.fields import Line, one_of
from rueda.api.resources import Resource
from settlement.guarantees import collateral
from settlement.guarantees.endings import choose_ending
from settlement.guarantees.files import PLEDGES as PLEDGES_FILE
from settlement.guarantees.models import Call, Cover, Pledge
from settlement.links.models import Part

Resource(
    "guarantees",
    "Each open side's cover on each day. Without figures, its flags say why it could not be valued.",
    Cover,
    READERS,
    "day side number=side__trade__number direction=side__direction member=side__member__code basic variation posted "
    "call flags workings",
    "day side member",
    narrow=lambda records: records.filter(current=True),
)
Resource(
    "calls",
    "Calls for guarantees.",
    Call,
    READERS,
    "side number=side__trade__number amount raised_on due missed cleared_on choose_by ending",
    "side due missed",
)

PLEDGES = Resource(
    "pledges",
    "What has been pledged. One without a side is general.",
    Pledge,
    READERS,
    "member=member__code side mnemonic=security__mnemonic quantity owner letter signed pledged_on released_on",
    "member side",
)
PLEDGES.loads(
    PLEDGES_FILE, {"trade": "T0001", "side": "buy", "asset": "COP", "quantity": "1000000"}, also=Faculty.COMPLEMENT
)


@PLEDGES.write("withdraw", CLERKS)
def withdraw(*, by: Actor, record: Pledge) -> None:
    """Withdraw a pledge that is in excess."""
    collateral.withdraw(by=by, pledge=record)


_CHOICE = {"ending": "advanced", "signed_by": "Rosa Mejía"}


@SIDES.write("end", CLERKS, _CHOICE, ending=one_of(Call.Ending), signed_by=Line())
def end(*, by: Actor, record: Side, **choice: Any) -> None:
    """Choose how a trade ends, after the other side's missed call."""
    choose_ending(by=by, side=record, **choice)


Resource(
    "links",
    "The sides of fondeos, swaps and carousels.",
    Part,
    READERS,
    "side role kind=link__kind number=link__number undone_on=link__undone_on",
    "side kind number",
)
