"""Open term trades and a repo, with their guarantees. The first firm is left with a call."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from brokers.clients.models import Client
from brokers.clients.sectors import Sector
from brokers.complementation.models import Side
from brokers.complementation.services import FractionEntry, complement_sides
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.money import ZERO, percent_of
from exchange.listings.models import Security
from exchange.market.marks import Marks
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from rueda.simulator.market import Market
from settlement.guarantees.collateral import PledgeEntry, pledge, pledge_in_general
from settlement.guarantees.letters import prepare_contract
from settlement.guarantees.revaluation import revalue_day
from settlement.ledger.services import HoldingEntry, record_movement
from settlement.links.legs import add_leg
from settlement.links.services import begin_carousel, join_swap, link_funding


def open_positions(market: Market, day: date) -> None:
    """The first firm also has a fondeo, a swap and a carousel, and a client's repo whose letter is not signed."""
    trades = _register_forwards(market, day)
    _complement_as_own(trades)
    _post_collateral(market, trades)

    desk = _Desk(market, day)
    ana, beto = [client for client in reversed(market.clients[desk.firm]) if client.sector == Sector.NATURAL][:2]
    purchase = market.paper_trade(market.paper[0], desk.firm, desk.counterparty)
    desk.fondeo(purchase)
    desk.swap(ana)
    desk.carousel(beto, next_buyer=ana)
    desk.repo(purchase, ana)
    prepare_contract(by=desk.clerk, client=beto)
    revalue_day(day)


def _register_forwards(market: Market, day: date) -> list[Trade]:
    """A term trade in shares, bought 9% above the market so that it draws a call; one in a bond; and a repo."""
    rulebook = Rulebook()
    firms = market.firms
    later = rulebook.calendar.add(day, 20)
    share = next(share for share in Security.objects.filter(kind="share", liquidity="high") if share.prices.exists())
    price = Marks(day, rulebook).quoted(share)
    in_shares = TradeEntry(
        reference="",
        traded_at=clock.now(),
        mnemonic=share.mnemonic,
        buyer=firms[0],
        seller=firms[2],
        quantity=10**9 // price,
    )
    in_bonds = market.paper_trade(market.paper[0], firms[1], firms[3])
    entries = [
        replace(in_shares, reference="PLAZO1", kind="term", price=price * Decimal("1.09"), settlement_date=later),
        replace(in_bonds, reference="PLAZO2", kind="term", settlement_date=later),
        replace(
            in_shares,
            reference="REPO1",
            kind="repo",
            buyer=firms[3],
            amount=Decimal(6 * 10**8),
            repo_rate=Decimal("9.5"),
            return_date=later,
        ),
    ]
    return register_trades(by=SYSTEM, entries=entries).created


def _complement_as_own(trades: list[Trade]) -> None:
    entries = [
        FractionEntry(trade=trade.number, side=direction, member=firm.code, account="own", quantity=trade.quantity)
        for trade in trades
        for direction, firm in (("buy", trade.buyer), ("sell", trade.seller))
    ]
    complement_sides(by=SYSTEM, entries=entries)


def _post_collateral(market: Market, trades: list[Trade]) -> None:
    """Each side of a term trade pledges 10% in cash. The first firm has bonds to spare, and a general guarantee."""
    pledges = [
        PledgeEntry(trade=trade.number, side=direction, asset="COP", quantity=percent_of(trade.gross, Decimal(10)))
        for trade in trades
        if trade.kind == "term"
        for direction in ("buy", "sell")
    ]
    pledge(by=SYSTEM, entries=pledges)
    firm = market.firms[0]
    spare = HoldingEntry(member=firm, asset=market.paper[0].entry.mnemonic, quantity=Decimal(2 * 10**9))
    record_movement(by=SYSTEM, kind="deposit", entry=spare, key="spare")
    pledge_in_general(by=SYSTEM, member=firm, asset="COP", quantity=Decimal(5 * 10**8), key="demo")


class _Desk:
    """The first firm's dealings with the third, which trades for its own account."""

    def __init__(self, market: Market, day: date) -> None:
        self.market = market
        self.day = day
        self.calendar = Rulebook().calendar
        self.firm = market.firms[0]
        self.counterparty = market.firms[2]
        self.clerk = market.people.clerks[self.firm]

    def fondeo(self, purchase: TradeEntry) -> None:
        resale = replace(
            purchase, buyer=self.counterparty, seller=self.firm, settlement_date=self.calendar.add(self.day, 4)
        )
        first = self._deal("FONDEO1", purchase)
        second = self._deal("FONDEO2", resale)
        link_funding(by=self.clerk, side=second, first=first.trade.number)

    def swap(self, client: Client) -> None:
        long_bond, short_bond = self.market.paper[:2]
        sale = self._deal("SWAP1", self.market.paper_trade(long_bond, self.counterparty, self.firm), client)
        swap = join_swap(by=self.clerk, side=sale, role="originator")
        purchase = self._deal("SWAP2", self.market.paper_trade(short_bond, self.firm, self.counterparty), client)
        join_swap(by=self.clerk, side=purchase, role="originator", swap=swap.number)

    def carousel(self, client: Client, *, next_buyer: Client) -> None:
        bond = self.market.paper[0]
        purchase = self._deal("CARRUSEL1", self.market.paper_trade(bond, self.firm, self.counterparty), client)
        carousel = begin_carousel(by=self.clerk, side=purchase)
        for days, buyer in ((20, next_buyer.label), (40, self.counterparty)):
            day = self.calendar.add(self.day, days)
            add_leg(by=self.clerk, link=carousel, day=day, buyer=buyer, rate=bond.usual_yield)

    def repo(self, purchase: TradeEntry, client: Client) -> None:
        """Between the firms of `purchase`, on the terms of the market's other repo."""
        model = Trade.objects.get(reference="REPO1")
        entry = replace(
            purchase,
            kind="repo",
            mnemonic=model.security.mnemonic,
            quantity=model.quantity,
            yield_rate=None,
            amount=model.gross,
            repo_rate=model.repo_rate,
            return_date=model.return_date,
        )
        self._deal("REPO2", entry, client)

    def _deal(self, reference: str, entry: TradeEntry, client: Client | None = None) -> Side:
        """Register and complement a trade. Gives the firm's side, which is the client's if there is one."""
        (trade,) = register_trades(by=SYSTEM, entries=[replace(entry, reference=reference)]).created
        sides = list(trade.sides.all())
        fractions = []
        for side in sides:
            whole = FractionEntry(
                trade=reference, side=side.direction, member=side.member.code, quantity=trade.quantity
            )
            if client and side.member.code == self.firm:
                fractions.append(replace(whole, document_number=client.document_number, commission_percent=ZERO))
            else:
                fractions.append(replace(whole, account="own"))
        complement_sides(by=SYSTEM, entries=fractions)
        return next(side for side in sides if side.member.code == self.firm)
