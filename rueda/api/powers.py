"""Which API writes are powerful. Each write is in `POWERS` or in `ROUTINE`, under its operation's name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core.access import Actor, Faculty
from exchange.core.money import ZERO
from exchange.trades.models import Trade
from exchange.workflow.models import Duty, Request, StoredComparison
from settlement.ledger.models import PESOS


class Reach(Enum):
    MONEY = "moves money or securities"
    PRICE = "changes a price that calls depend on"
    RIGHT = "grants a right"


@dataclass(frozen=True)
class Done:
    """What a call's amount is worked out from."""

    by: Actor
    sent: dict[str, Any]  # validated
    changed: list[Any]  # what its use case created or changed
    records: QuerySet[Any]  # those of them that are stored records


Amount = Callable[[Done], Decimal | None]


@dataclass(frozen=True)
class Power:
    reach: Reach
    title: StrOrPromise
    amount: Amount = lambda _done: None  # the pesos at stake
    # For a route that is open to nearly everyone, and leaves it to the record to say who may.
    faculties_of: Callable[[Any], frozenset[Faculty]] | None = None


def _total(path: str) -> Amount:
    """The sum of a column of its records."""

    def amount(done: Done) -> Decimal | None:
        total: Decimal | None = done.records.aggregate(total=Sum(path))["total"]
        return total

    return amount


def _stated(done: Done) -> Decimal:
    return Decimal(done.sent["amount"])


def _pesos_moved(done: Done) -> Decimal | None:
    return Decimal(done.sent["quantity"]) if done.sent["asset"] == PESOS else None


def _pesos_loaded(done: Done) -> Decimal | None:
    """The balances that it set."""
    pesos = [entry.quantity for entry in done.changed if entry.asset == PESOS]
    return sum(pesos, ZERO) if pesos else None


def _pesos_pledged(done: Done) -> Decimal | None:
    return _total("quantity")(replace(done, records=done.records.filter(security=None, letter=False)))


def _asked(done: Done) -> Decimal | None:
    """The amount of a request. The firm that consents is told only the trade's gross, which is its own too."""
    request: Request = done.records.get()
    if done.by.member_id in (None, request.member_id):
        return StoredComparison.latest_of(request).values_list("amount", flat=True).first()
    concerned = request.rules.concerns(request)
    return concerned.gross if isinstance(concerned, Trade) else None


def _answerers(request: Request) -> frozenset[Faculty]:
    return request.rules.consenters | request.rules.deciders


def _doers(duty: Duty) -> frozenset[Faculty]:
    return frozenset(duty.rules.doers)


MONEY = Reach.MONEY
PRICE = Reach.PRICE
RIGHT = Reach.RIGHT
_GROSS = _total("trade__gross")

