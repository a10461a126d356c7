"""Everything that can be loaded, reported, run and verified. The command and the screens both read these lists."""

from brokers.aml import reports as aml
from brokers.aml import tasks as aml_tasks
from brokers.cash import files as cash
from brokers.cash import invariants as cash_invariants
from brokers.clients import files as clients
from brokers.clients import invariants as client_invariants
from brokers.complementation import files as complementation
from brokers.complementation import invariants as complementation_invariants
from brokers.orders import files as orders
from brokers.orders import invariants as order_invariants
from brokers.watchlists import files as watchlists
from exchange.controls import invariants as control_invariants
from exchange.core import guards
from exchange.core.invariants import Invariant
from exchange.keys import invariants as key_invariants
from exchange.keys import token_invariants
from exchange.listings import files as listings
from exchange.market import files as market
from exchange.members import files as members
from exchange.members.financials import FINANCIALS
from exchange.rulebook import files as rulebook
from exchange.trades import files as trades
from exchange.trades import invariants as trade_invariants
from exchange.trading import invariants as trading_invariants
from exchange.workflow import invariants as workflow_invariants
from settlement.amendments import invariants as amendment_invariants
from settlement.billing import invariants as billing_invariants
from settlement.bulletin.tasks import bulletin
from settlement.clearing import files as clearing
from settlement.clearing import invariants as clearing_invariants
from settlement.clearing.margins import margins
from settlement.day import cycles, morning
from settlement.day import invariants as day_invariants
from settlement.deadlines import invariants as deadline_invariants
from settlement.defaults import files as defaults
from settlement.defaults import invariants as default_invariants
from settlement.defaults.forecasts import stress
from settlement.delivery import invariants as delivery_invariants
from settlement.dividends import close_outs
from settlement.dividends import invariants as dividend_invariants
from settlement.fails import files as fails
from settlement.fails import invariants as fail_invariants
from settlement.futures import files as futures
from settlement.futures import invariants as futures_invariants
from settlement.futures.risk import valuation
from settlement.guarantees import files as guarantees
from settlement.guarantees import invariants as guarantee_invariants
from settlement.guarantees.tasks import revaluation
from settlement.iso20022 import files as iso20022
from settlement.iso20022 import invariants as message_invariants
from settlement.ledger import files as ledger
from settlement.ledger import invariants as ledger_invariants
from settlement.links import files as links
from settlement.links import invariants as link_invariants
from settlement.liquidation import files as liquidation
from settlement.liquidation import invariants as liquidation_invariants
from settlement.netting import files as netting
from settlement.netting import invariants as netting_invariants
from settlement.netting import tasks as netting_tasks
from settlement.offerings import invariants as offering_invariants
from settlement.payments import files as payments
from settlement.payments import invariants as payment_invariants
from settlement.receipts import invariants as receipt_invariants
from settlement.receipts import tasks as receipt_tasks

LOADERS = {
    loader.kind: loader
    for loader in (
        members.MEMBERS,
        listings.ISSUERS,
        listings.SECURITIES,
        clients.CLIENTS,
        trades.TRADES,
        complementation.COMPLEMENTATIONS,
        ledger.HOLDINGS_FILE,
        guarantees.PLEDGES,
        clearing.PARTICIPANTS,
        clearing.ASSETS,
        futures.FUTURES,
        FINANCIALS,
        iso20022.STATEMENT,
        market.RATES,
        market.PRICES,
        market.YIELD_INDEX,
        watchlists.OFAC,
        watchlists.OFAC_ALIASES,
        watchlists.UN,
        watchlists.OWN_LIST,
    )
}

REPORTS = {
    report.name: report
    for report in (
        liquidation.LIQUIDATIONS,
        liquidation.CLIENT_TAXES,
        netting.NET_BALANCE,
        netting.NET_POSITIONS,
        fails.SETTLEMENTS,
        fails.FAILS,
        payments.PAYMENTS,
        defaults.DEFAULTS,
        defaults.CLAIMS,
        defaults.STRESS,
        ledger.HOLDINGS_REPORT,
        ledger.JOURNAL,
        guarantees.GUARANTEES,
        links.LINKS,
        clearing.INSTRUCTIONS,
        clearing.DIFFERENCES,
        futures.REGISTER,
        futures.POSITIONS,
        iso20022.BREAKS,
        trades.TRADES_EXPORT,
        complementation.COMPLEMENTATIONS_EXPORT,
        clients.CLIENTS_EXPORT,
        orders.ORDER_BOOK,
        cash.CASH_REPORT,
        aml.SECTOR_AVERAGES,
        members.MEMBERS_EXPORT,
        listings.ISSUERS_EXPORT,
        listings.SECURITIES_EXPORT,
        market.RATES_EXPORT,
        market.PRICES_EXPORT,
        market.YIELD_INDEX_EXPORT,
        rulebook.CLOSED_DAYS,
    )
}

JOBS = {
    kind.name: kind
    for kind in (
        netting_tasks.netting,
        receipt_tasks.render_day,
        cycles.settlement,
        cycles.close,
        revaluation,
        margins,
        stress,
        valuation,
        bulletin,
        morning.remind,
        aml_tasks.monitoring,
        aml_tasks.screening,
    )
}

# Every `Invariant` that these modules define.
INVARIANTS = [
    value
    for module in (
        guards,
        workflow_invariants,
        control_invariants,
        key_invariants,
        token_invariants,
        trade_invariants,
        trading_invariants,
        client_invariants,
        complementation_invariants,
        order_invariants,
        cash_invariants,
        liquidation_invariants,
        receipt_invariants,
        netting_invariants,
        ledger_invariants,
        delivery_invariants,
        fail_invariants,
        payment_invariants,
        default_invariants,
        amendment_invariants,
        dividend_invariants,
        guarantee_invariants,
        close_outs,
        link_invariants,
        clearing_invariants,
        offering_invariants,
        futures_invariants,
        billing_invariants,
        message_invariants,
        day_invariants,
        deadline_invariants,
    )
    for value in vars(module).values()
    if isinstance(value, Invariant)
]
