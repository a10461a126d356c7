"""Walks every URL as every role, and as a rival firm, on a small copy of the demo."""

import re
from datetime import date

import pytest
from django.db import connection, transaction
from django.test import Client as Browser
from django.urls import resolve, reverse
from django.urls.resolvers import ResolverMatch
from django.utils.timezone import now

from brokers.aml.cases import annotate
from brokers.aml.models import Case
from brokers.cash.models import CashTransaction
from brokers.cash.services import exempt_client, representatives
from brokers.clients.models import Client, OpeningForm
from brokers.complementation.models import Side
from brokers.fx.models import Deal, Party
from brokers.orders.models import Order
from brokers.watchlists.services import OwnEntry, add_own_names
from exchange.auditlog.models import Disclosure
from exchange.auditlog.sources import sources_open_to
from exchange.core.access import SYSTEM, Actor, Faculty, declared_access
from exchange.core.models import Installation
from exchange.core.scoping import FirmOwned, ForStaff
from exchange.jobs.services import run_job
from exchange.keys.models import Token, TokenAct
from exchange.keys.tokens import issue_token
from exchange.listings.models import Distress, Halt, Incident, Security
from exchange.market.models import IndexRange, Price, Rate
from exchange.members.models import Member, Operator
from exchange.membership.models import Measure, Official
from exchange.rulebook.book import install_defaults
from exchange.rulebook.models import Closure, RuleValue
from exchange.trading.models import Answer, Auction, Offer, Suspension
from exchange.workflow.kinds import DUTY_KINDS
from exchange.workflow.models import Duty, Request
from rueda.api.endpoints import RESOURCES
from rueda.simulator.demo import build_demo
from settlement.billing.models import Bill
from settlement.clearing.models import Instruction, Package, Requirement
from settlement.dividends.models import Dividend
from settlement.fails.models import Fail
from settlement.fix.models import Report as FixReport
from settlement.futures.models import Balance as FuturesBalance
from settlement.futures.models import Position, Risk
from settlement.guarantees.models import Pledge
from settlement.iso20022.models import Break, Message
from settlement.ledger.models import Account, Entry
from settlement.links.models import Link
from settlement.netting.bookings import book_charges
from settlement.netting.models import Charge, NetBalance
from settlement.offerings.models import Offering, Tender
from settlement.payments.models import Default
from settlement.receipts.models import Bundle, Printout, Receipt
from settlement.receipts.services import print_receipts
from tests.routes import PATTERNS
from tests.world import DEMO_DAY, broken_invariants, changes_so_far, content, keyed, signed_in

FIRM = "003"
RIVAL = "136"
ROLES = {
    "clerk": (FIRM, Faculty.COMPLEMENT),
    "registrar": (FIRM, Faculty.REGISTER),
    "trader": (FIRM, Faculty.TRADE),
    "reader": (FIRM, Faculty.CONSULT),
    "compliance": (FIRM, Faculty.COMPLIANCE),
    "limits": (FIRM, Faculty.LIMITS),
    "administrator": (FIRM, Faculty.ADMINISTER),
    "custodian": ("501", Faculty.CUSTODY),
    "staff": (None, Faculty.OPERATIONS),
    "legal": (None, Faculty.LEGAL),
    "supervisor": (None, Faculty.SUPERVISE),
    "market-data": (None, Faculty.MARKET_DATA),
}
ANYONE = {*ROLES, "visitor"}
SIGNED_IN = set(ROLES)
STAFF = {"staff", "legal"}
OVERSEERS = STAFF | {"supervisor"}
BACK_OFFICE = {"clerk", "registrar", "trader", "reader", "compliance"}

