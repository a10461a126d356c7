"""A small market, and the verbs that tests speak in."""

import contextvars
import io
import itertools
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pikepdf
import pytest
from django.apps import apps
from django.db import connection
from django.test import Client as Browser

from brokers.cash.services import record_cash
from brokers.clients import opening
from brokers.clients.models import Client
from brokers.clients.requests import submit_form
from brokers.clients.rules import STEPS
from brokers.clients.services import ClientEntry, save_clients
from brokers.complementation.models import Side
from brokers.complementation.services import FractionEntry, complement_sides
from brokers.orders.services import take_order
from exchange.core import clock
from exchange.core.access import SYSTEM, Faculty
from exchange.core.files import Query, load
from exchange.core.refusals import Refusal
from exchange.core.tabular.reader import Hints
from exchange.jobs.services import run_job
from exchange.keys import passwords
from exchange.keys.requests import AdministratorKey
from exchange.keys.services import create_key
from exchange.listings.models import Security
from exchange.listings.services import IssuerEntry, SecurityEntry, save_issuers, save_securities
from exchange.members.models import Member
from exchange.members.services import MemberEntry, save_members
from exchange.membership.models import Measure
from exchange.rulebook.requests import propose_rule_value
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from exchange.workflow.duties import still_open
from exchange.workflow.services import accept_request, file_request
from rueda.catalog import INVARIANTS, LOADERS, REPORTS
from rueda.simulator.registers import meet
from settlement.delivery.models import Delivery
from settlement.guarantees.collateral import pledge_in_general
from settlement.guarantees.letters import prepare_contract
from settlement.ledger.services import HoldingEntry, record_movement
from settlement.liquidation.models import Liquidation
from settlement.payments.positions import debts
from settlement.payments.services import record_payment
from settlement.receipts.services import print_receipts

D = Decimal
SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference material is not beside the checkout")
PASSWORD = "a long enough password"


def bogota(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("America/Bogota"))


def at(text):
    return clock.held_at(bogota(text))


NOON = bogota("2026-07-09 12:00")
TODAY = date(2026, 7, 9)
DUE = date(2026, 7, 14)  # the 13th is a holiday

ANA = "1990000001"
BETO = "1990000002"
FONDO = "999083394-7"
CARLA = "1990000003"
ISSUER = "997731821-4"
FILE = {
    "sector": "natural",
    "address": "Calle 1 # 2-3",
    "city": "Cali",
    "phone": "6025550100",
    "monthly_income": D(10**9),
    "equity": D(10**12),
    "origin_of_funds": "Salario",
    "form_date": date(2026, 1, 15),
}


class Allocation(NamedTuple):
    who: str  # a client's document number, or "own"
    quantity: object = None  # by default, the whole trade's
    commission_percent: object = None


