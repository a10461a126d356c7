"""Two days that differ only in one firm's clients and commissions must look the same to the firm that it trades with.

Each day is played and undone. The other firm's every page, file, API answer, PDF, e-mail and refusal is read in both.
Both days' clients have the same tax status, since the tax that it brings is what the rules make the other firm pay.
"""

import difflib
import io
import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import pikepdf
import pytest
from django.core import mail
from django.db import connection, transaction
from django.urls import NoReverseMatch, reverse

from brokers.complementation.models import Side
from exchange.core.access import Faculty
from exchange.core.refusals import Refusal
from exchange.core.scoping import visible
from exchange.jobs.models import Job
from exchange.jobs.services import run_job
from exchange.keys.tokens import issue_token
from exchange.members.models import Operator
from exchange.workflow.services import accept_request
from settlement.amendments.services import ask_amendment
from settlement.day.cycles import close_day, settle_day
from settlement.guarantees.revaluation import revalue_day
from settlement.receipts.services import mail_printout, print_receipts
from tests.routes import PATTERNS
from tests.settlement.positions import REPO, price
from tests.world import (
    ANA,
    DUE,
    TODAY,
    D,
    at,
    broken_invariants,
    content,
    pdf_text,
    side_of,
    signed_in,
)

WATCHER = "003"
RIVAL = "017"
NOMINAL = 100_000_000
EXEMPT = "5000"  # the rival's client in both days
FIRST_ID = 864_200_000
FACULTIES = (Faculty.COMPLEMENT, Faculty.REGISTER, Faculty.TRADE, Faculty.CONSULT, Faculty.COMPLIANCE, Faculty.LIMITS)
SKIPPED = "sign-out|second-factor|api:schema|api-reference"  # one ends the session, one is random, and two hold no data
MUST_BE_READ = ("preview", "to consent", "comparison", "tab=history", "/pdf/", "/events/", "/fails/#/", "attachment")
# What differs between any two plays of a day.
NOISE = re.compile(
    "|".join(
        [
            r"0?8642\d{5}",  # ids and control numbers, whose series all firms share
            r'value="\w{32,64}"|"X-CSRFToken": "\w+"|/r/[\w-]{22}',  # random keys
            r"\b[0-9a-f]{64}\b",  # a seal, which covers those keys
            r'"at": "[^"]+"|\b(?!2026-07)\d{4}-\d\d-\d\d \d\d:\d\d:\d\d|>\d+\.\d s<',  # real time, and not the market's
        ]
    )
)


class Book(NamedTuple):
    """What the rival does in one of the days."""

    clients: tuple[str, ...]  # among whom it splits a side, where a side can be split
    first_commission: str
    commission: str  # saved once the trade is liquidated
    corrected_commission: str  # approved once the trade is printed
    held: int  # of the 5,000 shares that it fails to deliver


ONE_DAY = Book(("5001",), "0.125", "0.125", "0.2", 1000)
ANOTHER_DAY = Book(("5002", "5003"), "0.1", "0.45", "0.05", 300)