# Who may open what. This is written apart from the views' own declarations, so that each checks the other.
OPEN_TO = [
    (ANYONE, "sign-in sign-out set-password language receipt-check"),
    (SIGNED_IN, "home password files issuers issuer securities security report-(issuers|securities|closed-days)"),
    (BACK_OFFICE | OVERSEERS, "blotter trade clients client printouts printout printout-file net-balances statement"),
    (BACK_OFFICE | OVERSEERS, "statement-pdf report-(liquidations|net-.*|trades|complementations|clients)"),
    (SIGNED_IN, "search second-factor incidents material-events duty document"),
    (SIGNED_IN, "own-key notices-read email-(code|confirm)"),
    (SIGNED_IN - {"market-data", "supervisor"}, "queue"),
    ({"administrator"}, "own-firm"),
    (OVERSEERS | {"administrator"}, "member official annex-17 sole-acts"),
    (STAFF | {"administrator"}, "operator-(?!limit).* member-(leave|reform|own-account|underwriting)"),
    (
        STAFF,
        "member-(apply|administrator|equity|breach|official|sanction) official-.* (?!suspension|default|api).*-lift",
    ),
    (STAFF, "security-(apply|halt|liquidity|classify|incident) issuer-(event|occasion|distress)"),
    (OVERSEERS, "audit annex-(1|18|19|20)"),
    (OVERSEERS, "members trades report-members admin:(index|jsi18n|app_list|.*_(changelist|change|history|export))"),
    (SIGNED_IN, "calculator rates? prices? yield-index index-range report-(rates|prices|yield-index)"),
    (BACK_OFFICE | OVERSEERS, "taxes certificates client-tax-pdf report-client-taxes"),
    (SIGNED_IN - {"market-data"}, "requests"),
    (OVERSEERS | {"registrar"}, "request"),  # the example is a registration
    (STAFF | {"registrar"}, "request-(decide|withdraw)"),
    ({"registrar"}, "trade-register"),
    ({"staff"}, "(rate|price|index-range)-add load-(rates|prices|yield-index)"),
    (OVERSEERS | {"administrator"}, "operators operator sign-ins"),
    (OVERSEERS | {"administrator", "compliance"}, "disclosures"),
    (OVERSEERS | {"clerk"}, "jobs"),
    ({"staff", "clerk"}, "job-retry"),
    ({"clerk"}, "complement complement-many orders-accept client-(add|edit) print load-(clients|complementations)"),
    (
        BACK_OFFICE | OVERSEERS,
        "openings? opening-pdf orders? cash cash-(list|pdf) (report-)?sector-averages report-orders",
    ),
    ({"clerk", "compliance"}, "opening-(start|step|submit|void) client-(update|document) cash-add"),
    ({"administrator", "compliance"}, "commission-limit"),
    ({"clerk", "trader"}, "order-(add|cancel)"),
    ({"clerk", "trader", "compliance"}, "client-options"),
    ({"compliance"}, "cases? case-.* monitor thresholds compliance-.* client-(un)?block watchlist-.* load-watchlist"),
    ({"compliance"}, "cash-(month|void) api:cash-void exemption-.* report-cash"),
    (OVERSEERS | {"compliance"}, "watchlists"),
    (
        {"staff"},
        "load-(ofac.*|un|holdings) movement-add run-(settlement|close) closing payment-add default-(?!stress).*"
        " dividend-.*",
    ),
    (BACK_OFFICE | OVERSEERS, "control deliveries delivery holdings account fails?"),
    (BACK_OFFICE | OVERSEERS, "report-(settlements|fails|payments|holdings|journal)"),
    ({"clerk"}, "deliveries-mark delivery-confirm fail-(choose|penalty) payment-(report|cheque)"),
    ({"clerk", "staff"}, "delivery-(new-.*|special|contingency)"),
    (SIGNED_IN, "dividends? fails-published"),
    (STAFF, "fail-fine"),
    (SIGNED_IN, "annulments"),
    (BACK_OFFICE | OVERSEERS, "guarantees position report-guarantees"),
    ({"clerk"}, "limits pledge-.* position-.* client-contract fail-remedy"),
    (BACK_OFFICE | OVERSEERS, "general-guarantees links? report-links"),
    ({"clerk", "staff"}, "general-add link-.* delivery-recall"),
    (OVERSEERS | {"clerk"}, "letter"),
    (SIGNED_IN, "maturities"),
    ({"staff"}, "api:holdings-move run-revaluation load-pledges fail-close-out general-release"),
    (STAFF, "extra-add letters-demand"),
    (OVERSEERS, "exposure fix-reports? messages? breaks report-breaks bundles?"),
    ({"staff"}, "fix-(load|replay|mend|ignore) messages?-.* break-explain load-statement"),
    (SIGNED_IN, "tokens"),
    (SIGNED_IN - {"administrator"}, "token-add"),
    (STAFF | {"administrator"}, "token-(revoke|keep)"),  # the example is someone else's
    (set(), "token-collect"),  # the example is someone else's
    (SIGNED_IN - {"market-data", "reader"}, "token-acts"),
    (SIGNED_IN - {"market-data", "reader", "supervisor"}, "token-acts-review"),
    ({"clerk", "compliance", "administrator"}, "token-act"),  # the example is a firm's, and never the exchange's
    (ANYONE, "api-reference api:schema"),
    (SIGNED_IN, "api:(issuers|securities|prices|rates|yield-index)(-one)?"),
    (OVERSEERS, "api:members(-one)?"),
    (BACK_OFFICE | {"custodian"}, "api:events"),
    (SIGNED_IN - {"market-data"}, "api:requests api:duties"),
    (OVERSEERS | {"registrar"}, "api:requests-(one|comparison)"),
    (STAFF | {"registrar"}, "api:requests-(reject|withdraw)"),
    ({"registrar"}, "api:requests-accept"),  # the next word is its own
    (OVERSEERS | {"clerk"}, "api:(jobs|duties)-one api:jobs"),
    (STAFF | {"clerk"}, "api:sides-amend"),
    ({"clerk"}, "api:duties-meet"),  # the example is the firm's letter
    ({"staff", "clerk"}, "api:jobs-retry"),
    ({"registrar"}, "api:trades-register"),
    ({"clerk", "trader"}, "api:orders-cancel"),
    ({"clerk"}, "api:(deliveries|fails|payments|pledges|printouts)-(?!one|pdf).* api:sides-end"),
    (BACK_OFFICE | OVERSEERS, "api:(trades|clients|orders|sides|complementations|liquidations|links)(-one)?"),
    (BACK_OFFICE | OVERSEERS, "api:(receipts|printouts|deliveries|net-balances|net-positions|charges)(-one|-pdf)?"),
    (BACK_OFFICE | OVERSEERS, "api:(payments|holdings|postings|fails|guarantees|calls|pledges)(-one)?"),
    (STAFF | {"clerk"}, "amend amend-options"),
    (OVERSEERS | {"clerk"}, "control-log"),
    ({"clerk"}, "grouped printout-mail"),
    (OVERSEERS, "what-if default-stress report-stress api:stress-tests(-one)?"),
    (BACK_OFFICE | OVERSEERS, "defaults? claims? report-(defaults|claims)"),
    (BACK_OFFICE | OVERSEERS, "api:(defaults|default-steps|claims|repayments)(-one)?"),
    ({"staff"}, "run-stress api:defaults-(?!one).*"),
    (SIGNED_IN, "trading suspensions auctions api:(books|depth|lots|tape|suspensions)(-one)?"),
    ({"trader"}, "offer-.* agreement-add auction-.* answer-.* api:(offers|auctions|answers)-(?!one).*"),
    (BACK_OFFICE | OVERSEERS, "agreements auction api:(offers|auctions)(-one)? api:answers"),
    (BACK_OFFICE, "api:answers-one"),  # it is sealed, from the exchange too
    ({"staff"}, "trading-halt offers-clear suspension-lift"),
    ({"limits", "trader"}, "trading-limits"),
    ({"limits"}, "(counterparty|operator)-limit"),
    (BACK_OFFICE | OVERSEERS | {"limits"}, "api:(counterparty|operator)-limits(-one)? instruction participant margin"),
    (BACK_OFFICE | OVERSEERS | {"limits", "custodian"}, "instructions participants cleared-assets"),
    (BACK_OFFICE | OVERSEERS | {"custodian"}, "packages? api:(packages|package-contents|cleared-assets)(-one)?"),
    (BACK_OFFICE | OVERSEERS | {"custodian"}, "api:(participants|instructions)"),
    (BACK_OFFICE | OVERSEERS, "api:(participants|instructions)-one api:(acceptances|margins)(-one)? acceptances"),
    (BACK_OFFICE | OVERSEERS, "report-(instructions|differences|futures.*)"),
    ({"staff"}, "participant-(add|edit) cleared-asset-add load-(participants|cleared-assets|futures|financials)"),
    ({"clerk", "limits"}, "participant-allocate"),
    ({"clerk", "staff"}, "delivery-advance"),
    ({"clerk"}, "omnibus-add package-(add|transfer|dissolve) api:packages-(transfer|dissolve) api:.*-allocate"),
    ({"custodian"}, "(package|api:packages)-(admit|reject)"),
    (SIGNED_IN, "offerings? api:public-offers(-one)?"),
    ({"staff"}, "(takeover|martillo)-add offering-(notice|guarantee|revoke|award|next) tender-.*"),
    ({"staff"}, "api:public-offers-(next|award)"),
    ({"staff", "trader"}, "(offering|api:public-offers)-tender"),
    (OVERSEERS, "offering-minutes"),
    (BACK_OFFICE | OVERSEERS, "futures? future-(receipt|withheld) futures-(accounts|risk) api:tenders(-one)?"),
    (BACK_OFFICE | OVERSEERS, "api:futures(-positions|-risk|-balances)?(-one|-pdf)?"),
    ({"clerk"}, "future-client futures-offset api:futures-positions-(client|offset)"),
    ({"staff"}, "future-(add|annul) futures-(close|guarantee|paid) run-(futures|bulletin)"),
    (SIGNED_IN, "futures-contracts deals dealers api:bulletins(-one)?"),
    (BACK_OFFICE | OVERSEERS, "deal own-positions api:(currency-(trades|parties)|own-positions|cash)(-one)?"),
    ({"registrar", "trader"}, "deal-.* own-position-add api:currency-(trades|parties)-(?!one).*"),
    ({"administrator"}, "dealer-apply"),
    (BACK_OFFICE | OVERSEERS | {"administrator"}, "bills? bill-pdf financials"),
    (BACK_OFFICE | OVERSEERS, "api:(statements|statement-lines|financials)(-one|-pdf)?"),
    (STAFF, "bill-credit api:statements-credit"),
    ({"staff"}, "bill-month issue-size indexation financials-add"),
    (ANYONE, "bulletin(-pdf|-data)?"),
    ({"staff"}, "(member|issuer|security)-(add|edit) trade-add run-netting clock"),
    ({"staff"}, "load-(members|issuers|securities|trades) admin:.*_add admin:rulebook_closure_delete"),
    (set(), "admin:rulebook_(rule|timetable)value_delete"),
]


