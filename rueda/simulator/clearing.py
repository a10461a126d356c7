"""The simulated clearing house."""

from datetime import date
from decimal import Decimal

from brokers.complementation.services import FractionEntry, complement_sides
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.listings.models import Security
from exchange.members.services import MemberEntry, save_members
from exchange.rulebook.book import Rulebook
from exchange.rulebook.requests import propose_rule_value
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from exchange.workflow.services import accept_request
from rueda.simulator.market import Market
from settlement.clearing import packages
from settlement.clearing.dated import SWITCH
from settlement.clearing.margins import revalue_margins
from settlement.clearing.registers import AssetEntry, ParticipantEntry, save_assets, save_participants
from settlement.delivery.models import Delivery
from settlement.guarantees.collateral import pledge_in_general

CUSTODIAN = "501"
FLUCTUATIONS = {"high": Decimal(12), "medium": Decimal(18), "low": Decimal(25)}


def switch_on(market: Market, since: date) -> None:
    """The first firm clears for the fifth. A trust company is the custodian."""
    staff = market.people.staff
    general = market.firms[0]
    small = market.firms[4]
    request = propose_rule_value(by=staff, key=SWITCH.key, since=since, value="yes", article="CRCC 4.2.1.3")
    accept_request(by=market.people.legal, request=request)
    trust = MemberEntry(code=CUSTODIAN, name="Fiduciaria Custodia S.A.", nit=market.names.nit(), kind="trust")
    market.people.join_as_custodian(save_members(by=staff, entries=[trust]).all[0])
    kinds = {general: "general", small: "non-clearing", CUSTODIAN: "agent"}
    entries = [
        ParticipantEntry(member=code, kind=kinds.get(code, "clearing"), general=general if code == small else None)
        for code in (*market.firms, CUSTODIAN)
    ]
    save_participants(by=staff, entries=entries)
    shares = Security.objects.filter(kind="share")
    assets = [AssetEntry(mnemonic=share.mnemonic, fluctuation=FLUCTUATIONS[share.liquidity]) for share in shares]
    save_assets(by=staff, entries=assets)
    for code in market.firms:
        pledge_in_general(by=SYSTEM, member=code, asset="COP", quantity=Decimal(20 * 10**9), key="margin")


def live(market: Market, day: date) -> None:
    """The second firm lends shares to the first, which has a package with the custodian."""
    first, second = market.firms[:2]
    _lend_shares(market, day, borrower=first, lender=second)
    _transfer_a_package(market, day, first)
    revalue_margins(day)


def _lend_shares(market: Market, day: date, *, borrower: str, lender: str) -> None:
    loan = TradeEntry(
        reference="TTV1",
        kind="loan",
        traded_at=clock.now(),
        mnemonic="PETROANDE",
        buyer=borrower,
        seller=lender,
        quantity=Decimal(10_000),
        price=Decimal(market.prices["PETROANDE"]),
        repo_rate=Decimal("2.5"),
        return_date=Rulebook().calendar.add(day, 10),
        recall=True,
    )
    register_trades(by=SYSTEM, entries=[loan])
    entries = [
        FractionEntry(trade=loan.reference, side=direction, member=firm, account="own", quantity=loan.quantity)
        for direction, firm in (("buy", borrower), ("sell", lender))
    ]
    complement_sides(by=SYSTEM, entries=entries)


def _transfer_a_package(market: Market, day: date, firm: str) -> None:
    clerk = market.people.clerks[firm]
    not_yet_due = Delivery.objects.filter(due__gt=day)
    purchases = packages.packable(clerk).filter(side__direction="buy", side__trade__delivery__in=not_yet_due)
    package = packages.create_package(by=clerk, fraction_ids=purchases.values_list("pk", flat=True)[:2])
    packages.transfer_package(by=clerk, package=package, agent=CUSTODIAN)