class World:
    """Firms 003 (clients Ana, Beto and Fondo), 017 (Carla) and 024, and the share PETROANDE."""

    def __init__(self):
        self._serial = itertools.count(1)
        nits = {"003": "992254257-5", "017": "991058756-5", "024": "994279348-2"}
        members = [MemberEntry(code=code, name=f"Firm {code}", nit=nit) for code, nit in nits.items()]
        save_members(by=SYSTEM, entries=members)
        save_issuers(by=SYSTEM, entries=[IssuerEntry(nit=ISSUER, name="Petróleos del Ande")])
        self.security("PETROANDE", kind="share", isin="COZ230206345")
        self.staff = self.key(None, Faculty.OPERATIONS)
        self.legal = self.key(None, Faculty.LEGAL)
        self.clerks = {code: self.key(code, Faculty.COMPLEMENT, Faculty.REGISTER) for code in nits}
        self.officer = self.key("003", Faculty.COMPLIANCE)
        self.client("003", ANA, "Ana Muñoz")
        self.client("003", BETO, "Beto Ríos")
        self.client("003", FONDO, "Fondo Ceiba", tax_status="self-withholder")
        self.client("017", CARLA, "Carla Peña")

    def key(self, firm, *faculties, **options):
        serial = next(self._serial)
        person = {"name": f"Operator {serial}", "document_type": "CC", "document_number": str(80_000_000 + serial)}
        member = firm and Member.objects.get(code=firm)
        return keyed(member=member, faculties=faculties, **person | options)

    def ask(self, kind, firm=None, /, *, by=None, reason="Because", **data):
        member = firm and Member.objects.get(code=firm)
        return file_request(
            by=(by or self.staff).actor, kind=kind, summary="Test", data=data, member=member, reason=reason
        )

    def approve(self, request):
        """Bring in the whole checklist, and have a second person approve."""
        meet(self.staff.actor, list(still_open(request)))
        return accept_request(by=self.legal.actor, request=request)

    def change_rule(self, key, since, value):
        self.approve(propose_rule_value(by=self.staff.actor, key=key, since=since, value=value, article="Ley 1"))

    def security(self, mnemonic, **terms):
        entry = SecurityEntry(mnemonic=mnemonic, issuer_nit=ISSUER, **terms)
        return save_securities(by=SYSTEM, entries=[entry]).all[0]

    def bond(self, mnemonic=None, **terms):
        """Ten percent a year on 30/360; today it is half way to its first coupon, of two."""
        pays_coupons = terms.get("coupon_rate", True)
        defaults = {
            "kind": "bond",
            "issue_date": date(2026, 1, 9),
            "maturity_date": date(2028, 1, 9),
            "coupon_rate": D(10),
            "coupon_months": 12 if pays_coupons else None,
            "day_basis": "360",
        }
        return self.security(mnemonic or f"PAPER{next(self._serial)}", **defaults | terms)

    def discount_paper(self, **terms):
        """It has exactly a year to run."""
        return self.bond(**{"coupon_rate": None, "maturity_date": date(2027, 7, 9)} | terms)

    def paper_trade(self, paper, **terms):
        defaults = {
            "mnemonic": paper.mnemonic,
            "quantity": 100_000_000,
            "price": None if "yield_rate" in terms else 105,
        }
        return self.trade(**defaults | terms)

    def client(self, firm, number, name, **details):
        identity = {"document_type": "NIT" if "-" in number else "CC", "depository_account": number[-7:]}
        details = identity | FILE | details
        details["form_date"] = min(details["form_date"], clock.today())
        entry = ClientEntry(member=firm, document_number=number, name=name, **details)
        return save_clients(by=SYSTEM, entries=[entry]).all[0]

    def draft(self, number="1990000009", *lines, kind="natural", document_type="CC", **values):
        """A complete opening form of firm 003."""
        by = self.clerks["003"].actor
        identity = {"document_type": document_type, "document_number": number}
        form = opening.start_form(by=by, kind=kind, name="Nora Vélez", **identity)
        defaults = {
            "nationality": "Colombiana",
            "birth_date": date(1980, 5, 1),
            "birth_place": "Cali",
            "marital_status": "single",
            "activity": "Empleada",
            "operations": ["commission"],
            "signatory": "Eva",
            "purpose": "Invertir",
            "registration": "Cali 123",
            "assets": D(5),
            "sector": "3.20",
        }
        for step in STEPS:
            opening.save_step(by=by, form=form, step=step, values=FILE | defaults | values)
        for line in lines:
            opening.add_line(by=by, form=form, line=line)
        form.refresh_from_db()
        return form

    def verified(self, *args, **values):
        """The client of a form that went the whole way."""
        form = self.draft(*args, **values)
        request = submit_form(by=self.clerks["003"].actor, form=form)
        meet(self.clerks["003"].actor, list(still_open(request)))
        accept_request(by=self.officer.actor, request=request)
        form.refresh_from_db()
        return form.client

    def order(self, client, quantity, direction="buy", mnemonic="PETROANDE", **terms):
        defaults = {"received_at": clock.now().replace(hour=9, minute=0), "commission_percent": "0.3"}
        return take_order(
            by=self.clerks["003"].actor,
            client=client_of(client),
            security=Security.objects.get(mnemonic=mnemonic),
            direction=direction,
            quantity=D(quantity),
            **decimals(defaults | terms, "commission_percent", "limit_price", "limit_yield"),
        )

    def cash(self, client, amount, **details):
        details = {"amount": D(amount), "place": "Cali"} | details
        return record_cash(by=self.clerks["003"].actor, client=client_of(client), **details)

    def entry(self, **terms):
        defaults = {
            "reference": f"T{next(self._serial)}",
            "traded_at": clock.now().replace(hour=10, minute=5),
            "mnemonic": "PETROANDE",
            "buyer": "003",
            "seller": "017",
            "quantity": 5000,
            "price": 2000,
        }
        return TradeEntry(**decimals(defaults | terms, "quantity", "price", "yield_rate", "amount", "repo_rate"))

    def trade(self, **terms):
        return register_trades(by=self.staff.actor, entries=[self.entry(**terms)]).all[0]

    def fractions(self, trade, direction, *fractions, **terms):
        """Each fraction is a tuple of the fields of an `Allocation`, or only its first."""
        entries = []
        for fraction in fractions:
            stated = Allocation(*fraction) if isinstance(fraction, tuple) else Allocation(fraction)
            holder = {"account": "own"} if stated.who == "own" else {"document_number": stated.who}
            quantity = trade.quantity if stated.quantity is None else stated.quantity
            values = {"quantity": quantity, "commission_percent": stated.commission_percent}
            numbers = decimals(values | terms, *values, "net_yield", "net_price", "certificate_price")
            entries.append(FractionEntry(trade=trade.reference, side=direction, **holder, **numbers))
        return entries

    def complement(self, trade, direction, *fractions, **terms):
        firm = (trade.buyer if direction == "buy" else trade.seller).code
        return complement_sides(
            by=self.clerks[firm].actor, entries=self.fractions(trade, direction, *fractions, **terms)
        )

    def liquidated(self, **terms):
        trade = self.trade(**terms)
        self.complement(trade, "buy", (ANA, None, "0.33") if trade.buyer.code == "003" else "own")
        self.complement(trade, "sell", (CARLA, None, "0.125") if trade.seller.code == "017" else "own")
        return trade

    def give(self, firm, asset, quantity, client=None, kind="deposit", **where):
        entry = HoldingEntry(member=firm, asset=asset, quantity=D(quantity), document_number=client, **where)
        record_movement(by=SYSTEM, kind=kind, entry=entry, key=str(next(self._serial)))

    def deal(self, seller, buyer, *, mark=True, sells="own", buys="own", **terms):
        """A liquidated trade, between the firms' own accounts unless told otherwise."""
        trade = self.trade(seller=seller, buyer=buyer, **terms)
        self.complement(trade, "sell", sells)
        purchases = buys if isinstance(buys, list) else [buys]
        self.complement(trade, "buy", *purchases, release=mark)
        return trade

    def clear(self, since=TODAY, pledged=10**9):
        """Switch the clearing house on for the three firms, with a fluctuation of 10%."""
        self.change_rule("clearing.on", since, "yes")
        load_text("participants", "member,kind\n003,general\n017,clearing\n024,clearing")
        load_text("cleared-assets", "mnemonic,fluctuation\nPETROANDE,10")
        if pledged:
            for firm in self.clerks:
                pledge_in_general(by=SYSTEM, member=firm, asset="COP", quantity=D(pledged), key="margin")

    def contract(self, client):
        clerk = self.clerks[client_of(client).member.code].actor
        meet(clerk, [prepare_contract(by=clerk, client=client_of(client))])

    def tes(self, mnemonic="TESA", **terms):
        return self.bond(mnemonic, **{"kind": "tes", "depository": "DCV", "tax_exempt": True} | terms)

    def pay(self, firm, day=DUE, amount=None, **details):
        member = Member.objects.get(code=firm)
        defaults = {"means": "transfer", "payer_nit": member.nit, "key": str(next(self._serial))}
        amount = D(amount) if amount else debts(day)[member.pk]
        return record_payment(by=self.staff.actor, member=member, day=day, amount=amount, **defaults | details)

    def pay_all(self, day=DUE):
        for member in Member.objects.filter(pk__in=debts(day)):
            self.pay(member.code, day)

    def bar(self, firm, kind, since="2026-07-09 11:00"):
        Measure.objects.create(member=Member.objects.get(code=firm), kind=kind, starts_at=bogota(since), reason="Test")

    def fill(self):
        """A little of everything that can be stored."""
        self.order(ANA, 3000)
        self.give("017", "PETROANDE", 9000, CARLA)
        self.give("003", "COP", "1000.50")
        self.cash(BETO, 12_000_000)
        self.verified()
        self.liquidated()
        self.approve(self.ask(AdministratorKey, "003", name="Adela", document_type="CC", document_number="7001"))
        load_text("rates", "date,series,value\n2026-07-08,UVR,400\n2026-07-09,UVR,400.1\n2026-01-02,IPC,5.1")
        load_text("prices", "date,mnemonic,price\n2026-07-08,PETROANDE,1990\n2026-07-09,PETROANDE,2000")
        load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-09,0,30,9.01,0.22")
        futures = "reference,traded_at,underlying,code,buyer,seller,contracts,price\n"
        load_text("futures", f"{futures}F1,2026-07-09 10:05,TRM,AG3,003,017,10,4100.5")
        trade = self.paper_trade(self.bond(unit="UVR", index="IPC", amortisations="2027-01-09=40"), yield_rate=8)
        self.complement(trade, "buy", (ANA, 40_000_000), (FONDO, 60_000_000), net_yield="7.9")
        self.complement(trade, "sell", CARLA, certificate="disposal", certificate_date=TODAY, certificate_price=101)

    def printed(self, trade, direction):
        """The side's receipts, as a PDF."""
        side = side_of(trade, direction)
        printout = print_receipts(by=self.clerks[side.member.code].actor, side_ids=[side.pk])
        run_job(printout.job_id)
        printout.refresh_from_db()
        with printout.document.open("rb") as file:
            return file.read()


