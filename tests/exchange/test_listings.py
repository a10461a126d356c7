from datetime import date

import pytest

from exchange.listings import disclosure, lifetime
from exchange.listings.models import Issuer, Security
from exchange.listings.requests import Halting, Liquidity, Listing
from exchange.workflow.duties import meet_duty, still_open
from exchange.workflow.models import Duty
from exchange.workflow.services import reject_request
from rueda.simulator.registers import blank_page
from tests.world import ISSUER, TODAY, bogota, load_text, pdf_text, refused, signed_in

COMMON = {"letter", "bylaws", "statements", "commitment", "information", "client-form", "credit-consent"}


def issuer(**details):
    Issuer.objects.update(**details)
    return Issuer.objects.get()


def apply(world, kind="bond", **terms):
    dates = {} if kind == "share" else {"issue_date": "2026-07-09", "maturity_date": "2028-07-09"}
    return world.ask(Listing, mnemonic="NUEVO", issuer_nit=ISSUER, kind=kind, coordinator="Irene", **dates | terms)


def checklist(request):
    return {duty.kind.removeprefix("listing-") for duty in still_open(request)}


def filings():
    return {
        (duty.kind.removeprefix("filing-"), str(duty.due)) for duty in Duty.objects.filter(kind__startswith="filing")
    }


@pytest.mark.article("CU 1.1.1", "CU 1.1.2")
@pytest.mark.parametrize(
    ("issuer_kind", "kind", "terms", "further"),
    [
        ("company", "share", {}, "registry authority existence depository prospectus board"),
        ("company", "bond", {}, "registry authority existence depository rating prospectus trustee committee"),
        ("bank", "cdt", {"physical": True}, "authority existence facsimiles depositable committee"),
        ("government", "tes", {}, "depository prospectus committee"),
        (
            "territory",
            "bond",
            {},
            "registry depository rating prospectus ministry fiscal-plan public-authority committee",
        ),
        (
            "public",
            "bond",
            {"pension_bond": True, "state_guaranteed": True},
            "depository prospectus features actuarial guarantee committee",
        ),
        (
            "securitiser",
            "securitisation",
            {},
            "registry existence depository rating prospectus insurance cash-flow agent originators committee",
        ),
    ],
)
def test_the_checklist_follows_from_the_kind_of_security_and_of_issuer(world, issuer_kind, kind, terms, further):
    issuer(kind=issuer_kind)
    assert checklist(apply(world, kind, **terms)) == COMMON | set(further.split())


@pytest.mark.article("CU 1.1.1")
@pytest.mark.parametrize(
    ("item", "oldest"),
    [
        ("registry", date(2026, 5, 9)),  # 9 July − 2 months
        ("existence", date(2026, 4, 9)),  # 9 July − 3 months
    ],
)
def test_certificates_have_their_age_limits(world, item, oldest):
    duty = still_open(apply(world)).get(kind=f"listing-{item}")
    with refused("document-too-old"):
        meet_duty(by=world.staff.actor, duty=duty, file=blank_page(), document_date=oldest.replace(day=8))
    assert meet_duty(by=world.staff.actor, duty=duty, file=blank_page(), document_date=oldest).done_on == TODAY


@pytest.mark.article("CU 1.1.3")
def test_the_president_approves_fixed_income_once_the_issuer_has_some_listed(world):
    assert apply(world).data["body"] == "committee"
    world.bond()
    assert (apply(world).data["body"], apply(world, "share").data["body"]) == ("president", "board")


@pytest.mark.article("CU 1.1.1")
def test_staff_may_refuse_an_issuer_in_arrears(world):
    issuer(in_arrears=True)
    request = apply(world)
    assert "In arrears: the listing may be refused" in signed_in(world.legal).get(request.get_absolute_url()).text
    reject_request(by=world.legal.actor, request=request, note="In arrears")
    assert (Security.objects.count(), checklist(request)) == (1, set())


def test_the_annexes_come_filled_in(world):
    issuer(representative="Rosa Uribe", city="Cali", activity="Refinación")
    request = apply(world)
    staff = signed_in(world.staff)
    for number, item, said in (
        (1, "commitment", "NUEVO"),
        (19, "client-form", "Refinación"),
        (20, "credit-consent", ISSUER),
    ):
        duty = still_open(request).get(kind=f"listing-{item}")
        form = pdf_text(staff.get(f"/annexes/{number}/{duty.pk}/").content)
        assert all(text in form for text in (said, "Rosa Uribe", "Cali, 9 de julio de 2026"))


def test_a_suspended_or_cancelled_listing_cannot_be_traded(world):
    share = Security.objects.get()
    noon = {"traded_at": bogota("2026-07-09 12:00")}
    world.approve(world.ask(Halting, mnemonic="PETROANDE", kind="suspension"))
    with refused("not-listed", "Listing suspended"):
        world.trade(**noon)
    lifetime.lift(by=world.staff.actor, period=share.halts.get(), reason="It has filed")
    assert world.trade(**noon).pk
    world.approve(world.ask(Halting, mnemonic="PETROANDE", kind="cancellation"))
    with refused("not-listed", "Listing cancelled"):
        world.trade(**noon)
    with refused("not-liftable"):
        lifetime.lift(by=world.staff.actor, period=share.halts.get(kind="cancellation"), reason="Undo")


