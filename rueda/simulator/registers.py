"""The paperwork of the simulated market: officials, filings, applications and measures."""

import io
from datetime import date, time, timedelta
from decimal import Decimal

import pikepdf
from django.core.files.base import ContentFile

from exchange.core import clock
from exchange.core.access import SYSTEM, Actor
from exchange.core.calendar import last_quarter
from exchange.jobs.services import run_now
from exchange.listings import disclosure, lifetime
from exchange.listings.models import Issuer, Security
from exchange.listings.requests import Liquidity, Listing
from exchange.members.models import Member
from exchange.membership import officials, standing
from exchange.membership.models import Official
from exchange.membership.requests import Admission, Sanction
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import meet_duty, queue_of, still_open
from exchange.workflow.models import Duty, Request
from exchange.workflow.services import accept_request, file_request
from rueda.simulator.market import Market
from settlement.day.morning import remind


def blank_page() -> "ContentFile[bytes]":
    file = io.BytesIO()
    with pikepdf.new() as document:
        document.add_blank_page()
        document.save(file, deterministic_id=True)
    return ContentFile(file.getvalue(), name="documento.pdf")


def meet(by: Actor, duties: list[Duty]) -> None:
    """Meet each duty with a blank page."""
    page = blank_page()
    for duty in duties:
        meet_duty(by=by, duty=duty, file=page, document_date=clock.today())


def approve(market: Market, request: Request) -> None:
    meet(market.people.staff, list(still_open(request)))
    accept_request(by=market.people.legal, request=request)


def past(market: Market, live_day: date) -> None:
    """The last quarter's paperwork came in, but for a few."""
    staff = market.people.staff
    _quarter, quarter_end = last_quarter(live_day)
    members = list(Member.objects.all())
    with clock.held_at(clock.at(quarter_end - timedelta(days=20), time(9))):
        for member in members[:6]:
            for role in ("legal", "auditor"):
                _official(market, member, role)
        _discipline(market, members[-1])
    with clock.held_at(clock.at(min(live_day, quarter_end + timedelta(days=15)), time(7))):
        run_now(by=SYSTEM, kind=remind, day=clock.today())
        late_filers = (str(members[0]), Issuer.objects.exclude(kind="government")[0].name)
        meet(staff, [duty for duty in queue_of(staff) if duty.label not in late_filers])


def _discipline(market: Market, member: Member) -> None:
    """A warning today, and a sanction 25 days ago."""
    staff = market.people.staff
    standing.record_breach(by=staff, member=member, kind="warning", day=clock.today(), note="Claves compartidas")
    with clock.held_at(clock.now() - timedelta(days=25)):
        sanction = file_request(
            by=staff,
            kind=Sanction,
            summary=str(member),
            data={"cause": "1a"},
            member=member,
            reason="Reincidió en compartir claves",
        )
        approve(market, sanction)


def live(market: Market) -> None:
    first_firm = Member.objects.get(code=market.firms[0])
    share = Security.objects.get(mnemonic="PETROANDE")
    _grade_a_promoter(market, first_firm)
    _record_issuers_news(market, share.issuer)
    _approve_liquidity_contract(market, first_firm, share)
    _apply_for_admission(market)
    _apply_for_listing(market)


def _grade_a_promoter(market: Market, member: Member) -> None:
    promoter = _official(market, member, "business-promoter", provisional=True)
    officials.record_grade(
        by=market.people.staff,
        official=promoter,
        subject="currency",
        by_exam=False,
        day=clock.today(),
        grade=Decimal("4.3"),
    )


def _record_issuers_news(market: Market, issuer: Issuer) -> None:
    """A meeting and a material event of this issuer; a rating, a lost certificate and distress among the others."""
    staff = market.people.staff
    today = clock.today()
    disclosure.record_occasion(by=staff, issuer=issuer, kind="meeting", day=Rulebook().calendar.add(today, 25))
    disclosure.publish_event(by=staff, issuer=issuer, known_on=today, text="La junta aprobó el plan de inversiones.")
    bond = Security.objects.get(mnemonic="BONOVIAS")
    lifetime.classify(by=staff, security=bond, since=today, rating="AA+", agency="Calificadora Andina")
    lifetime.report_incident(by=staff, security=bond, kind="lost", serial="A-004512", reason="Denuncia del tenedor")
    airline = Issuer.objects.filter(name__startswith="Aero")[0]
    lifetime.report_distress(by=staff, issuer=airline, kind="watched", reason="Resolución")


def _approve_liquidity_contract(market: Market, member: Member, share: Security) -> None:
    today = clock.today()
    contract = {
        "mnemonic": share.mnemonic,
        "member": member.code,
        "signed_on": today,
        "ends_on": today + timedelta(days=365),
    }
    approve(market, file_request(by=market.people.staff, kind=Liquidity, summary=share.mnemonic, data=contract))


def _apply_for_admission(market: Market) -> None:
    """The application lacks some of its papers."""
    staff = market.people.staff
    names = market.names
    administrator = {"name": names.person(), "document_type": "CC", "document_number": names.card()}
    applicant = {
        "code": "150",
        "name": "Cóndor Valores S.A.",
        "nit": names.nit(),
        "kind": "broker",
        "for_third_parties": True,
        "administrator": administrator,
    }
    admission = file_request(by=staff, kind=Admission, summary="Cóndor Valores S.A.", data=applicant)
    meet(staff, list(still_open(admission))[:5])


def _apply_for_listing(market: Market) -> None:
    """The application has all its papers, and waits for the legal representative."""
    staff = market.people.staff
    issue = {
        **market.paper[-1].entry.stated(),
        "mnemonic": "PAPELRIO2",
        "isin": market.names.isin(),
        "coordinator": market.names.person(),
    }
    listing = file_request(by=staff, kind=Listing, summary="PAPELRIO2", data=issue)
    meet(staff, list(still_open(listing)))


def _official(market: Market, member: Member, role: str, *, provisional: bool = False) -> Official:
    person = {"name": market.names.person(), "document_type": "CC", "document_number": market.names.card()}
    return officials.register_official(
        by=market.people.staff, member=member, role=role, provisional=provisional, **person
    )