def keyed(**details):
    """A key that is ready for use."""
    operator = create_key(**details)
    passwords.store(operator, PASSWORD, temporary=False)
    return operator


def decimals(values, *names):
    """The values, with the named ones turned into decimals."""
    return {name: D(value) if name in names and value is not None else value for name, value in values.items()}


def held(day=date.max):
    """Every holding, by firm, client and asset."""
    rows = report("holdings", day)
    return {(row["member"], row["document_number"], row["asset"]): row["quantity"] for row in rows}


def states(*trades):
    return [Delivery.objects.get(trade=trade).state for trade in trades]


def client_of(number):
    return Client.objects.get(document_number=number)


def side_of(trade, direction):
    return Side.objects.get(trade=trade, direction=direction)


def liquidations(trade, direction):
    return list(Liquidation.objects.filter(trade=trade, direction=direction, superseded=None))


def signed_in(operator):
    browser = Browser()
    browser.force_login(operator)
    return browser


def load_text(kind, text, *, by=SYSTEM, dry_run=False, **hints):
    data = text if isinstance(text, bytes) else text.encode()
    return load(LOADERS[kind], data, by=by, hints=Hints(**hints), dry_run=dry_run).outcome


def report(name, day=TODAY, *, by=SYSTEM, end=None, member=""):
    rows = REPORTS[name].rows(Query(by, day, end or day, member))
    return [dict(zip(REPORTS[name].columns, row, strict=True)) for row in rows]


