"""Open term trades and a repo, with their guarantees. The first firm is left with a call."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from brokers.complementation.services import FractionEntry, complement_sides
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.money import percent_of
from exchange.listings.models import Security
from exchange.market.marks import Marks
from exchange.rulebook.book import Rulebook
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from rueda.simulator.market import Market
from settlement.guarantees.collateral import PledgeEntry, pledge
from settlement.guarantees.revaluation import revalue_day
from settlement.ledger.services import HoldingEntry, record_movement


def open_positions(market: Market, day: date) -> None:
    book, firms, bond = Rulebook(), market.firms, market.paper[0]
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
    revalue_day(day)
