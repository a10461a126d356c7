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
    book = Rulebook()
    firms = market.firms
    bond = market.paper[0]
    later = book.calendar.add(day, 20)
    share = next(each for each in Security.objects.filter(kind="share", liquidity="high") if each.prices.exists())
    price = Marks(day, book).quoted(share)
    in_shares = TradeEntry(
        reference="",
        traded_at=clock.now(),
        mnemonic=share.mnemonic,
        buyer=firms[0],
        seller=firms[2],
        quantity=10**9 // price,
    )
    entries = [
        replace(in_shares, reference="PLAZO1", kind="term", price=price * Decimal("1.09"), settlement_date=later),
        replace(market.paper_trade(bond, firms[1], firms[3]), reference="PLAZO2", kind="term", settlement_date=later),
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
    trades = register_trades(by=SYSTEM, entries=entries).created
    sides = [(each, side, firm.code) for each in trades for side, firm in (("buy", each.buyer), ("sell", each.seller))]
    complement_sides(
        by=SYSTEM,
        entries=[
            FractionEntry(trade=t.number, side=s, member=m, account="own", quantity=t.quantity) for t, s, m in sides
        ],
    )
    posted = [(t.number, side, percent_of(t.gross, Decimal(10))) for t, side, _firm in sides if t.kind == "term"]
    pledge(
        by=SYSTEM,
        entries=[PledgeEntry(trade=number, side=side, asset="COP", quantity=cash) for number, side, cash in posted],
    )
    spare = HoldingEntry(member=firms[0], asset=bond.entry.mnemonic, quantity=Decimal(2 * 10**9))
    record_movement(by=SYSTEM, kind="deposit", entry=spare, key="spare")
    pledge_in_general(by=SYSTEM, member=firms[0], asset="COP", quantity=Decimal(5 * 10**8), key="demo")
    _linked(market, day)
    revalue_day(day)


def _linked(market: Market, day: date) -> None:
    """The first firm has a fondeo, a swap and a carousel, and a client's repo whose letter is not signed."""
    calendar = Rulebook().calendar
    (firm, _second, other, *_rest) = market.firms
    clerk = market.people.clerks[firm]
    (long, short, *_others) = market.paper
    ana, beto = [each for each in market.clients[firm][::-1] if each.sector == Sector.NATURAL][:2]

    def deal(reference: str, entry: TradeEntry, client: Client | None = None) -> Side:
        (trade,) = register_trades(by=SYSTEM, entries=[replace(entry, reference=reference)]).created
        sides = list(trade.sides.all())
        holders = {firm: {"document_number": client.document_number, "commission_percent": ZERO}} if client else {}
        entries = [
            FractionEntry.restored(
                {"trade": reference, "side": side.direction, "member": side.member.code, "quantity": trade.quantity}
                | holders.get(side.member.code, {"account": "own"})
            )
            for side in sides
        ]
        complement_sides(by=SYSTEM, entries=entries)
        return next(side for side in sides if side.member.code == firm)

    bought = market.paper_trade(long, firm, other)
    back = replace(bought, buyer=other, seller=firm, settlement_date=calendar.add(day, 4))
    first = deal("FONDEO1", bought)
    link_funding(by=clerk, side=deal("FONDEO2", back), first=first.trade.number)
    swap = join_swap(by=clerk, side=deal("SWAP1", market.paper_trade(long, other, firm), ana), role="originator")
    join_swap(
        by=clerk, side=deal("SWAP2", market.paper_trade(short, firm, other), ana), role="originator", swap=swap.number
    )
    carousel = begin_carousel(by=clerk, side=deal("CARRUSEL1", market.paper_trade(long, firm, other), beto))
    for days, buyer in ((20, ana.label), (40, other)):
        add_leg(by=clerk, link=carousel, day=calendar.add(day, days), buyer=buyer, rate=long.usual_yield)
    repo = Trade.objects.get(reference="REPO1")
    terms = {"amount": repo.gross, "repo_rate": repo.repo_rate, "return_date": repo.return_date, "kind": "repo"}
    lent = replace(bought, mnemonic=repo.security.mnemonic, quantity=repo.quantity, yield_rate=None, **terms)  # type: ignore[arg-type]
    deal("REPO2", lent, ana)
    prepare_contract(by=clerk, client=beto)