def open_to(name):
    (roles,) = (roles for roles, names in OPEN_TO if re.fullmatch(names.replace(" ", "|"), name))
    return roles


def by_name(table, name):
    """The value under the first pattern that matches the URL's name."""
    return next((value for names, value in table.items() if re.fullmatch(names, name)), None)


def natural_method(address):
    view = getattr(resolve(address).func, "view_class", None)
    if view is None or ("get" in view.http_method_names and hasattr(view, "get")):
        return "get"
    return "post"


def an_ended_default(member):
    """The firm is both its defaulter and its creditor, so that one firm has a record of every kind. Gives the claim."""
    day = date(2020, 1, 2)
    default = Default.objects.create(member=member, day=day, at=now(), owed=1, paid_on=day, lifted_at=now())
    for kind in ("unpaid", "recovered"):
        default.steps.create(day=day, kind=kind, amount=1)
    claim = default.claims.create(kind="deferred", member=member, day=day, amount=1, principal=0, paid_on=day)
    claim.repayments.create(day=day, principal=1, interest=0)
    return claim


class Site:
    """The demo, a browser for each role, and an example of each URL. The examples are all the first firm's."""

    def __init__(self):
        install_defaults()
        build_demo(today=DEMO_DAY, days=4, trades_a_day=25, clients=200)
        self.serial = 70_000_000
        self.browsers = {role: self.browser(firm, [faculty]) for role, (firm, faculty) in ROLES.items()}
        self.browsers["visitor"] = Browser()
        every_faculty = [faculty for firm, faculty in ROLES.values() if firm and faculty != Faculty.ADMINISTER]
        self.rivals = [self.browser(RIVAL, every_faculty), self.browser(RIVAL, [Faculty.ADMINISTER])]

        clerk = Operator.objects.get(code=f"2{FIRM}001")
        sides = Side.objects.filter(member__code=FIRM).exclude(other__member__code=RIVAL)
        side = sides.filter(printed_at=None, other__revision__gt=0, fractions__client__isnull=False).first()
        printout = print_receipts(by=clerk.actor, side_ids=[side.pk])
        run_job(printout.job_id)
        self.private = self._private_keys(clerk, sides, side, printout)
        self.common = self._common_keys(printout)
        book_charges([Charge(key="example", member=side.member, day=date(2090, 1, 2), kind="fine", amount=-1)])
        self._add_api_keys(clerk)
        documents = Client.objects.filter(member__code=FIRM).values_list("document_number", flat=True)
        self.secrets = re.compile("|".join(documents).encode())

    def _private_keys(self, clerk, sides, side, printout):
        """By pattern of URL names, the key of a record that the rival must not reach."""
        officer = Operator.objects.get(code=f"2{FIRM}002").actor
        case = Case.visible_to(officer).get(alerts__pattern="split-cash")
        for decision in ("unusual", "suspicious"):
            annotate(by=officer, case=case, text="Fracciona el efectivo", decision=decision)
        representative = representatives(officer).first()
        client_id = side.fractions.exclude(client=None).first().client_id
        fail = Fail.objects.filter(delivery__buyer__code=FIRM).exclude(delivery__seller__code=RIVAL).first()
        pledge = Pledge.objects.filter(side__member__code=FIRM).first()
        claim = an_ended_default(side.member)
        return {
            "case(-report|-sent)?": case.number,
            "opening(-(?!start).*)?": OpeningForm.objects.get().pk,
            "order(-cancel)?": Order.objects.first().pk,
            "cash(-pdf|-void)?": CashTransaction.objects.first().pk,
            "exemption-end": exempt_client(by=officer, client=case.client, authorised_by=representative, reason="x").pk,
            "watchlist-remove": add_own_names(by=officer, entries=[OwnEntry(name="Nadie Nunca")]).all[0].pk,
            "compliance-letter": Duty.objects.get(kind="compliance-report", member__code=FIRM).pk,
            "request(-.*)?": Request.objects.filter(counterparty__code=FIRM).first().pk,
            "client(-edit|-tax-pdf|-update|-document|-contract|-(un)?block)?": client_id,
            "complement": sides.filter(revision=0).last().pk,
            "trade|delivery(-.*)?": side.trade.number,
            "account": Account.objects.filter(member__code=FIRM, client__isnull=False).first().pk,
            "fail(-.*)?": fail.pk,
            "payment-add|what-if|default-declare": FIRM,
            "default(-(?!stress).*)?": claim.default_id,
            "claim": claim.pk,
            "printout(-file|-mail)?": printout.pk,
            "token-(revoke|keep)": Token.objects.filter(operator=clerk).first().pk,
            "token-collect": Request.objects.filter(kind="token-in-firm", member__code=FIRM).first().pk,
            "token-act": TokenAct.objects.filter(member__code=FIRM, route="cash-add").first().pk,
            "fix-(report|replay|mend|ignore)": FixReport.objects.filter(state="held").get().pk,
            "message(-(?!add).*)?": Message.objects.get().pk,
            "bundle": Bundle.objects.create(
                day=date(2020, 1, 2), first=1, last=1, count=1, document=Printout.objects.get(pk=printout.pk).document
            ).pk,
            "break-explain": Break.objects.get().pk,
            "api:requests-.*": Request.objects.filter(counterparty__code=FIRM).first().pk,
            "api:receipts-.*": printout.receipts[0],
            "amend(-options)?": side.pk,
            "letter": Duty.objects.filter(kind="annex-9").get().pk,
            "link(-leg|-undo)?": Link.objects.get(kind="carousel").pk,
            "link-(funding|swap|carousel)|letters-demand": side.pk,
            "general-release": Pledge.objects.filter(side=None, member__code=FIRM).first().pk,
            "position(-.*)?|pledge-(add|letter)|extra-add": pledge.side_id,
            "pledge-withdraw": pledge.pk,
            "job-retry": printout.job_id,
            "offer-withdraw": Offer.objects.filter(member__code=FIRM, state="live").first().pk,
            "auction(-answer|-close)?": Auction.objects.get().pk,
            "answer-.*": Answer.objects.get().pk,
            "instruction": Instruction.objects.filter(member__code=FIRM).first().pk,
            "participant(-edit|-allocate)?": FIRM,
            "margin": Requirement.objects.filter(member__code=FIRM).first().pk,
            "package(-(?!add).*)?": Package.objects.get().pk,
            "tender-.*": Tender.objects.filter(member__code=FIRM).first().pk,
            "future(-(?!add).*)?": Position.objects.filter(member__code=FIRM).first().pk,
            "futures-risk": Risk.objects.filter(member__code=FIRM).first().pk,
            "futures-paid": FuturesBalance.objects.filter(member__code=FIRM).first().pk,
            "deal-party-correct": Party.objects.filter(member__code=FIRM).first().pk,
            "deal(-(?!add).*)?": Deal.objects.get().pk,
            "bill(-pdf|-credit)?": Bill.objects.filter(member__code=FIRM).first().pk,
            "statement(-pdf)?": NetBalance.objects.filter(member__code=FIRM).last().pk,
            "operator(-(?!add|limit).*)?": clerk.code,
            "member(-(?!apply).*)?": FIRM,
            "official(-.*)?": Official.objects.filter(member__code=FIRM).first().pk,
            "annex-17": Duty.objects.filter(kind="auditor-certificate", member__code=FIRM).first().pk,
        }

    def _common_keys(self, printout):
        """By pattern of URL names, the key of a record that belongs to no firm."""
        filing = Duty.objects.filter(kind="filing-statements").exclude(document=None).first()
        closure = Closure.objects.create(day=Installation.objects.get().clock.date().replace(2090, 1, 3), reason="Test")
        return {
            "issuer(-.*)?": Distress.objects.first().issuer.nit,
            "security(-.*)?": "PETROANDE",
            "dividend(-withdraw)?": Dividend.objects.get().pk,
            "measure-lift": Measure.objects.first().pk,
            "distress-lift": Distress.objects.first().pk,
            "incident-lift": Incident.objects.first().pk,
            "halt-lift": Halt.objects.create(security=Security.objects.first(), kind="suspension", starts_at=now()).pk,
            "duty": filing.pk,
            "document": filing.document_id,
            **{
                kind.form_url: Duty.objects.filter(kind=kind.name).first().pk
                for kind in DUTY_KINDS.values()
                if kind.form_url.startswith("annex")
            },
            "receipt-check": Receipt.objects.get(pk=printout.receipts[0]).token,
            "offer-bid": Offer.objects.filter(book__mechanism="serial").first().pk,
            "offering-minutes": Offering.objects.get(kind="opa").pk,
            "offering(-.*)?": Offering.objects.get(kind="martillo").pk,
            "suspension-lift": Suspension.objects.get(kind="contingency").pk,
            "rate": Rate.objects.first().pk,
            "price": Price.objects.first().pk,
            "index-range": IndexRange.objects.first().pk,
            "admin:amendments_.*": Request.objects.filter(kind="complementation").first().pk,
            "admin:app_list": "rulebook",
            "admin:trades_trade_.*": Receipt.objects.get(pk=printout.receipts[0]).liquidation.trade_id,
            "admin:complementation_side_.*": Side.objects.filter(revision__gt=0).first().pk,
            "admin:liquidation_liquidation_.*": Receipt.objects.get(pk=printout.receipts[0]).liquidation_id,
            "admin:receipts_receipt_.*": printout.receipts[0],
            "admin:netting_netbalance_.*": NetBalance.objects.last().pk,
            "admin:ledger_entry_.*": Entry.objects.last().pk,
            "admin:rulebook_rulevalue_.*": RuleValue.objects.filter(key="tax.vat").first().pk,
            "admin:rulebook_timetablevalue_.*": RuleValue.objects.filter(key="day.netting").first().pk,
            "admin:rulebook_closure_.*": closure.pk,
        }

    def _add_api_keys(self, clerk):
        rival = Operator.objects.get(code=f"2{RIVAL}001").actor
        for name, resource in sorted(RESOURCES.items(), reverse=True):  # a longer name before one that it begins with
            records = resource.records(clerk.actor).order_by("id")
            if issubclass(resource.model, ForStaff):
                self.private[f"api:{name}-.*"] = resource.records(SYSTEM).order_by("id")[0].pk
            elif issubclass(resource.model, FirmOwned) and not resource.source:
                self.private[f"api:{name}-.*"] = records.exclude(pk__in=resource.records(rival).values("pk"))[0].pk
            else:
                self.common[f"api:{name}-.*"] = records[0].pk
        unkeyed = "trades-register|deliveries-mark|payments-report|holdings-move|offers-bid"
        self.private = {f"api:({unkeyed}|futures-(positions|risk|balances))": None} | self.private
        self.private["api:duties-.*"] = Duty.objects.get(kind="annex-9").pk

    def browser(self, firm, faculties):
        self.serial += 1
        person = {"name": f"Walker {self.serial}", "document_type": "CC", "document_number": str(self.serial)}
        member = firm and Member.objects.get(code=firm)
        operator = keyed(member=member, faculties=faculties, **person)
        browser = signed_in(operator)
        secret = issue_token(by=operator.actor, name="Walk", days=1, faculties=faculties)
        browser.defaults |= {"HTTP_AUTHORIZATION": f"Bearer {secret}", "HTTP_IDEMPOTENCY_KEY": "walk"}
        return browser

    def address(self, name):
        takes_a_key = PATTERNS[name].pattern.regex.groups
        if not takes_a_key:
            return reverse(name)
        return reverse(name, args=[by_name(self.private, name) or by_name(self.common, name)])

    def visit(self, browser, name, method=None, query="", **headers):
        """Whatever the visit changes is undone."""
        address = self.address(name)
        method = method or natural_method(address)
        if name.startswith("api:") and method == "post":
            headers["content_type"] = "application/json"
        with transaction.atomic():
            before = changes_so_far() if method == "post" else None
            response = getattr(browser, method)(address + query, **headers)
            response.body = content(response)
            response.disclosed = set(Disclosure.objects.values_list("member__code", flat=True))
            response.changed = method == "post" and changes_so_far() != before
            transaction.set_rollback(True)
        return response


