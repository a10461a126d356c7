"""What the exchange keeps: members, listings, market data and trades."""

from typing import Any

from exchange.core import clock
from exchange.core.access import EVERYONE, FIRM_DATA, OVERSEERS, Actor, Faculty
from exchange.listings import files as listings
from exchange.listings.models import Issuer, Security
from exchange.market import files as market
from exchange.market.models import IndexRange, Price, Rate
from exchange.members.files import MEMBERS
from exchange.members.models import Member
from exchange.trades.files import TRADES as TRADES_FILE
from exchange.trades.models import Trade
from exchange.trades.requests import ask_registration
from exchange.trades.terms import TradeEntry
from exchange.workflow.models import Request
from rueda.api.endpoints.work import REQUESTS
from rueda.api.fields import of_columns
from rueda.api.resources import Resource

Resource(
    "members",
    "Member firms.",
    Member,
    OVERSEERS,
    "code name nit kind tax_status for_third_parties for_own_account",
    "code",
).loads(MEMBERS, {"code": "003", "name": "Andina Valores S.A.", "nit": "900123456-8"})
Resource("issuers", "Issuers.", Issuer, EVERYONE, "nit name kind", "nit").loads(
    listings.ISSUERS, {"nit": "900123456-8", "name": "Petroande S.A."}
)
Resource(
    "securities",
    "Listed securities.",
    Security,
    EVERYONE,
    " ".join(column.name for column in listings.SECURITIES.columns).replace("issuer_nit", "issuer_nit=issuer__nit"),
    "mnemonic isin kind",
).loads(listings.SECURITIES, {"mnemonic": "NUEVA", "issuer_nit": "900123456-8", "kind": "share"})
Resource(
    "prices", "Each day's prices.", Price, EVERYONE, "day mnemonic=security__mnemonic price", "day mnemonic"
).loads(market.PRICES, {"day": "2026-07-09", "mnemonic": "PETROANDE", "price": "2190"})
Resource("rates", "Each day's rates.", Rate, EVERYONE, "day series value", "day series").loads(
    market.RATES, {"day": "2026-07-09", "series": "TRM", "value": "3691.90"}
)
Resource("yield-index", "The yield index.", IndexRange, EVERYONE, "day from_days to_days rate deviation", "day").loads(
    market.YIELD_INDEX, {"day": "2026-07-09", "from_days": 0, "to_days": 30, "rate": "9.01"}
)

TRADES = Resource(
    "trades",
    "Trades.",
    Trade,
    FIRM_DATA.read,
    "number reference traded_at trade_date kind market mnemonic=security__mnemonic buyer=buyer__code "
    "seller=seller__code quantity price yield_rate gross settlement_date depository repo_rate return_date repo "
    "complement_by revision annulled_at workings",
    "number reference trade_date settlement_date kind mnemonic",
)
_TERMS = {"mnemonic": "PETROANDE", "buyer": "003", "seller": "017", "quantity": "5000", "price": "2000"}
TRADES.loads(TRADES_FILE, {"reference": "T0001", "traded_at": "2026-07-09T10:05:00-05:00", **_TERMS})
_TERM_COLUMNS = [column for column in TRADES_FILE.columns if column.name not in ("reference", "traded_at")]


@TRADES.write(
    "register",
    [Faculty.REGISTER],
    _TERMS | {"mnemonic": "TFIT16120838", "quantity": "500000000", "price": "101.25"},
    gives=REQUESTS,
    **of_columns(_TERM_COLUMNS),  # type: ignore[arg-type]
)
def register(*, by: Actor, **terms: Any) -> Request:
    """Register fixed income traded off the system. The other firm must consent."""
    return ask_registration(by=by, entry=TradeEntry(reference="", traded_at=clock.now(), **terms))
