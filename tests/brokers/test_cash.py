import pytest

from brokers.cash.services import end_exemption, exempt_client, void_cash
from exchange.members.models import Member
from exchange.membership.officials import register_official
from exchange.workflow.duties import queue_of
from tests.world import ANA, BETO, FONDO, at, bogota, client_of, pdf_text, refused, report, signed_in

pytestmark = pytest.mark.article("CU 2.2.3.4")


def official(world, role, firm="003"):
    person = {"name": "Eva", "document_type": "CC", "document_number": "5001"}
    return register_official(by=world.staff.actor, member=Member.objects.get(code=firm), role=role, **person)


def month(world):
    rows = report("cash", by=world.officer.actor)
    return [(row["kind"], row["document_number"], row["numbers"], row["received"], row["paid"]) for row in rows]


def test_from_ten_million_a_transaction_needs_its_signed_form(world):
    assert [world.cash(ANA, amount).control for amount in ("9999999.99", 10_000_000)] == ["none", "single"]
    assert [duty.label for duty in queue_of(world.clerks["003"].actor)] == ["2 · Ana Muñoz"]
    with refused("form-needed", field="orderer_address"):
        world.cash(ANA, 10_000_000, orderer="Un Mensajero", orderer_number="77001")


def test_a_months_cash_accumulates_to_fifty_million(world):
    world.cash(ANA, 9_000_000, at=bogota("2026-06-30 23:30"))
    controls = [world.cash(ANA, amount).control for amount in [9_000_000] * 5 + [4_999_999]]
    last = world.cash(ANA, 1, flow="out")  # 5 × 9,000,000 + 4,999,999 + 1 = 50,000,000
    assert (set(controls), last.control) == ({"none"}, "accumulated")
    world.cash(BETO, 60_000_000)
    assert month(world) == [("accumulated", ANA, "2 3 4 5 6 7 8", 49_999_999, 1), ("single", BETO, "9", 60_000_000, 0)]
    text = pdf_text(signed_in(world.clerks["003"]).get(f"/cash/{last.pk}/pdf/").content)
    assert "Anexo 2" in text
    assert text.count("9.000.000,00") == 5


def test_an_exempt_client_is_kept_in_the_register_without_forms(world):
    officer = world.officer.actor
    fondo = client_of(FONDO)
    for wrong in (official(world, "auditor"), official(world, "legal", "017")):
        with refused("not-representative"):
            exempt_client(by=officer, client=fondo, authorised_by=wrong, reason="A shop")
    exemption = exempt_client(by=officer, client=fondo, authorised_by=official(world, "legal"), reason="A shop")
    world.cash(FONDO, 70_000_000, place="")
    with at("2026-07-10 09:00"):
        end_exemption(by=officer, exemption=exemption, reason="It closed")
        world.cash(FONDO, 10_000_000)
    assert month(world) == [("single", FONDO, "2", 10_000_000, 0), ("exempt", FONDO, "1", 70_000_000, 0)]


def test_only_an_officer_voids_a_transaction_and_its_number_stays_taken(world):
    cash = world.cash(ANA, 20_000_000)
    with refused("no-faculty"):
        void_cash(by=world.clerks["003"].actor, cash=cash, reason="Typo")
    void_cash(by=world.officer.actor, cash=cash, reason="Typo")
    assert month(world) == []
    assert list(queue_of(world.officer.actor)) == []
    assert world.cash(ANA, 1).number == 2
