"""Client files, orders and cash for the demo, with one client planted for each suspicious pattern."""

from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal

from dateutil.relativedelta import relativedelta

from brokers.aml.models import Pattern
from brokers.cash.services import record_cash
from brokers.clients import opening
from brokers.clients.models import BankAccount, Client, OpeningForm, Party
from brokers.clients.requests import submit_form
from brokers.clients.rules import STEPS
from brokers.clients.services import save_clients
from brokers.complementation.models import Side
from brokers.complementation.services import FractionEntry, complement_sides
from brokers.orders.services import take_order
from brokers.watchlists.models import Source
from brokers.watchlists.services import PublishedEntry, replace_list
from exchange.core import clock
from exchange.listings.models import Security
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from exchange.workflow.duties import still_open
from exchange.workflow.services import accept_request
from rueda.simulator.market import Market
from rueda.simulator.registers import meet

MILLION = Decimal(10**6)
PLANTED = {
    Pattern.SECTOR: "Hernán Barreto Lozano",
    Pattern.FINANCES: "Yesenia Cifuentes Roa",
    Pattern.HISTORY: "Ramiro Galeano Pinzón",
    Pattern.SPLIT_CASH: "Dora Montoya Segura",
    Pattern.BOTH_SIDES: "Efraín Naranjo Tovar",
    Pattern.THIRD_PARTY: "Celia Orozco Vanegas",
    Pattern.FORM: "Aurelio Prieto Wilches",
    Pattern.LISTED: "Fermín Zabaleta Urrutia",
}


