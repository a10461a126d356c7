"""Public offers, futures, currencies, billing and the bulletin."""

from decimal import Decimal
from functools import partial
from typing import Any

from rest_framework import serializers

from brokers.fx import requests as fx_requests
from brokers.fx import services as fx
from brokers.fx.models import Deal, OwnPosition, Party
from brokers.fx.positions import report_position
from exchange.core.access import EVERYONE, STAFF, Actor, Faculty
from exchange.members.financials import FINANCIALS
from exchange.members.models import Financials
from rueda.api.endpoints.brokers import CLERKS, CLIENTS, READERS
from rueda.api.endpoints.work import REQUESTS
from rueda.api.fields import Figure, Line, day, moment, one_of, whole
from rueda.api.resources import Resource
from settlement.billing import models as billing
from settlement.billing.services import bill_month, record_credit
from settlement.billing.views import statement_of
from settlement.bulletin.models import Bulletin
from settlement.futures import models as futures
from settlement.futures import services as futures_services
from settlement.futures.files import FUTURES
from settlement.futures.requests import name_or_ask
from settlement.futures.views import receipt_of
from settlement.offerings import martillos, services, takeovers
from settlement.offerings.models import Offering, Tender

OPERATIONS = {Faculty.OPERATIONS}


_SEEN = "The step that this is meant for, as `stage-lot-round`. It is refused if the offer has moved on."

OFFERINGS = Resource(
    "public-offers",
    "Takeover bids and martillos.",
    Offering,
    EVERYONE,
    "kind mnemonic=security__mnemonic member=member__code principal day quantity "
    "price minimum paid_with=paid_with__mnemonic paid_at "
    "cash_percent step lots retail retail_cap retail_on stage lot round",
    "day stage",
)
TENDERS = Resource(
    "tenders",
    "Acceptances, bids and orders.",
    Tender,
    READERS,
    "offering at role member=member__code holder lot round quantity minimum price awarded paid_in_kind",
    "offering",
)
OFFERINGS.offers(
    "tender",
    services.tender,
    "Enter whatever the offer is taking now: an acceptance, a bid, a retail order or a private seller's shares.",
    {Faculty.TRADE, Faculty.OPERATIONS},
    {"quantity": "1000", "holder": "1990000001"},
    on="offering",
    gives=TENDERS,
    quantity=Figure(),
    member=Line(3, required=False),
    holder=Line(required=False),
    minimum=Figure(required=False),
    waives_cash=serializers.BooleanField(required=False),
    excluded=serializers.BooleanField(required=False),
    seen=Line(help_text=_SEEN, required=False),
)
OFFERINGS.offers(
    "next",
    martillos.go_on,
    "Open the session, or end its step or round.",
    OPERATIONS,
    on="offering",
    seen=Line(help_text=_SEEN, required=False),
)
OFFERINGS.offers(
    "award",
    takeovers.award,
    "Award a takeover bid.",
    OPERATIONS,
    on="offering",
    below_minimum=serializers.BooleanField(required=False),
)

_FUTURE = {
    "reference": "F0001",
    "traded_at": "2026-07-09T10:05:00-05:00",
    "underlying": "TRM",
    "code": "AG3",
    "buyer": "003",
    "seller": "017",
}
Resource(
    "futures",
    "Cash-settled futures.",
    futures.Future,
    READERS,
    "reference traded_at trade_date underlying code maturity buyer=buyer__code "
    "seller=seller__code contracts size price final_price annulled_because",
    "trade_date maturity",
).loads(FUTURES, _FUTURE | {"contracts": 10, "price": "4100"})
POSITIONS = Resource(
    "futures-positions",
    "Each side of a future.",
    futures.Position,
    READERS,
    "future direction member=member__code client commission vat offset result withholding",
    "future",
)
Resource(
    "futures-risk",
    "Each valuation of a member's futures.",
    futures.Risk,
    READERS,
    "day member=member__code basic variation extra posted call capital at_risk workings",
    "day",
)
Resource(
    "futures-balances",
    "What matured futures come to.",
    futures.Balance,
    READERS,
    "day underlying member=member__code result withholding net pay_by paid_at",
    "day",
)


@POSITIONS.write("client", CLERKS, {"client": 1, "commission": "20000"}, client=whole(), commission=Figure())
def name_client(*, by: Actor, record: futures.Position, client: int, commission: Decimal) -> None:
    """Name its client. After the hour, this files a request for the exchange to approve."""
    name_or_ask(by=by, position=record, client=CLIENTS.get(by, client, "client"), commission=commission)


@POSITIONS.write("offset", CLERKS)
def offset(*, by: Actor, record: futures.Position) -> None:
    """Confirm all of the firm's opposite positions."""
    futures_services.offset_positions(by=by)