POWERS = {
    # The registers
    "members-add": Power(RIGHT, _("Admit or change members")),
    "securities-add": Power(RIGHT, _("List or change securities")),
    "issuers-add": Power(RIGHT, _("Add or change issuers")),
    "financials-add": Power(RIGHT, _("Record members' figures")),  # which bound their futures
    "participants-add": Power(RIGHT, _("Admit or change clearing members")),
    "participants-allocate": Power(RIGHT, _("Assign part of an intraday cap"), _stated),
    "counterparty-limits-add": Power(RIGHT, _("Set a counterparty limit")),
    "operator-limits-add": Power(RIGHT, _("Set an operator's limit")),
    "prices-add": Power(PRICE, _("Record prices")),
    "rates-add": Power(PRICE, _("Record rates")),
    "yield-index-add": Power(PRICE, _("Record the yield index")),
    "cleared-assets-add": Power(PRICE, _("Set cleared shares and their fluctuations")),
    # Trading
    "trades-add": Power(MONEY, _("Register trades"), _total("gross")),
    "trades-register": Power(MONEY, _("Register an off-system trade"), _asked),  # a cross needs no consent
    "offers-add": Power(MONEY, _("Enter an offer")),
    "offers-bid": Power(MONEY, _("Bid in the serial auction")),
    "auctions-add": Power(MONEY, _("Call a primary auction")),
    "auctions-answer": Power(MONEY, _("Answer a primary auction")),
    "auctions-close": Power(MONEY, _("Close a primary auction")),
    "answers-change": Power(MONEY, _("Change an answer to an auction")),
    "answers-award": Power(MONEY, _("Award an answer to an auction"), _GROSS),
    "public-offers-tender": Power(MONEY, _("Tender in a public offer")),
    "public-offers-next": Power(MONEY, _("Move a martillo on")),
    "public-offers-award": Power(MONEY, _("Award a takeover bid")),
    "futures-add": Power(MONEY, _("Register futures")),
    "futures-positions-client": Power(MONEY, _("Name a future's client")),
    "futures-positions-offset": Power(MONEY, _("Offset futures")),
    "currency-trades-add": Power(MONEY, _("Register a currency trade"), _total("pesos")),
    "currency-trades-complete": Power(MONEY, _("Name a currency trade's seller"), _total("pesos")),
    # A firm's back office
    "complementations-add": Power(MONEY, _("Complement sides"), _GROSS),
    "cash-add": Power(MONEY, _("Record a cash transaction"), _stated),
    "cash-void": Power(MONEY, _("Void a cash transaction"), _total("amount")),
    "packages-transfer": Power(MONEY, _("Hand a package to a custodian")),
    "packages-admit": Power(MONEY, _("Admit a package")),
    "packages-reject": Power(MONEY, _("Reject a package")),
    # Settlement. A cross changes its delivery without anyone's consent.
    "deliveries-mark": Power(MONEY, _("Mark purchases for the depository"), _GROSS),
    "deliveries-confirm": Power(MONEY, _("Confirm a special settlement"), _GROSS),
    "deliveries-new-date": Power(MONEY, _("Ask for a new settlement date"), _asked),
    "deliveries-advance": Power(MONEY, _("Settle a cleared trade early"), _asked),
    "deliveries-special": Power(MONEY, _("Ask for a special settlement"), _asked),
    "payments-add": Power(MONEY, _("Record a payment of the net balance"), _stated),
    "holdings-add": Power(MONEY, _("Load holdings"), _pesos_loaded),
    "holdings-move": Power(MONEY, _("Record a movement of a holding"), _pesos_moved),
    "pledges-add": Power(MONEY, _("Pledge collateral"), _pesos_pledged),
    "pledges-withdraw": Power(MONEY, _("Withdraw a pledge"), _pesos_pledged),
    "sides-end": Power(MONEY, _("End a trade after a missed call"), _GROSS),
    "fails-choose": Power(MONEY, _("Extend or terminate a failed trade"), _total("delivery__trade__gross")),
    "fails-remedy": Power(MONEY, _("Keep or sell a repo's securities"), _total("delivery__trade__gross")),
    "statements-add": Power(MONEY, _("Bill a month"), _total("total")),
    "statements-credit": Power(MONEY, _("Record a statement's payment or credit note"), _stated),
    # Work. A job may settle or close a day, and a signed letter stands as collateral.
    "jobs-add": Power(MONEY, _("Start a job")),
    "jobs-retry": Power(MONEY, _("Try a job again")),
    "requests-accept": Power(RIGHT, _("Consent to a request, or approve it"), _asked, _answerers),
    "duties-meet": Power(RIGHT, _("Mark a duty as met"), faculties_of=_doers),
}

_ONLY_ASKS = (  # the exchange decides
    "sides-amend",
    "payments-report",
    "defaults-advance",
    "defaults-sell",
    "defaults-close-out",
    "defaults-lift",
    "currency-trades-annul",
    "currency-trades-correct",
    "currency-parties-correct",
)
_ONLY_STOPS = ("orders-cancel", "offers-withdraw", "requests-reject", "requests-withdraw", "packages-dissolve")
_ONLY_RECORDS = ("clients-add", "orders-add", "printouts-add", "printouts-mail", "packages-add", "own-positions-add")
ROUTINE = frozenset({*_ONLY_ASKS, *_ONLY_STOPS, *_ONLY_RECORDS})
