"""What is asked about a security: its listing, its suspension or cancellation, and a liquidity contract."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock, formats
from exchange.core.access import STAFF, SYSTEM, Actor, Faculty
from exchange.core.dry_runs import dry_run
from exchange.core.refusals import Refusal
from exchange.core.screens.display import badge, shown
from exchange.listings import dated
from exchange.listings.models import Halt, Issuer, LiquidityContract, Security
from exchange.listings.services import SecurityEntry, save_securities
from exchange.members.services import BROKERS, Members
from exchange.rulebook.book import Rulebook
from exchange.workflow.figures import EXCHANGE_ONLY, Figure, Reading, Subject, figures_of
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.kinds import DutyKind, Item
from exchange.workflow.models import Request

LEGAL = frozenset({Faculty.LEGAL})


def _item(name: str, title: StrOrPromise, article: str = "CU 1.1.1", form_url: str = "") -> DutyKind:
    return DutyKind(f"listing-{name}", title, article, form_url=form_url)


LETTER = _item("letter", _("The application, with the use of the proceeds"))
REGISTRY = _item("registry", _("Proof of entry in the national register of securities"))
AUTHORITY = _item("authority", _("Minutes that authorise the issue and its listing"))
EXISTENCE = _item("existence", _("Certificate of existence and legal representation"))
ALWAYS = (
    _item("bylaws", _("Certified bylaws")),
    _item("statements", _("Financial statements of two years and the last quarter")),
    _item("commitment", _("Commitment letter (annex 1)"), form_url="annex-1"),
    _item("information", _("General information, on the national register's form")),
    _item("client-form", _("Issuer's information form (annex 19)"), form_url="annex-19"),
    _item("credit-consent", _("Consent to consult credit bureaus (annex 20)"), form_url="annex-20"),
)
GOVERNANCE = _item("governance", _("Code of good governance"))
DEPOSITORY = _item("depository", _("Contract with the depository, and the global certificate"))
PHYSICAL = (
    _item("facsimiles", _("Two cancelled facsimiles of the certificate")),
    _item("depositable", _("The depository's word that it can hold the certificates")),
)
RATING = _item("rating", _("The rating, with its reasons"))
PROSPECTUS = _item("prospectus", _("Prospectus, with the warning on its cover"))
TRUSTEE = _item("trustee", _("Contract with the bondholders' representative"), "CU 1.1.2")
TERRITORIAL = (
    _item("ministry", _("Opinion of the Ministry of Finance"), "CU 1.1.2"),
    _item("fiscal-plan", _("Fiscal performance plan"), "CU 1.1.2"),
    _item("public-authority", _("The authorities' permissions for the issue"), "CU 1.1.2"),
)
PENSION = (
    _item("features", _("General features of the pension bonds"), "CU 1.1.2"),
    _item("actuarial", _("Actuarial study"), "CU 1.1.2"),
    _item("guarantee", _("The guarantee"), "CU 1.1.2"),
)
SECURITISED = (
    _item("insurance", _("Insurance of the securitised asset"), "CU 1.1.2"),
    _item("cash-flow", _("Cash flow of the securitised asset"), "CU 1.1.2"),
    _item("agent", _("The agent's statements, certificate and contract"), "CU 1.1.2"),
    _item("originators", _("The originators' statements and certificates"), "CU 1.1.2"),
)
BOARD = _item("board", _("The board's decision"), "CU 1.1.3")
COMMITTEE = _item("committee", _("The fixed-income listing committee's decision"), "CU 1.1.3")
PROMISE = DutyKind("liquidity-letter", _("The issuer's commitment letter (annex 18)"), "CU 1.3.1", form_url="annex-18")
CONTRACT = DutyKind("liquidity-contract", _("The liquidity contract"), "CU 1.3.1")


class Body(models.TextChoices):
    BOARD = "board", _("The board")
    COMMITTEE = "committee", _("The fixed-income listing committee")
    PRESIDENT = "president", _("The president")


def approving_body(issuer: Issuer, kind: str) -> Body:
    """Who approves a listing (CU 1.1.3). The president does for an issuer that already has fixed income listed."""
    equity_kinds = (Security.Kind.SHARE, Security.Kind.CONVERTIBLE, Security.Kind.PARTICIPATION)
    if kind in equity_kinds:
        return Body.BOARD
    fixed_income = issuer.securities.exclude(kind__in=equity_kinds)
    still_listed = fixed_income.exclude(halts__kind=Halt.Kind.CANCELLATION).exclude(maturity_date__lt=clock.today())
    return Body.PRESIDENT if still_listed.exists() else Body.COMMITTEE


class Listing(AuditedKind):
    name = "listing"
    title = _("Application for listing")
    article = "CU 1.1.1"
    askers = STAFF
    deciders = LEGAL

    def issuer(self, request: Request) -> Issuer:
        return Issuer.objects.get(nit=request.data["issuer_nit"])

    def check(self, request: Request) -> None:
        with dry_run():  # the surest check is to do it, and undo it
            security = self.apply(request, SYSTEM)
        request.data["body"] = approving_body(security.issuer, security.kind)

    def checklist(self, request: Request) -> list[Item]:
        rulebook = Rulebook()
        day = request.filed_on
        age_limits = {REGISTRY: dated.REGISTRY_MONTHS, EXISTENCE: dated.EXISTENCE_MONTHS}
        items = []
        for kind in _required_documents(self.issuer(request), request.data):
            oldest = None
            if kind in age_limits:
                oldest = day - relativedelta(months=rulebook.value(age_limits[kind], day))
            items.append(Item(kind, oldest=oldest))
        return items

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        data = request.data
        issuer = self.issuer(request)
        entry = SecurityEntry.restored(data)
        coupon_fields = ("coupon_rate", "coupon_months", "index", "margin")
        paper = Security(**{name: getattr(entry, name) for name in coupon_fields})
        facts = [
            (_("Issuer"), issuer),
            (_("Kind"), Security.Kind(entry.kind).label),
            (_("ISIN"), shown(entry.isin)),
            (_("Maturity date"), shown(entry.maturity_date)),
            (_("Coupon"), paper.coupon_summary),
            (_("Coordinator"), data["coordinator"]),
            (_("Decided by"), Body(data["body"]).label),
        ]
        if request.state in Request.OPEN:
            arrears = badge(_("In arrears: the listing may be refused"), "bad") if issuer.in_arrears else shown(False)
            facts.append((_("In arrears with the exchange"), arrears))
        return facts

    def apply(self, request: Request, by: Actor) -> Security:
        entry = SecurityEntry.restored(request.data)
        (security,) = save_securities(by=SYSTEM, entries=[entry], only_new=True).created
        return security

    def _listed(self, request: Request) -> QuerySet[Security]:
        return self.issuer(request).securities.filter(mnemonic__iexact=request.data["mnemonic"])

    def concerns(self, request: Request) -> Security | Issuer:
        return self._listed(request).first() or self.issuer(request)

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        mnemonic = request.data["mnemonic"].upper()
        sentence = _("Lists {security}, of {issuer}").format(security=mnemonic, issuer=self.issuer(request))
        return Subject(sentence, security=mnemonic)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        if as_of.is_now:
            yield Figure(_("In arrears with the exchange"), self.issuer(request).in_arrears, firm=EXCHANGE_ONLY)
        for security in as_of.each(self._listed(request)):
            yield from figures_of(security, "mnemonic", "listed_on", "kind", "isin", "depository", "maturity_date")
            if not security.is_share:
                yield Figure(_("Coupon"), security.coupon_summary)


def _required_documents(issuer: Issuer, data: dict[str, Any]) -> Iterator[DutyKind]:
    """The checklist of an application for listing: CU 1.1.1 and 1.1.2, with their exemptions."""
    if issuer.kind == Issuer.Kind.CENTRAL_BANK:  # its paper counts as listed (CU 1.1.1.16)
        return
    kind = data["kind"]
    is_public = issuer.kind in Issuer.PUBLIC_KINDS
    is_bond = kind in (Security.Kind.BOND, Security.Kind.TES, Security.Kind.CONVERTIBLE)
    is_public_bond = is_public and is_bond
    is_securitised = kind in (Security.Kind.SECURITISATION, Security.Kind.PARTICIPATION)
    is_bank_paper = issuer.kind == Issuer.Kind.BANK and kind in (Security.Kind.CDT, Security.Kind.ACCEPTANCE)
    is_sovereign = issuer.kind == Issuer.Kind.GOVERNMENT or data.get("state_guaranteed")
    is_rated_kind = is_securitised or kind in (Security.Kind.BOND, Security.Kind.COMMERCIAL_PAPER)

    yield LETTER
    if not (is_sovereign or is_bank_paper):
        yield REGISTRY
    if not (is_securitised or is_public_bond):
        yield AUTHORITY
    if not is_public_bond:
        yield EXISTENCE
    yield from ALWAYS
    if issuer.pension_money:
        yield GOVERNANCE
    if data.get("physical"):
        yield from PHYSICAL
    else:
        yield DEPOSITORY
    if is_rated_kind and not is_sovereign:
        yield RATING
    if not is_bank_paper:
        yield PROSPECTUS
    if kind == Security.Kind.BOND and not is_public and not data.get("pension_bond"):
        yield TRUSTEE
    if is_bond and issuer.kind == Issuer.Kind.TERRITORY:
        yield from TERRITORIAL
    if data.get("pension_bond"):
        yield from PENSION
    if is_securitised:
        yield from SECURITISED
    if data["body"] == Body.BOARD:
        yield BOARD
    elif data["body"] != Body.PRESIDENT:
        yield COMMITTEE


class SecurityRequest(AuditedKind):
    askers = STAFF
    deciders = LEGAL

    def security(self, request: Request) -> Security:
        return Security.objects.get(mnemonic=request.data["mnemonic"])

    def concerns(self, request: Request) -> Security:
        return self.security(request)


class Halting(SecurityRequest):
    name = "halt"
    title = _("Suspension or cancellation of a listing")

    def check(self, request: Request) -> None:
        halts_in_force = self.security(request).halts.filter(ends_at=None)
        if halts_in_force.filter(kind__in=[request.data["kind"], Halt.Kind.CANCELLATION]).exists():
            raise Refusal("exists", _("The listing is already in that state."), field="kind")

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return [(_("Security"), self.security(request)), (_("State"), Halt.Kind(request.data["kind"]).label)]

    def apply(self, request: Request, by: Actor) -> Security:
        self.check(request)
        security = self.security(request)
        security.halts.create(kind=request.data["kind"], starts_at=clock.now(), reason=request.reason)
        return security

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        mnemonic = request.data["mnemonic"]
        if request.data["kind"] == Halt.Kind.CANCELLATION:
            sentence = _("Cancels the listing of {security}")
        else:
            sentence = _("Suspends the listing of {security}")
        return Subject(sentence.format(security=mnemonic), security=mnemonic)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        kinds = {halt.kind for halt in as_of.each(self.security(request).halts.all()) if halt.ends_at is None}
        gravest_first = (Halt.Kind.CANCELLATION, Halt.Kind.SUSPENSION)
        yield Figure(_("State"), next((kind.label for kind in gravest_first if kind in kinds), _("Listed")))


class Liquidity(SecurityRequest):
    name = "liquidity"
    title = _("Liquidity contract")
    article = "CU 1.3.1"
    deciders = STAFF

    def contract(self, request: Request) -> LiquidityContract:
        """The market-making contract that the request describes, unsaved."""
        return LiquidityContract(
            signed_on=date.fromisoformat(request.data["signed_on"]),
            ends_on=date.fromisoformat(request.data["ends_on"]),
            security=self.security(request),
            member=Members().get(request.data["member"]),
        )

    def check(self, request: Request) -> None:
        contract = self.contract(request)
        if not contract.security.is_share or contract.member.kind not in BROKERS:
            raise Refusal(
                "bad-contract", _("A liquidity contract is on shares, and with a broker."), article=self.article
            )
        if contract.ends_on < contract.signed_on:
            raise Refusal("bad-range", _("It cannot end before it begins."), field="ends_on")

    def checklist(self, request: Request) -> list[Item]:
        return [Item(CONTRACT), Item(PROMISE)]

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        contract = self.contract(request)
        return [
            (_("Security"), contract.security),
            (_("Member"), contract.member),
            (_("From"), formats.day(contract.signed_on)),
            (_("To"), formats.day(contract.ends_on)),
        ]

    def apply(self, request: Request, by: Actor) -> Security:
        self.contract(request).save()
        return self.security(request)

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        contract = self.contract(request)
        mnemonic = contract.security.mnemonic
        sentence = _("Has {member} make a market in {security} until {day}").format(
            member=contract.member, security=mnemonic, day=formats.day(contract.ends_on)
        )
        return Subject(sentence, security=mnemonic)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        contracts = as_of.each(self.security(request).liquidity_contracts.all())
        for member in dict.fromkeys(contract.member for contract in contracts):
            own = [contract for contract in contracts if contract.member == member]
            terms = sorted((contract.signed_on, contract.ends_on) for contract in own)
            spans = [f"{formats.day(first)} – {formats.day(last)}" for first, last in terms]
            yield Figure(str(member), spans, self.title)