def test_liquidity_class_and_rating_are_kept_over_time(world):
    for liquidity in ("high", "low"):
        load_text("securities", f"mnemonic,issuer_nit,kind,liquidity\nPETROANDE,{ISSUER},share,{liquidity}")
    share = Security.objects.get()
    lifetime.classify(
        by=world.staff.actor, security=share, since=date(2026, 3, 1), liquidity="medium", rating="aa", agency="A"
    )
    assert list(share.classifications.values_list("since", "liquidity", "rating")) == [
        (TODAY, "low", ""),
        (date(2026, 3, 1), "medium", "AA"),
        (date(2001, 1, 1), "high", ""),
    ]
    assert Security.objects.get().liquidity == "low"


@pytest.mark.article("CU 3.2.5")
def test_any_operator_can_look_up_a_lost_or_seized_certificate(world):
    signed_in(world.staff).post(
        "/securities/PETROANDE/incident/", {"kind": "seized", "serial": "a-17", "reason": "Court 4"}
    )
    clerk = signed_in(world.clerks["003"])
    for serial, matches in (("A-17", 1), ("A-18", 0)):
        table = clerk.get("/securities/incidents/", {"q": serial}).context["table"]
        assert len(table.rows) == matches


@pytest.mark.article("CU 1.3.1")
def test_a_liquidity_contract_needs_the_issuers_commitment_letter(world):
    terms = {"member": "017", "signed_on": "2026-07-01", "ends_on": "2027-07-01"}
    bond = world.bond()
    with refused("bad-contract"):
        world.ask(Liquidity, mnemonic=bond.mnemonic, **terms)
    request = world.ask(Liquidity, mnemonic="PETROANDE", **terms)
    duty = still_open(request).get(kind="liquidity-letter")
    letter = signed_in(world.staff).get(f"/annexes/18/{duty.pk}/").content
    assert "El 01/07/2026, Petróleos del Ande celebró con Firm 017" in pdf_text(letter)
    world.approve(request)
    assert "Firm 017" in signed_in(world.clerks["003"]).get("/securities/PETROANDE/").text


@pytest.mark.article("CU 1.2.1")
@pytest.mark.parametrize(
    ("kind", "today", "expected"),
    [
        ("company", "2026-10-01", {("statements", "2026-10-30")}),  # 30 September + 30 days
        ("insurer", "2026-10-01", {("statements", "2026-11-14")}),  # 30 September + 45 days
        ("insurer", "2027-01-04", {("statements", "2027-03-01")}),
        ("securitiser", "2027-01-04", {("statements", "2027-03-01"), ("assets", "2027-03-30")}),
        ("territory", "2027-01-04", {("update", "2027-04-30")}),
        ("multilateral", "2027-01-04", {("statements", "2027-02-14")}),  # 31 December + 45 days
        ("foreign", "2027-01-04", {("statements", "2027-02-14"), ("quotes", "2027-01-08")}),
    ],
)
def test_each_kind_of_issuer_has_its_calendar(world, kind, today, expected):
    issuer(kind=kind)
    for _run in range(2):
        disclosure.open_disclosures(date.fromisoformat(today))
    assert (filings(), Duty.objects.count()) == (expected, len(expected))


@pytest.mark.article("CU 1.2.1")
def test_filings_fall_due_around_a_shareholders_meeting(world):
    disclosure.record_occasion(by=world.staff.actor, issuer=issuer(), kind="meeting", day=date(2026, 9, 25))
    after = {(name, "2026-10-19") for name in ("update", "minutes", "existence")}  # 12 October is a holiday
    assert filings() == {("proposal", "2026-09-04"), ("decision", "2026-09-28"), *after}
    with refused("no-filing"):
        disclosure.record_occasion(by=world.staff.actor, issuer=Issuer.objects.get(), kind="accounts", day=TODAY)


@pytest.mark.article("CU 1.2.1")
@pytest.mark.parametrize(
    ("kind", "day", "late"), [("company", 8, False), ("company", 7, True), ("multilateral", 1, False)]
)
def test_a_material_event_is_published_with_its_lateness(world, kind, day, late):
    event = disclosure.publish_event(
        by=world.staff.actor, issuer=issuer(kind=kind), text="A fire", known_on=date(2026, 7, day)
    )
    assert event.late == late


def test_a_securitys_page_shows_terms_prices_anonymous_trades_and_filings(world):
    world.fill()
    lifetime.report_distress(by=world.staff.actor, issuer=issuer(), kind="watched", reason="Resolution 9")
    disclosure.open_disclosures(date(2026, 10, 1))
    page = signed_in(world.clerks["024"]).get("/securities/PETROANDE/").text
    for said in (
        "COZ230206345",
        "<polyline",
        "10,000,000.00",
        "Quarterly financial statements",
        "special surveillance",
    ):
        assert said in page
    assert "Firm 003" not in page
