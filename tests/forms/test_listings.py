from datetime import date

import pytest

from exchange.listings.models import Distress, Halt, Incident, Issuer, LiquidityContract, MaterialEvent, Security
from exchange.trades.models import Trade
from exchange.workflow.duties import still_open
from exchange.workflow.models import Request
from rueda.simulator.registers import blank_page
from tests.forms.users import Program, User, latest_request, stored
from tests.world import ISSUER, NOON, TODAY, D, at, bogota, pdf_text, refused

NIT = "900123456-8"
BOND = {
    "kind": "bond",
    "issue_date": date(2026, 1, 9),
    "maturity_date": date(2028, 1, 9),
    "coupon_rate": D("9.125"),
    "coupon_months": 6,
    "day_basis": "360",
}


@pytest.fixture
def issuer(world):
    return Issuer.objects.get(nit=ISSUER)


@pytest.fixture
def share(world):
    return Security.objects.get(mnemonic="PETROANDE")


def forms_to_sign(user, request):
    """The text of each filled form that the request's checklist offers."""
    duties = [duty for duty in still_open(request) if duty.rules.form_url]
    return [pdf_text(user.open(duty).click("The form to sign, filled in").page.response.content) for duty in duties]


@pytest.mark.example("issuer-add", "issuer-edit")
def test_an_issuer_is_added_and_then_only_what_is_typed_changes(staff):
    staff.open("issuers").click("Add").press("Save", nit=NIT, name="Cementos Ceiba")
    issuer = Issuer.objects.get(nit=NIT, kind="company")
    before = stored(issuer)

    staff.click("Edit").press("Save", assets="1,250,000.75", email="ri@ceiba.example", pension_money=True)
    changes = {"assets": D("1250000.75"), "email": "ri@ceiba.example", "pension_money": True}
    assert stored(issuer) == before | changes

    staff.click("Edit").press("Save", assets="")
    assert stored(issuer) == before | changes | {"assets": None}


@pytest.mark.article("CU 1.1.1", "CU 1.1.3")
@pytest.mark.example("security-apply", "request:listing")
@pytest.mark.parametrize(
    ("terms", "body"),
    [
        ({"kind": "share", "shares_outstanding": 10**8, "liquidity": "low"}, "The board"),
        (BOND, "The fixed-income listing committee"),
    ],
)
def test_a_security_is_listed_once_its_checklist_is_in(world, staff, issuer, terms, body):
    staff.open(issuer).click("Application for listing")
    staff.press("Send the request", mnemonic="nueva", coordinator="Eva Sanz", **terms)
    assert f"Decided by {body}" in staff.sees
    request = latest_request()
    assert [issuer.name in text for text in forms_to_sign(staff, request)] == [True] * 3  # annexes 1, 19 and 20

    staff.meet_checklist(request)
    User(world.legal).approve(request)

    listed = stored(Security.objects.get(mnemonic="NUEVA"))
    assert listed.items() >= (terms | {"issuer_id": issuer.pk, "listed_on": TODAY}).items()


@pytest.mark.example("security-edit", "request:security-register")
def test_editing_a_traded_bond_changes_only_what_was_typed(world, staff):
    bond = world.security("BONO", **BOND, amortisations="2027-01-09=40", minimum=D(1_000_000))
    world.paper_trade(bond)
    before = stored(bond)

    staff.open(bond).click("Edit").asks("Save", multiple="1,000", minimum="")

    assert stored(bond) == before | {"multiple": 1000, "minimum": None}


@pytest.mark.example("security-edit")
def test_figures_shown_in_spanish_are_read_back_as_they_were(world, staff):
    bond = world.security("BONO", **BOND, minimum=D(1000), redemption=D("100.125"))
    staff.open(bond).click("Edit").press("Español")

    before = stored(bond)
    staff.press("Guardar")
    assert stored(bond) == before
    assert not Request.objects.exists()


@pytest.mark.example("security-halt", "request:halt", "halt-lift", "request:listing-lifting")
def test_a_listing_is_suspended_until_that_is_lifted(world, staff, share):
    staff.open(share).click("Suspend or cancel").press("Send the request", kind="suspension", reason="Sin informes")
    User(world.legal).approve(latest_request())
    with refused("not-listed"):
        world.trade(traded_at=NOON)

    with at("2026-07-10 09:00"):
        staff.open(share).click("Lift").asks("Save", reason="Ya informó")

    assert list(Halt.objects.values_list("starts_at", "ends_at")) == [(NOON, bogota("2026-07-10 09:00"))]


@pytest.mark.example("security-halt", "request:halt")
def test_a_listing_is_cancelled_for_good(world, staff, share):
    staff.open(share).click("Suspend or cancel").press("Send the request", kind="cancellation", reason="Liquidada")
    legal = User(world.legal).approve(latest_request())

    assert "State Listing cancelled" in legal.sees
    assert "Lift" not in legal.sees