@pytest.fixture(scope="module")
def site(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        built = Site()
        connection.check_constraints()  # once, or every test would check them again
        yield built
        transaction.set_rollback(True)


every_url = pytest.mark.parametrize("name", [name for name in PATTERNS if name != "sign-out"])
ENGLISH_HEADER = re.compile(rb"<th [^>]*>\s*(<a [^>]*>)?(Name|Due|Period|Document|Quantity|Amount|Kind|State)\s*<")
pytestmark = pytest.mark.django_db


def test_the_demo_is_sound(site):
    assert broken_invariants() == []


@pytest.mark.parametrize("name", PATTERNS)
def test_every_url_declares_its_access_rule(name):
    assert declared_access(ResolverMatch(PATTERNS[name].callback, (), {})) is not None


def test_a_url_without_a_rule_is_closed_to_everyone(site, monkeypatch):
    monkeypatch.delattr(PATTERNS["files"].callback.view_class, "access")
    assert site.visit(site.browsers["staff"], "files").status_code == 403


@every_url
def test_each_role_gets_in_where_it_should_and_nowhere_else(site, name):
    admitted = set()
    for role, browser in site.browsers.items():
        response = site.visit(browser, name)
        if response.status_code not in (401, 403, 404) and not response.get("Location", "").startswith("/sign-in/"):
            assert response.status_code in ((200, 400, 422) if name.startswith("api:") else (200, 302)), role
            admitted.add(role)
    assert admitted == open_to(name)


@every_url
def test_each_page_works_in_spanish_and_an_empty_post_breaks_nothing(site, name):
    for role in sorted(open_to(name))[:1]:
        browser = site.browsers[role]
        for query in ("?tab=history&page=9&sort=x", ""):
            page = site.visit(browser, name, query=query, HTTP_ACCEPT_LANGUAGE="es")
            assert page.status_code < 400 or (name.startswith("api:") and page.json()["status"] in (400, 422))
        assert b"table-container" not in page.body  # django-tables2's own template
        assert not ENGLISH_HEADER.search(page.body)
        assert site.visit(browser, name, "post").status_code < 500


@every_url
def test_a_rival_firm_finds_nothing_of_the_firms(site, name):
    for rival in site.rivals:
        for method, query in (("get", f"?member={FIRM}&q=199"), ("post", "")):
            response = site.visit(rival, name, method, query=query)
            assert not site.secrets.search(response.body)
            if by_name(site.private, name):
                assert response.status_code in (403, 404, 405)
        assert not site.secrets.search(site.visit(rival, name).body)


@every_url
def test_a_page_that_shows_a_client_is_logged_as_a_reading(site, name):
    readers = [role for role in ("supervisor", "clerk", "custodian") if role in open_to(name)]
    for role in readers[:1]:
        response = site.visit(site.browsers[role], name, "get")
        assert response.disclosed & {FIRM, None} or not site.secrets.search(response.body)


def test_the_audit_log_puts_every_kind_of_record_into_words(site):
    def read(record):
        page = site.visit(site.browsers["supervisor"], "audit", query=f"?record={record}", HTTP_ACCEPT_LANGUAGE="es")
        assert page.status_code == 200, record
        return page.body.decode()

    pages = {record: read(record) for record in sources_open_to(Actor(frozenset({Faculty.SUPERVISE})))}

    assert "Solicitud: <b>Reimpresión</b>" in pages["workflow.request"]


def test_the_rivals_test_would_notice_a_leak(site):
    assert site.secrets.search(site.visit(site.browsers["staff"], "report-clients").body)


@every_url
def test_a_supervisor_changes_nothing(site, name):
    response = site.visit(site.browsers["supervisor"], name, "post")
    assert response.status_code in (403, 405) or name in (
        "api-reference",
        "api:schema",
        "token-add",
        "token-revoke",
        "sign-in",
        "language",
        "password",
        "second-factor",
        "set-password",
        "notices-read",
        "email-code",
        "email-confirm",
        "receipt-check",
    )
    assert not response.changed
