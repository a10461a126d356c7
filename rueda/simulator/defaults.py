"""A small firm, apart from the simulated market, fails to pay for a cleared purchase."""

from datetime import date, time
from decimal import Decimal

from brokers.complementation.services import FractionEntry, complement_sides
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.members.models import Member
from exchange.members.services import MemberEntry, save_members
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from exchange.workflow.services import accept_request
from rueda.simulator.market import Market
from settlement.clearing.registers import ParticipantEntry, save_participants
from settlement.defaults.requests import AdvanceRequest, ask
from settlement.guarantees.collateral import pledge_in_general
from settlement.payments.models import Default
from settlement.payments.services import declare_default

DEFAULTER = "199"
SHARE = "PETROANDE"
PURCHASE = 400_000_000


def buy_beyond_its_means(market: Market, day: date) -> None:
    """It has pledged cash and shares that cover its margin, but not the price."""
    staff = market.people.staff
    seller = market.firms[1]
    price = Decimal(market.prices[SHARE])
    with clock.held_at(clock.at(day, time(11, 45))):
        firm = MemberEntry(code=DEFAULTER, name="Totumo Valores S.A.", nit="990199199-3")
        save_members(by=staff, entries=[firm])
        save_participants(by=staff, entries=[ParticipantEntry(member=DEFAULTER, kind="clearing")])
        pledge_in_general(by=SYSTEM, member=DEFAULTER, asset="COP", quantity=Decimal(70_000_000), key="margin")
        pledge_in_general(by=SYSTEM, member=DEFAULTER, asset=SHARE, quantity=60_000_000 // price, key="margin")
        purchase = TradeEntry(
            reference="IMPAGO1",
            traded_at=clock.now(),
            mnemonic=SHARE,
            buyer=DEFAULTER,
            seller=seller,
            quantity=PURCHASE // price,
            price=price,
        )
        register_trades(by=SYSTEM, entries=[purchase])
        allocations = [
            FractionEntry(trade=purchase.reference, side=side, member=code, account="own", quantity=purchase.quantity)
            for side, code in (("buy", DEFAULTER), ("sell", seller))
        ]
        complement_sides(by=SYSTEM, entries=allocations)


def miss_the_payment(market: Market, day: date) -> None:
    """Staff declare the default, and find an advance for half of it. The close defers the rest."""
    staff = market.people.staff
    with clock.held_at(clock.at(day, time(17, 10))):
        declare_default(by=staff, member=Member.objects.get(code=DEFAULTER), day=day)
        request = ask(
            by=staff,
            kind=AdvanceRequest,
            default=Default.objects.get(member__code=DEFAULTER),
            funder="Banco Ceiba S.A.",
            amount=PURCHASE // 2,
            reference="CUPO-0419",
        )
        accept_request(by=market.people.legal, request=request)