@pytest.mark.article("CU 1.3.1")
@pytest.mark.example("security-liquidity", "request:liquidity")
def test_a_liquidity_contract_is_put_on_record(world, staff, share):
    staff.open(share).click("Liquidity contract")
    staff.press("Send the request", member="017", signed_on=TODAY, ends_on=date(2027, 7, 9))
    (letter,) = forms_to_sign(staff, latest_request())
    assert "Firm 017" in letter

    staff.meet_checklist(latest_request())
    User(world.legal).approve(latest_request())

    contracts = LiquidityContract.objects.values_list("security", "member__code", "signed_on", "ends_on")
    assert list(contracts) == [(share.pk, "017", TODAY, date(2027, 7, 9))]


@pytest.mark.example("security-classify", "request:classification")
def test_a_share_is_classified_and_a_rating_leaves_its_class_alone(staff, share):
    staff.open(share).click("Liquidity class or rating").asks("Save", since=date(2026, 7, 1), liquidity="high")
    staff.click("Liquidity class or rating").asks("Save", since=TODAY, rating="aa+", agency="Calificadora")

    assert stored(share)["liquidity"] == "high"
    assert list(share.classifications.values_list("liquidity", "rating")) == [("", "AA+"), ("high", "")]


@pytest.mark.article("CU 3.2.5")
@pytest.mark.example("security-incident", "incident-lift")
def test_a_lost_certificate_is_published_until_it_is_found(world, staff, share):
    staff.open(share).click("Report a certificate").press("Save", kind="lost", serial="a-1007", reason="Denuncia 12")
    assert "A-1007" in User(world.clerks["017"]).open(share).sees

    staff.open("securities").click("Lost and seized certificates").click("Lift").asks("Save", reason="Apareció")
    assert Incident.objects.get().lifted_because == "Apareció"
    assert "A-1007" not in staff.open(share).sees


@pytest.mark.article("CU 1.2.1")
@pytest.mark.example("issuer-event")
def test_material_events_are_published_with_or_without_a_document(world, staff, issuer):
    staff.open(issuer).click("Publish a material event").press("Save", text="Nuevo pozo", known_on=date(2026, 7, 8))
    staff.click("Publish a material event").press("Save", text="Huelga", known_on=date(2026, 7, 7), file=blank_page())

    # Each had one open day.
    assert dict(MaterialEvent.objects.values_list("text", "late")) == {"Nuevo pozo": False, "Huelga": True}
    reader = User(world.clerks["017"]).open("material-events").click("documento.pdf")
    assert reader.page.response["Content-Type"] == "application/pdf"


@pytest.mark.article("CU 1.2.1")
@pytest.mark.example("issuer-occasion")
def test_a_shareholders_meeting_fills_the_issuers_calendar(staff, issuer):
    staff.open(issuer).click("Record a date").press("Save", kind="meeting", day=date(2026, 8, 14))

    assert {duty.kind: duty.due for duty in still_open(issuer)} == {
        "filing-proposal": date(2026, 7, 23),  # 15 open days before; August 7 is a holiday
        "filing-decision": date(2026, 8, 18),  # the next open day; the 17th is a holiday
        "filing-update": date(2026, 9, 7),  # 15 open days after, as are the next two
        "filing-minutes": date(2026, 9, 7),
        "filing-existence": date(2026, 9, 7),
    }


@pytest.mark.article("CU 1.2.1")
@pytest.mark.example("issuer-occasion")
@pytest.mark.parametrize(
    ("issuer_kind", "occasion", "due"),
    [("territory", "report", date(2026, 7, 19)), ("multilateral", "accounts", date(2026, 8, 8))],  # 10 and 30 days
)
def test_a_public_bodys_report_or_accounts_fall_due(staff, issuer, issuer_kind, occasion, due):
    Issuer.objects.update(kind=issuer_kind)

    staff.open(issuer).click("Record a date").press("Save", kind=occasion, day=TODAY)

    assert [duty.due for duty in still_open(issuer)] == [due]


@pytest.mark.article("MEC 2.5.2.2.7")
@pytest.mark.example("issuer-distress", "distress-lift")
@pytest.mark.parametrize(
    ("kind", "annulled_at"),
    [("taken-over", NOON), ("impaired", None)],
)
def test_distress_annuls_term_trades_for_good_unless_it_is_impaired_equity(world, staff, issuer, kind, annulled_at):
    world.trade(kind="term", settlement_date=date(2026, 8, 10))

    staff.open(issuer).click("Record distress")
    send = staff.asks if annulled_at else staff.press
    send("Save", kind=kind, reason="Resolución 9")
    staff.click("Lift").asks("Save", reason="Superada")

    assert Trade.objects.get().annulled_at == annulled_at
    assert Distress.objects.get().is_over


@pytest.mark.example("api:issuers", "api:securities")
def test_a_program_adds_an_issuer_and_its_bond(world):
    program = Program(world.staff)

    program.post("api:issuers", entries=[{"nit": NIT, "name": "Banco Ceiba", "kind": "bank", "assets": "1000.50"}])
    program.post("api:securities", entries=[{"mnemonic": "ceiba28", "issuer_nit": NIT, **BOND}])

    bond = Security.objects.get(mnemonic="CEIBA28")
    assert stored(bond).items() >= BOND.items()
    assert bond.issuer.assets == D("1000.50")