def broken_invariants():
    return [str(invariant.statement) for invariant in INVARIANTS if list(invariant.breaches())]


DEMO_DAY = date(2026, 12, 18)  # so that the tests meet the same demo on any day


def changes_so_far():
    """Every change is audited, so the size of the audit trail tells whether anything was saved."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT FROM pg_prepared_statements WHERE name = 'changes'")
        if not cursor.rowcount:  # planning it takes far longer than running it
            audit_models = [model for model in apps.get_models() if getattr(model, "pgh_tracked_model", None)]
            counts = [f"(SELECT count(*) FROM {model._meta.db_table})" for model in audit_models]
            cursor.execute("PREPARE changes AS SELECT " + " + ".join(counts))
        cursor.execute("EXECUTE changes")
        return cursor.fetchone()[0]


@contextmanager
def nothing_changes():
    before = changes_so_far()
    yield
    assert changes_so_far() == before


@contextmanager
def refused(code, saying="", *, field=None):
    """The block must be refused with this code, and save nothing."""
    with nothing_changes(), pytest.raises(Refusal) as caught:
        yield caught
    assert caught.value.code == code, str(caught.value)
    assert saying in str(caught.value)
    assert field in (None, caught.value.problems[0].field)


def tamper(sql, params=()):
    """Change data behind the application's back, as only a superuser can."""
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")
        cursor.execute(sql, params)
        cursor.execute("RESET session_replication_role")


def race(*actions):
    """Run the actions at once, each on a connection of its own. Gives each one's result or refusal."""
    barrier = threading.Barrier(len(actions))

    def run(action):
        try:
            connection.ensure_connection()
            barrier.wait(timeout=30)
            return action()
        except Refusal as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        futures = [pool.submit(contextvars.copy_context().run, run, action) for action in actions]
        return [future.result(timeout=60) for future in futures]


def pages_of(document):
    with pikepdf.open(io.BytesIO(document)) as opened:
        return len(opened.pages)


def pdf_text(document, page=0):
    """The text of a PDF, on one line."""
    try:
        done = subprocess.run(
            ["pdftotext", "-raw", "-f", str(page), "-l", str(page), "-", "-"],
            input=document,
            capture_output=True,
            check=True,
        )
    except FileNotFoundError:
        pytest.skip("pdftotext (poppler-utils) is not installed")
    return " ".join(done.stdout.decode().split())


def content(response):
    return b"".join(response.streaming_content) if response.streaming else response.content