class Day:
    """Shares, cleared shares, bonds, discount paper, a repo and a fail: complemented, printed, corrected, settled."""

    def __init__(self, world, watcher, book):
        self.world = world
        self.watcher = watcher
        self.book = book
        self.browser = signed_in(watcher)
        secret = issue_token(by=watcher.actor, name="Reading", days=30, faculties=watcher.faculties)
        self.browser.defaults["HTTP_AUTHORIZATION"] = f"Bearer {secret}"
        self.seen = {}

    def play(self):
        trades = self.register()
        for trade in trades:
            self.complement(trade)
        self.print_receipts()
        with at(f"{TODAY} 16:00"):
            for trade in trades:
                self.correct_the_rivals(trade, self.fractions(trade, self.book.corrected_commission))
            self.change_the_watchers_tax(trades)
            self.try_to_correct(trades)
            self.read(pages="trade|request|requests|blotter|home|queue", stage="corrected")
            self.print_receipts()
        self.settle()
        self.read(pages=".*", stage="settled")
        self.read_mail()
        assert broken_invariants() == []

    def register(self):
        world = self.world
        both_ways = [{"buyer": WATCHER, "seller": RIVAL}, {"buyer": RIVAL, "seller": WATCHER}]
        trades = [
            world.trade(reference="repo", buyer=RIVAL, seller=WATCHER, **REPO),
            world.trade(reference="failing", mnemonic="CORTA", buyer=WATCHER, seller=RIVAL),
        ]
        for firms in both_ways:
            buyer = firms["buyer"]
            paper = {"quantity": NOMINAL, "settlement_date": DUE, **firms}
            trades += [
                world.trade(reference=f"share-{buyer}", **firms),
                world.trade(reference=f"bond-{buyer}", mnemonic="BONO", price=105, **paper),
                world.trade(reference=f"discount-{buyer}", mnemonic="PAPEL", price=None, yield_rate=25, **paper),
            ]
        world.clear()
        return trades + [world.trade(reference=f"cleared-{firms['buyer']}", **firms) for firms in both_ways]

    def direction(self, trade, firm):
        return "buy" if trade.buyer.code == firm else "sell"

    def fractions(self, trade, commission):
        clients = self.book.clients
        if not trade.security.is_share and trade.seller.code == RIVAL:
            clients = clients[:1]
        return [(client, trade.quantity / len(clients), commission) for client in clients]

    def holder(self, trade):
        return ("own", None, None) if trade.is_repo_leg else (ANA, None, "0.33")

    def complement(self, trade):
        """The rival goes first, so that the preview has its side, and saves again once the trade is liquidated."""
        world = self.world
        theirs = self.direction(trade, RIVAL)
        ours = self.direction(trade, WATCHER)
        world.complement(trade, theirs, *self.fractions(trade, self.book.first_commission))
        self.preview(side_of(trade, ours))
        world.complement(trade, ours, self.holder(trade), release=True)
        world.complement(trade, theirs, *self.fractions(trade, self.book.commission), release=True)
        self.stock(trade)

    def stock(self, trade):
        """Give whoever may come to sell in the trade its securities."""
        asset = trade.security.mnemonic
        quantity = self.book.held if asset == "CORTA" else trade.quantity
        if trade.seller.code == RIVAL:
            sellers = (*self.book.clients, EXEMPT)
        elif trade.is_repo_leg:
            sellers = (None,)
        else:
            sellers = (ANA,)
        for client in sellers:
            self.world.give(trade.seller.code, asset, quantity, client, depository=trade.depository)

    def preview(self, side):
        row = {"form-0-client": ANA, "form-0-quantity": side.trade.quantity, "form-0-commission_percent": "0.33"}
        form = {"officer": "7", "side": side.selection, "form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 0, **row}
        response = self.browser.post(side.get_absolute_url(), form, headers={"HX-Request": "true"})
        self.note(f"preview of {side}", response)

    def print_receipts(self):
        """One side alone, which has its data attached, and then the rest together."""
        by = self.watcher.actor
        unprinted = list(Side.visible_to(by).filter(printed_at=None).values_list("pk", flat=True))
        for side_ids in filter(None, (unprinted[:1], unprinted[1:])):
            mail_printout(by=by, printout=print_receipts(by=by, side_ids=side_ids))
        for job in Job.objects.filter(member__code=WATCHER).order_by("id"):
            run_job(job.pk)

    def correct_the_rivals(self, trade, fractions):
        world = self.world
        direction = self.direction(trade, RIVAL)
        entries = world.fractions(trade, direction, *fractions)
        asked = {"kind": "complementation", "side": side_of(trade, direction), "reason": "A slip", "entries": entries}
        request = ask_amendment(by=world.clerks[RIVAL].actor, **asked)
        if request.counterparty:
            self.get(request.get_absolute_url(), "to consent")
            accept_request(by=self.watcher.actor, request=request)
        world.approve(request)

    def change_the_watchers_tax(self, trades):
        """The rival's sale was an exempt client's, so the watcher loses its transfer, and must consent."""
        (trade,) = (trade for trade in trades if trade.reference == f"bond-{WATCHER}")
        self.correct_the_rivals(trade, [(EXEMPT, None, self.book.commission)])

    def try_to_correct(self, trades):
        """The watcher's own requests, which work out the rival's side too. Some are refused."""
        world = self.world
        by = self.watcher.actor
        for trade in trades:
            side = side_of(trade, self.direction(trade, WATCHER))
            own = {"entries": world.fractions(trade, side.direction, "own")}
            larger = {"mnemonic": trade.security.mnemonic, "quantity": trade.quantity * D("1.05")}
            for kind, terms in (("complementation", own), ("trade-correction", larger)):
                try:
                    request = ask_amendment(by=by, kind=kind, side=side, reason="A slip", **terms)
                except Refusal as refusal:
                    self.seen[f"{kind} of {side}"] = str(refusal)
                    continue
                if kind == "trade-correction" and trade.reference.startswith("discount"):
                    self.get(request.get_absolute_url(), "asked")
                    accept_request(by=world.clerks[RIVAL].actor, request=request)
                    self.stock(trade)
                    world.approve(request)

    def settle(self):
        world = self.world
        revalue_day(TODAY)
        for day in (TODAY, DUE):
            with at(f"{day} 16:30"):
                settle_day(day)
                world.pay_all(day)
                settle_day(day)
            with at(f"{day} 19:00"):
                close_day(day)

    def read(self, *, pages, stage):
        for name, pattern in PATTERNS.items():
            if re.fullmatch(pages, name) and not re.fullmatch(SKIPPED, name):
                for address in self.addresses(name, pattern.callback):
                    self.get(address, stage)

    def addresses(self, name, view):
        """The URL, or one for each record that the watcher may see. A record's forms are opened for the first few."""
        with suppress(NoReverseMatch):
            if name.startswith("api:"):
                return [f"{reverse(name)}?limit=1000"]
            return [reverse(name) + (f"?start={TODAY}&end={DUE}" if name.startswith("report-") else "")]
        owner = getattr(view, "view_class", None)
        model = getattr(getattr(owner, "resource", owner), "model", None)
        if model is None or not hasattr(owner, "get") or name.endswith("-one"):  # the API's lists say as much
            return []
        keys = visible(model, self.watcher.actor).order_by("pk").values_list(getattr(owner, "lookup", "pk"), flat=True)
        if "-" in name and not name.endswith(("-pdf", "-file", "-options", "-comparison")):
            keys = keys[:4]
        tabs = ("", "?tab=history") if hasattr(owner, "history") else ("",)
        return [reverse(name, args=[key]) + tab for key in keys for tab in tabs]

    def get(self, address, stage):
        """A page that shows one day is read for the settlement date too."""
        response = self.browser.get(address)
        self.note(f"{stage}: {address}", response)
        if "?" not in address and not response.streaming and b'name="date"' in response.content:
            self.get(f"{address}?date={DUE}", stage)

    def note(self, what, response):
        if response.status_code in (200, 422):
            self.keep(what, content(response))

    def keep(self, what, body):
        """Under a name that leaves the ids out, and counts instead."""
        name = NOISE.sub("#", what)
        count = sum(known.startswith(f"{name} (") for known in self.seen)
        self.seen[f"{name} ({count + 1})"] = NOISE.sub("#", as_text(body))

    def read_mail(self):
        theirs = set(Operator.objects.exclude(member__code=WATCHER).values_list("email", flat=True))
        for letter in mail.outbox:
            if not theirs.issuperset(letter.recipients()):
                self.keep("e-mail", f"{letter.subject}\n{letter.body}".encode())
                for attachment in letter.attachments:
                    self.keep("attachment", attachment.content)


def as_text(body):
    if not body.startswith(b"%PDF"):
        return body.decode(errors="replace").replace('}, {"', '},\n{"')
    with pikepdf.open(io.BytesIO(body)) as document:
        attached = [attachment.get_file().read_bytes().decode() for attachment in document.attachments.values()]
    return "\n".join([pdf_text(body), *attached])


def seen_in(world, watcher, book):
    """All that the watcher can read of the day. Nothing of the day remains, not even in the series of ids."""
    with transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute("SELECT sequencename FROM pg_sequences")
            for (sequence,) in cursor.fetchall():
                cursor.execute(f'ALTER SEQUENCE "{sequence}" RESTART WITH {FIRST_ID}')
        mail.outbox.clear()
        day = Day(world, watcher, book)
        day.play()
        transaction.set_rollback(True)
    return day.seen


def differences(one, another):
    """By page, the lines that differ."""
    changed = {}
    for name in sorted(one.keys() | another.keys()):
        lines = difflib.unified_diff(one.get(name, "").splitlines(), another.get(name, "").splitlines(), n=0)
        if differing := [line for line in lines if line[0] in "+-"][2:]:
            changed[name] = differing
    return changed


@pytest.mark.article("CU 3.5.2", "CU 3.5.7", "RES 3.1.5.1")
def test_a_firms_clients_and_commissions_change_nothing_that_its_counterparty_can_read(market):
    market.bond("BONO")
    market.discount_paper(mnemonic="PAPEL", depository="DCV")
    market.security("CORTA", kind="share")
    price(2000, date(2026, 7, 8))
    market.client(WATCHER, ANA, "Ana Muñoz", email="ana@example.com")
    market.client(RIVAL, EXEMPT, "Exenta", tax_status="exempt")
    for number in (*ONE_DAY.clients, *ANOTHER_DAY.clients):
        market.client(RIVAL, number, f"Cliente {number}")
    for firm in (WATCHER, RIVAL):
        market.give(firm, "COP", 10**9)
    watcher = market.key(WATCHER, *FACULTIES, email="watcher@example.com")

    one = seen_in(market, watcher, ONE_DAY)
    another = seen_in(market, watcher, ANOTHER_DAY)

    assert differences(one, another) == {}
    assert [part for part in MUST_BE_READ if not any(part in name for name in one)] == []
