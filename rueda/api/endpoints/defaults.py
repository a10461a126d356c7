"""Defaults, their debts, and the claims of those who wait for them. Each write files a request for a second person."""

from decimal import Decimal
from typing import Any

from exchange.core.access import OVERSEERS, Actor, Faculty
from exchange.listings.services import Securities
from exchange.workflow.models import Request
from rueda.api.endpoints.brokers import READERS
from rueda.api.endpoints.work import REQUESTS
from rueda.api.fields import Figure, Line, whole
from rueda.api.resources import Resource
from settlement.defaults import requests
from settlement.defaults.models import Claim, Repayment, Step, Stress
from settlement.payments.models import Default

OPERATIONS = [Faculty.OPERATIONS]

DEFAULTS = Resource(
    "defaults",
    "Net balances that a member did not pay. It is barred from new risk until `lifted_at`.",
    Default,
    READERS,
    "member=member__code day at owed carried retained released_on due paid_on lifted_at",
    "member day",
)
Resource(
    "default-steps",
    "The statement of each default: what was unpaid, drawn, advanced, deferred, charged as interest and recovered.",
    Step,
    READERS,
    "default day kind amount working",
    "default day kind",
)
Resource(
    "claims",
    "The parts of a defaulter's debt. A firm sees its own deferred shares.",
    Claim,
    READERS,
    "defaulter=default__member__code day kind member=member__code funder=advance__funder amount principal interest "
    "paid_on working",
    "day kind member",
)
Resource(
    "repayments", "What each claim got back, and when.", Repayment, READERS, "claim day principal interest", "claim day"
)
Resource(
    "stress-tests",
    "Whether their guarantees would cover the day's largest debtor, and the two largest.",
    Stress,
    OVERSEERS,
    "day at first=first__code second=second__code unpaid cash collateral uncovered",
    "day",
    narrow=lambda records: records.filter(current=True),
)


@DEFAULTS.write(
    "advance",
    OPERATIONS,
    {"funder": "Banco Ceiba", "amount": "1500000"},
    gives=REQUESTS,
    funder=Line(),
    amount=Figure(),
    reference=Line(default=""),
)
def advance(*, by: Actor, record: Default, **terms: Any) -> Request:
    """Ask to record money that a funder makes available for it."""
    return requests.ask(by=by, kind=requests.AdvanceRequest, default=record, **terms)


@DEFAULTS.write(
    "sell",
    OPERATIONS,
    {"pledge": 7, "quantity": "1000", "proceeds": "1900000"},
    gives=REQUESTS,
    pledge=whole(2**31),
    quantity=Figure(),
    proceeds=Figure(),
)
def sell(*, by: Actor, record: Default, **terms: Any) -> Request:
    """Ask to record a sale of the defaulter's collateral."""
    return requests.ask(by=by, kind=requests.SaleRequest, default=record, **terms)


@DEFAULTS.write(
    "close-out",
    OPERATIONS,
    {"mnemonic": "PETROANDE", "taker": "024", "price": "1900"},
    gives=REQUESTS,
    mnemonic=Line(),
    taker=Line(3),
    price=Figure(),
)
def close_out(*, by: Actor, record: Default, mnemonic: str, taker: str, price: Decimal) -> Request:
    """Ask to pass its cleared positions in one share to another member, which must consent."""
    security = Securities({mnemonic}).get(mnemonic)
    return requests.ask_close_out(by=by, default=record, security=security, taker=taker, price=price)


@DEFAULTS.write("lift", OPERATIONS, {}, gives=REQUESTS)
def lift(*, by: Actor, record: Default) -> Request:
    """Ask to lift the bar, once the debt is paid."""
    return requests.ask(by=by, kind=requests.LiftRequest, default=record)