class Plot:
    """The planted clients, and what they do to raise an alert. All of it happens at the first firm."""

    def __init__(self, market: Market, live_day: date) -> None:
        self.market = market
        self.live_day = live_day
        self.firm = market.firms[0]
        self.clerk = market.people.clerks[self.firm]
        self.officer = market.people.officer
        special: dict[Pattern, dict[str, object]] = {
            Pattern.SECTOR: {"equity": 90_000 * MILLION},
            Pattern.FINANCES: {"equity": 40 * MILLION, "monthly_income": 3 * MILLION},
            Pattern.FORM: {"form_date": live_day - timedelta(days=420)},
        }
        entries = [
            market.client(person=True, name=name, **special.get(pattern, {})) for pattern, name in PLANTED.items()
        ]
        self.clients = dict(zip(PLANTED, save_clients(by=self.clerk, entries=entries).created, strict=True))

    def habit(self) -> None:
        """A small purchase, in one of the months before the live day's."""
        self._trade(self.clients[Pattern.HISTORY], 25 * MILLION)

    def live(self) -> None:
        self._plant_trades()
        self._plant_cash()
        self._plant_third_party_order()
        self._plant_watchlist()
        self._take_ordinary_orders()

    def _plant_trades(self) -> None:
        self._trade(self.clients[Pattern.SECTOR], 30_000 * MILLION)
        self._trade(self.clients[Pattern.FINANCES], 450 * MILLION)
        self._trade(self.clients[Pattern.HISTORY], 600 * MILLION)
        owner = self.clients[Pattern.BOTH_SIDES]
        self._trade(owner, 80 * MILLION, seller=self._company_of(owner))

    def _plant_cash(self) -> None:
        """Three deposits just under the reporting threshold, among some ordinary ones."""
        for days_ago, millions in ((3, "9.4"), (2, "9.8"), (1, "8.9")):
            self._cash(self.clients[Pattern.SPLIT_CASH], millions, days_ago)
        random = self.market.random
        for client in random.sample(self.market.clients[self.firm], 8):
            millions = random.choice(["0.8", "2.5", "4", "12", "18"])
            self._cash(client, millions, days_ago=random.randrange(9))

    def _plant_third_party_order(self) -> None:
        names = self.market.names
        share = Security.objects.get(mnemonic="GRUPOCHIA")
        stranger = {"beneficiary": names.person(), "beneficiary_number": names.card()}
        self._order(self.clients[Pattern.THIRD_PARTY], share, "sell", Decimal(4000), **stranger)

    def _plant_watchlist(self) -> None:
        """The first name is a planted client's, spelt another way."""
        listed = ["ZAVALETA URRUTIA, Fermin", "NAVIERA ALBATROS DEL ISTMO S.A.", "KORVIN, Anatol Petrovich"]
        entries = [
            PublishedEntry(reference=f"DEMO-{number}", name=name, note="Ficticio")
            for number, name in enumerate(listed, 1)
        ]
        replace_list(Source.OFAC, by=self.market.people.staff, entries=entries)

    def _take_ordinary_orders(self) -> None:
        """Two orders for each of three sides that the clerk has yet to complement."""
        pending = Side.objects.filter(member__code=self.firm, trade_date=self.live_day, revision=0)
        for side in pending.filter(trade__security__kind="share").select_related("trade__security")[:3]:
            first, second = self.market.random.sample(self.market.clients[self.firm], 2)
            self._order(first, side.trade.security, side.direction, side.trade.quantity // 3)
            self._order(second, side.trade.security, side.direction, side.trade.quantity)

    def _order(self, client: Client, security: Security, direction: str, quantity: Decimal, **people: str) -> None:
        take_order(
            by=self.clerk,
            client=client,
            security=security,
            received_at=clock.at(self.live_day, time(8, 40)),
            direction=direction,
            quantity=quantity,
            commission_percent=Decimal("0.25"),
            **people,
        )

    def _cash(self, client: Client, millions: str, days_ago: int) -> None:
        at = clock.at(Rulebook().calendar.add(self.live_day, -days_ago), time(10, 20))
        record_cash(by=self.clerk, client=client, amount=Decimal(millions) * MILLION, at=at, place="Principal, Bogotá")

    def _trade(self, buyer: Client, value: Decimal, *, seller: Client | None = None) -> None:
        """A cross if there is a `seller`; otherwise a purchase from another firm's own account."""
        price = self.market.prices["BANCEIBA"]
        selling_firm = self.firm if seller else self.market.firms[2]
        entry = TradeEntry(
            reference=f"P{clock.today():%y%m%d}{buyer.pk}",
            traded_at=clock.now() - timedelta(minutes=5),
            mnemonic="BANCEIBA",
            buyer=self.firm,
            seller=selling_firm,
            quantity=value // price,
            price=Decimal(price),
        )
        (trade,) = register_trades(by=self.market.people.staff, entries=[entry]).created
        self._complement(trade, "buy", self.firm, buyer)
        self._complement(trade, "sell", selling_firm, seller)

    def _complement(self, trade: Trade, direction: str, firm: str, client: Client | None) -> None:
        whole_side = FractionEntry(trade=trade.number, side=direction, quantity=trade.quantity)
        if client:
            fraction = replace(whole_side, document_number=client.document_number, commission_percent=Decimal("0.2"))
        else:
            fraction = replace(whole_side, account="own")
        complement_sides(by=self.market.people.clerks[firm], entries=[fraction])

    def _company_of(self, owner: Client) -> Client:
        """Opened with the whole form, which names the owner."""
        identity = {
            "name": "Inversiones Alto del Vino S.A.S.",
            "document_type": "NIT",
            "document_number": self.market.names.nit(),
        }
        form = opening.start_form(by=self.clerk, kind=OpeningForm.Kind.LEGAL, **identity)
        company = self.market.client(person=False, sector="3.20", **identity)
        values = {
            **vars(company),
            "country": "",
            "dcv_account": "",
            "authorised_investor": False,
            "nationality": "Colombiana",
            "registration": "Bogotá, 01834920",
            "certificate_date": clock.today() - relativedelta(days=12),
            "activity": "Rentista de capital",
            "purpose": "Invertir en bienes y valores",
            "assets": 52_000 * MILLION,
            "operations": ["commission", "repo"],
            "signatory": self.market.names.person(),
        }
        for step in STEPS:
            opening.save_step(by=self.clerk, form=form, step=step, values=values)
        person = {"name": owner.name, "document_number": owner.document_number, "address": owner.address}
        for line in (
            Party(role=Party.Role.REPRESENTATIVE, **person),
            Party(role=Party.Role.BENEFICIARY, share=Decimal(100), **person),
            BankAccount(bank="Banco Ceiba", number="4410078215"),
        ):
            opening.add_line(by=self.clerk, form=form, line=line)
        request = submit_form(by=self.clerk, form=form)
        meet(self.clerk, list(still_open(request)))
        accept_request(by=self.officer, request=request)
        return Client.visible_to(self.clerk).get(document_number=identity["document_number"])
