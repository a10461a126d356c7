"""The simulated market's registers and its trading."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from itertools import pairwise
from random import Random
from typing import Any

from brokers.clients.models import Client
from brokers.clients.sectors import Sector
from brokers.clients.services import ClientEntry, save_clients
from brokers.complementation.models import Account, Side
from brokers.complementation.services import FractionEntry, complement_sides
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.listings.models import Security
from exchange.listings.services import IssuerEntry, SecurityEntry, save_issuers, save_securities
from exchange.market.services import PriceEntry, save_prices, save_rates
from exchange.members.models import TaxStatus
from exchange.members.services import MemberEntry, save_members
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from rueda.simulator import paper
from rueda.simulator.names import COMPANIES, FIRMS, Names
from rueda.simulator.people import People

COMMISSIONS = [Decimal(text) for text in ("0.1", "0.15", "0.2", "0.25", "0.3", "0.35", "0.5")]
WITH_PREFERRED_SHARES = 3  # the largest companies
COMPANIES_OF_EACH_LIQUIDITY = 6


def _issuer_kind(mnemonic: str) -> str:
    if mnemonic.startswith("BAN"):
        return "bank"
    if mnemonic.startswith("SEG"):
        return "insurer"
    return "company"


class Market:
    """Making one admits the firms, lists the securities and opens the clients' accounts."""

    def __init__(self, *, seed: int, clients: int, until: date) -> None:
        self.random = Random(seed)
        self.names = Names(self.random)
        self.people = People(self.names)
        self.clients: dict[str, list[Client]] = {}  # by firm
        self.prices: dict[str, int] = {}  # each share's last price, by mnemonic
        self._admit_members()
        self._list_securities(until)
        self._open_accounts(clients)

    @property
    def firms(self) -> list[str]:
        return list(self.people.clerks)

    def _admit_members(self) -> None:
        entries = [
            MemberEntry(
                code=f"{3 + 7 * index:03}",
                name=f"{name} S.A.",
                nit=self.names.nit(),
                technical_equity=Decimal(self.random.randrange(20, 200) * 10**9),
            )
            for index, name in enumerate(FIRMS)
        ]
        for member in save_members(by=self.people.staff, entries=entries).created:
            self.people.join(member)

    def _list_securities(self, until: date) -> None:
        issuers = []
        shares = []
        for rank, company in enumerate(COMPANIES):
            mnemonic, name = company.split(" ", 1)
            issuer = IssuerEntry(
                representative=self.names.person(),
                nit=self.names.nit(),
                name=f"{name} S.A.",
                kind=_issuer_kind(mnemonic),
                city="Bogotá D. C.",
                address=f"Carrera {7 + rank} # 71-21",
            )
            issuers.append(issuer)
            liquidity = ("high", "medium", "low")[rank // COMPANIES_OF_EACH_LIQUIDITY]
            shares.append(self._new_share(mnemonic, issuer, liquidity))
            if rank < WITH_PREFERRED_SHARES:
                shares.append(self._new_share(f"PF{mnemonic}", issuer, liquidity))
        treasury = IssuerEntry(nit=self.names.nit(), name="Tesorería General", kind="government")
        self.paper = paper.catalogue(until, self.names, treasury.nit, [issuer.nit for issuer in issuers])
        staff = self.people.staff
        save_issuers(by=staff, entries=[*issuers, treasury])
        save_securities(by=staff, entries=[*shares, *(issue.entry for issue in self.paper)])
        save_rates(by=staff, entries=paper.rates(self.random, until))

    def _new_share(self, mnemonic: str, issuer: IssuerEntry, liquidity: str) -> SecurityEntry:
        """It also gives the share its first price."""
        self.prices[mnemonic] = self.random.randrange(80, 5000) * 10
        return SecurityEntry(
            mnemonic=mnemonic,
            isin=self.names.isin(),
            issuer_nit=issuer.nit,
            kind="share",
            liquidity=liquidity,
            shares_outstanding=Decimal(self.random.randrange(2, 400) * 10**7),
        )

    def _open_accounts(self, count: int) -> None:
        for code, clerk in self.people.clerks.items():
            entries = [self.client(person=self.random.random() < 0.75) for _ in range(count // len(self.firms))]
            self.clients[code] = save_clients(by=clerk, entries=entries).created

    def client(self, *, person: bool, **stated: Any) -> ClientEntry:
        """Finances are drawn apart from trading, so that some ordinary clients do trade beyond their means."""
        equity = Decimal(int(10 ** self.random.uniform(3, 4.3) * (1 if person else 10)) * 10**6)
        entry = ClientEntry(
            document_type="CC" if person else "NIT",
            document_number=self.names.card() if person else self.names.nit(),
            name=self.names.person() if person else self.names.company(),
            tax_status=TaxStatus.SUBJECT if person else self.random.choice(TaxStatus.values),
            sector=Sector.NATURAL if person else self.random.choice(Sector.values[1:]),
            depository_account=str(self.random.randrange(10**6, 10**7)),
            address="Calle {} # {}-{}".format(*self.random.sample(range(10, 99), 3)),
            city=self.random.choice(["Bogotá D. C.", "Medellín", "Cali", "Barranquilla", "Bucaramanga"]),
            phone=f"601555{self.random.randrange(10**4):04}",
            monthly_income=equity / 100,
            equity=equity,
            origin_of_funds="Salario y ahorros" if person else "Utilidades del negocio",
            form_date=clock.today() - timedelta(days=self.random.randrange(150)),
        )
        entry = replace(entry, email=f"{entry.document_number}@demo.example")
        return replace(entry, **stated)

    def trade(self, day: date, *, count: int, until: time) -> list[Trade]:
        entries = list(self.trade_entries(day, count=count, until=until))
        return register_trades(by=self.people.staff, entries=entries).created

    def trade_entries(self, day: date, *, count: int, until: time) -> Iterator[TradeEntry]:
        """`count` trades in shares, and half as many in fixed income."""
        yield from self._share_trades(day, count, until)
        yield from self._paper_trades(day, count // 2, until)

    def _share_trades(self, day: date, count: int, until: time) -> Iterator[TradeEntry]:
        opening = clock.at(day, time(9, 30))
        moments = sorted(self._moment_between(opening, clock.at(day, until)) for _ in range(count))
        for number, traded_at in enumerate(moments, start=1):
            (mnemonic,) = self._favouring_the_first(list(self.prices), 1)
            buyer, seller = self._favouring_the_first(self.firms, 2)
            price = max(100, self.prices[mnemonic] + 5 * self.random.randint(-4, 4))
            self.prices[mnemonic] = price
            pesos = int(10 ** self.random.uniform(6.3, 9.1))  # from 2 to 1,260 million
            yield TradeEntry(
                reference=f"X{day:%y%m%d}{number:04}",
                traded_at=traded_at,
                mnemonic=mnemonic,
                buyer=buyer,
                seller=seller,
                quantity=Decimal(max(10, pesos // price)),
                price=Decimal(price),
            )

    def _paper_trades(self, day: date, count: int, until: time) -> Iterator[TradeEntry]:
        opening = clock.at(day, time(10, 1))
        calendar = Rulebook().calendar
        issued = [issue for issue in self.paper if (issue.entry.issue_date or day) < day]
        for number in range(1, count + 1):
            traded = self.random.choice(issued)
            buyer, seller = self._favouring_the_first(self.firms, 2)
            yield replace(
                self.paper_trade(traded, buyer, seller),
                reference=f"F{day:%y%m%d}{number:04}",
                traded_at=self._moment_between(opening, clock.at(day, until)),
                settlement_date=calendar.add(day, self.random.choice([0, 0, 1, 2, 3])),
            )

    def _moment_between(self, start: datetime, end: datetime) -> datetime:
        return start + timedelta(seconds=self.random.randrange((end - start).seconds))

    def paper_trade(self, traded: paper.Paper, buyer: str, seller: str) -> TradeEntry:
        return TradeEntry(
            reference="",
            traded_at=clock.now(),
            mnemonic=traded.entry.mnemonic,
            buyer=buyer,
            seller=seller,
            quantity=(traded.entry.multiple or 1) * Decimal(10 * self.random.randrange(10, 900)),
            yield_rate=traded.usual_yield + Decimal(self.random.randint(-150, 150)) / 1000,
        )

    def publish_prices(self, day: date, trades: Iterable[Trade]) -> None:
        last = {trade.security.mnemonic: trade.price for trade in trades}
        entries = [PriceEntry(day=day, mnemonic=mnemonic, price=price) for mnemonic, price in last.items()]
        save_prices(by=self.people.staff, entries=entries)

    def _favouring_the_first(self, options: list[str], count: int) -> list[str]:
        return self.random.choices(options, [1 / (rank + 3) for rank in range(len(options))], k=count)

    def complement(self, sides: Iterable[Side]) -> None:
        entries = []
        for side in sides:
            entries += self.fractions(side.trade, side.trade.security, side.direction, side.member.code)
        complement_sides(by=SYSTEM, entries=entries)

    def fractions(
        self, trade: Trade | TradeEntry, security: Security, direction: str, firm: str
    ) -> list[FractionEntry]:
        """A side's allocations: one in ten is the firm's own, and the others go to between one and three clients."""
        fraction = partial(FractionEntry, trade=trade.reference, side=direction, member=firm, officer=f"2{firm}001")
        if self.random.random() < 0.1:
            return [fraction(account=Account.OWN, quantity=trade.quantity)]
        is_share = security.is_share
        lot = int(security.multiple or 1)
        count = self.random.choice([1, 1, 1, 1, 2, 3]) if is_share or direction == Direction.BUY else 1
        clients = self.random.sample(self.clients[firm], count)
        cuts = [0, *sorted(self.random.sample(range(lot, int(trade.quantity), lot), count - 1)), int(trade.quantity)]
        pass_fee = is_share and self.random.random() < 0.15
        return [
            fraction(
                document_type=client.document_type,
                document_number=client.document_number,
                quantity=Decimal(end - start),
                commission_percent=self.random.choice(COMMISSIONS) / (1 if is_share else 5),
                pass_fee=pass_fee,
            )
            for client, (start, end) in zip(clients, pairwise(cuts), strict=True)
        ]