@POSITIONS.document
def futures_receipt(*, by: Actor, record: futures.Position) -> bytes:
    """Its receipt: of registration, or of settlement once it has matured."""
    return receipt_of(record, settled=True)


def _party(prefix: str = "") -> dict[str, Any]:
    """The fields that name one side of a currency trade."""
    return {
        f"{prefix}holder": Line(required=False),
        f"{prefix}price": Figure(required=False),
        f"{prefix}numeral": Line(4, required=False),
        f"{prefix}payment": one_of(Party.Payment, required=False),
    }


DEALS = Resource(
    "currency-trades",
    "The firm's currency trades.",
    Deal,
    READERS,
    "member=member__code seller=seller__code market origin done_at registered_at day late "
    "currency dollars rate pesos settlement_date annulled_at",
    "day",
)
DEALS.offers(
    "",
    fx.register_deal,
    "Register one. With another member, the buyer registers it and names that firm as `seller`.",
    fx.DEALING,
    {
        "done_at": "2026-07-09T10:05:00-05:00",
        "dollars": "250000",
        "rate": "4100.5",
        "seller": "017",
        "buy_numeral": "5380",
    },
    done_at=moment(),
    dollars=Figure(),
    rate=Figure(),
    seller=Line(3, required=False),
    market=one_of(Deal.Market, required=False),
    origin=one_of(Deal.Origin, required=False),
    currency=Line(3, required=False),
    settlement_date=day(required=False),
    **_party("buy_"),
    **_party("sell_"),
)
DEALS.offers(
    "complete", fx.complete_deal, "Name the selling side.", fx.DEALING, {"numeral": "5380"}, on="deal", **_party()
)

_WHY = {"reason": "A typing error", "signed_by": "Rosa Mejía"}
DEALS.offers(
    "annul",
    partial(fx_requests.ask_about, kind=fx_requests.Annulment),
    "Ask for its annulment.",
    fx.DEALING,
    _WHY,
    on="deal",
    gives=REQUESTS,
    reason=Line(500),
    signed_by=Line(),
)
DEALS.offers(
    "correct",
    partial(fx_requests.ask_about, kind=fx_requests.Correction),
    "Ask for a correction. What is left out stays as it is.",
    fx.DEALING,
    _WHY | {"dollars": "25000", "rate": "4100.5"},
    on="deal",
    gives=REQUESTS,
    dollars=Figure(required=False),
    rate=Figure(required=False),
    market=one_of(Deal.Market, required=False),
    currency=Line(3, required=False),
    settlement_date=day(required=False),
    reason=Line(500),
    signed_by=Line(),
)
Resource(
    "currency-parties",
    "The buyers and sellers that the firm named. An empty holder is its own account.",
    Party,
    READERS,
    "deal member=member__code direction holder price numeral payment",
    "deal",
).offers(
    "correct",
    fx_requests.ask_about_party,
    "Ask for a correction. What is left out stays as it is.",
    fx.DEALING,
    _WHY | {"numeral": "1840"},
    on="party",
    gives=REQUESTS,
    reason=Line(500),
    signed_by=Line(),
    **_party(),
)
Resource(
    "own-positions",
    "Each day's position in currencies, in dollars.",
    OwnPosition,
    READERS,
    "day member=member__code total spot equity excess spot_excess",
    "day",
).offers(
    "",
    report_position,
    "Report today's.",
    fx.DEALING,
    {"total": "150000", "spot": "90000"},
    total=Figure(),
    spot=Figure(),
)

BILLS = Resource(
    "statements",
    "The exchange's monthly statements.",
    billing.Bill,
    READERS,
    "number member=member__code issuer=issuer__nit month issued_on due total owed",
    "month",
)
Resource("statement-lines", "Their lines.", billing.Line, READERS, "bill concept about amount vat working", "bill")
Resource(
    "financials",
    "Members' monthly figures.",
    Financials,
    READERS,
    f"member=member__code month {' '.join(Financials.FIGURES)}",
    "month",
).loads(FINANCIALS, {"member": "003", "month": "2026-06-30", "terminals": 5})
BILLS.write("", OPERATIONS, {"month": "2026-06-30"}, batch=True, month=day())(bill_month)
BILLS.offers(
    "credit",
    record_credit,
    "Record a payment or a credit note.",
    STAFF,
    {"kind": "payment", "amount": "1000", "reference": "TR-1"},
    on="bill",
    kind=one_of(billing.Credit.Kind),
    amount=Figure(),
    reference=Line(),
)


@BILLS.document
def statement(*, by: Actor, record: billing.Bill) -> bytes:
    """The statement."""
    return statement_of(record)


Resource(
    "bulletins",
    "Each edition of the daily bulletin. Its data is public, at `/bulletin/data/?date=`.",
    Bulletin,
    EVERYONE,
    "day published_at",
    "day",
)
