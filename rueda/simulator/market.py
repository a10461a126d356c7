"""The simulated market's registers and its trading."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, time, timedelta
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


class Market:
    def __init__(self, *, seed: int, clients: int, until: date) -> None:
        self.random = Random(seed)
        self.names = Names(self.random)
        self.people = People(self.names)
        self.clients: dict[str, list[Client]] = {}
        self.prices: dict[str, int] = {}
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
        for index, company in enumerate(COMPANIES):
            mnemonic, _space, name = company.partition(" ")
            details = {
                "city": "Bogotá D. C.",
                "address": f"Carrera {7 + index} # 71-21",
                "representative": self.names.person(),
            }
            kind = "bank" if mnemonic.startswith("BAN") else "insurer" if mnemonic.startswith("SEG") else "company"
            issuers.append(IssuerEntry.restored(details, nit=self.names.nit(), name=f"{name} S.A.", kind=kind))
            for each in [mnemonic, f"PF{mnemonic}"] if index < 3 else [mnemonic]:  # the largest have preferred shares
                self.prices[each] = self.random.randrange(80, 5000) * 10
                shares.append(
                    SecurityEntry(
                        mnemonic=each,
                        isin=self.names.isin(),
                        issuer_nit=issuers[-1].nit,
                        kind="share",
                        liquidity=("high", "medium", "low")[index // 6],
                        shares_outstanding=Decimal(self.random.randrange(2, 400) * 10**7),
                    )
                )
        treasury = IssuerEntry(nit=self.names.nit(), name="Tesorería General", kind="government")
        staff = self.people.staff
        self.paper = paper.catalogue(until, self.names, treasury.nit, [issuer.nit for issuer in issuers])
        save_issuers(by=staff, entries=[*issuers, treasury])
        save_securities(by=staff, entries=[*shares, *(each.entry for each in self.paper)])
        save_rates(by=staff, entries=paper.rates(self.random, until))

    def _open_accounts(self, count: int) -> None:
        for code, clerk in self.people.clerks.items():
            entries = [self.client(person=self.random.random() < 0.75) for _ in range(count // len(self.firms))]
            self.clients[code] = save_clients(by=clerk, entries=entries).created

    def client(self, *, person: bool, **stated: Any) -> ClientEntry:
        """Finances are drawn apart from trading, so that some ordinary clients do trade beyond their means."""
        equity = Decimal(int(10 ** self.random.uniform(3, 4.3) * (1 if person else 10)) * 10**6)
        usual = ClientEntry(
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
        return replace(replace(usual, email=f"{usual.document_number}@demo.example"), **stated)

    def trade(self, day: date, *, count: int, until: time) -> list[Trade]:
        entries = list(self.trade_entries(day, count=count, until=until))
        return register_trades(by=self.people.staff, entries=entries).created

    def trade_entries(self, day: date, *, count: int, until: time) -> Iterator[TradeEntry]:
        """So many in shares, and half as many in fixed income."""
        opening = clock.at(day, time(9, 30))
        seconds = sorted(self.random.randrange((clock.at(day, until) - opening).seconds) for _ in range(count))
        for index, second in enumerate(seconds, start=1):
            (mnemonic,) = self._favouring_the_first(list(self.prices), 1)
            buyer, seller = self._favouring_the_first(self.firms, 2)
            self.prices[mnemonic] = price = max(100, self.prices[mnemonic] + 5 * self.random.randint(-4, 4))
            yield (
                TradeEntry(
                    reference=f"X{day:%y%m%d}{index:04}",
                    traded_at=opening + timedelta(seconds=second),
                    mnemonic=mnemonic,
                    buyer=buyer,
                    seller=seller,
                    quantity=Decimal(max(10, int(10 ** self.random.uniform(6.3, 9.1)) // price)),
                    price=Decimal(price),
                )
            )
        yield from self._paper_trades(day, count // 2, until)

    def _paper_trades(self, day: date, count: int, until: time) -> Iterator[TradeEntry]:
        opening = clock.at(day, time(10, 1))
        calendar = Rulebook().calendar
        issued = [each for each in self.paper if (each.entry.issue_date or day) < day]
        return (
            replace(
                self.paper_trade(self.random.choice(issued), *self._favouring_the_first(self.firms, 2)),
                reference=f"F{day:%y%m%d}{index:04}",
                traded_at=opening + timedelta(seconds=self.random.randrange((clock.at(day, until) - opening).seconds)),
                settlement_date=calendar.add(day, self.random.choice([0, 0, 1, 2, 3])),
            )
            for index in range(1, count + 1)
        )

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
        entries = [e for s in sides for e in self.fractions(s.trade, s.trade.security, s.direction, s.member.code)]
        complement_sides(by=SYSTEM, entries=entries)

    def fractions(
        self, trade: Trade | TradeEntry, security: Security, direction: str, firm: str
    ) -> list[FractionEntry]:
        part = partial(FractionEntry, trade=trade.reference, side=direction, member=firm, officer=f"2{firm}001")
        if self.random.random() < 0.1:
            return [part(account=Account.OWN, quantity=trade.quantity)]
        is_share = security.is_share
        lot = int(security.multiple or 1)
        count = self.random.choice([1, 1, 1, 1, 2, 3]) if is_share or direction == Direction.BUY else 1
        clients = self.random.sample(self.clients[firm], count)
        cuts = [0, *sorted(self.random.sample(range(lot, int(trade.quantity), lot), count - 1)), int(trade.quantity)]
        pass_fee = is_share and self.random.random() < 0.15
        return [
            part(
                document_type=client.document_type,
                document_number=client.document_number,
                quantity=Decimal(end - start),
                commission_percent=self.random.choice(COMMISSIONS) / (1 if is_share else 5),
                pass_fee=pass_fee,
            )
            for client, (start, end) in zip(clients, pairwise(cuts), strict=True)
        ]
