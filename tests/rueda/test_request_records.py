"""What each kind of request keeps of its before and after, and what an upgrade rebuilds of it from the audit."""

from datetime import date

import pytest
from django.db import transaction

from brokers.fx import requests as fx
from brokers.fx.services import complete_deal
from exchange.core.access import Faculty
from exchange.core.dry_runs import dry_run
from exchange.keys.requests import AdministratorKey, KeyCorrection
from exchange.listings.requests import Halting
from exchange.membership.requests import Leave
from exchange.rulebook.requests import propose_rule_value
from exchange.workflow import effects
from exchange.workflow.duties import still_open
from exchange.workflow.models import Request, StoredComparison
from exchange.workflow.services import accept_request, reject_request
from rueda.simulator.registers import meet
from settlement.amendments.services import ask_amendment
from settlement.delivery.models import Delivery
from settlement.delivery.requests import NewDate, ask_change
from settlement.futures.requests import ask_annulment
from settlement.guarantees.collateral import PledgeEntry, pledge
from settlement.guarantees.revaluation import revalue_day
from settlement.ledger.models import Entry
from settlement.payments.requests import ChequePayout
from tests.brokers.test_currencies import deal, enrol
from tests.settlement.clearing.house import equity
from tests.settlement.positions import HUNDRED, TERM, price
from tests.settlement.test_futures import future
from tests.world import ANA, BETO, DUE, TODAY, D, at, load_text, nothing_changes, refused, side_of, signed_in, tamper

WEDNESDAY = date(2026, 7, 15)
FRIDAY = date(2026, 7, 17)
BUYER = "Buy · 003 Firm 003"
SELLER = "Sell · 017 Firm 017"


def seen(request, operator):
    request.refresh_from_db()
    return effects.effect_of(request, operator.actor).comparison


def changed(request, operator):
    return {(row.section, row.label): (row.before, row.after) for row in seen(request, operator).changed}


def currency_trade(world):
    """Ana buys US$1,000 at 4,000 and pays 4,010. Carla sells them, and receives 3,995."""
    enrol(world, "003")
    enrol(world, "017")
    made = deal(world, buy_holder="Ana Muñoz", buy_price=D(4010))
    complete_deal(by=world.clerks["017"].actor, deal=made, holder="Carla Peña", price=D(3995), numeral="1840")
    return made


def ask_about(world, made, kind=fx.Correction, **terms):
    return fx.ask_about(by=world.clerks["003"].actor, kind=kind, deal=made, reason="Error", signed_by="Rosa", **terms)


def consented(world, request, firm="017"):
    return accept_request(by=world.clerks[firm].actor, request=request)


def corrected(world, made, **terms):
    return world.approve(consented(world, ask_about(world, made, **terms)))


def propose_vat(world, value, since=WEDNESDAY):
    return propose_rule_value(by=world.staff.actor, key="tax.vat", since=since, value=value, article="Ley 1")


def ask_to_move(world, trade, day, firm="003"):
    return ask_change(by=world.clerks[firm].actor, kind=NewDate, delivery=Delivery.objects.get(trade=trade), day=day)


def repurchase_of_a_repo(world):
    """Firm 003 lends 100,000,000 at 12% for 32 days, on paper."""
    load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-09,0,9999,0,0")
    terms = {"kind": "repo", "amount": 100_000_000, "repo_rate": 12, "return_date": date(2026, 8, 10), "price": None}
    repo = world.deal("017", "003", mnemonic=world.tes().mnemonic, quantity=200_000_000, **terms)
    return repo.repurchase


@pytest.mark.article("CU 3.18.2")
def test_a_currency_correction_keeps_its_old_figures_through_a_later_one(world):
    made = currency_trade(world)
    first = corrected(world, made, rate=D(4100))
    facts = first.rules.facts(first)
    corrected(world, made, dollars=D(2000), rate=D(4200))

    assert seen(first, world.staff).headline == (
        f"Corrects currency trade {made}, of US$1,000 at 4,000.00: the buyer at 003 Firm 003 pays $100,000.00 more; "
        "the seller at 017 Firm 017 receives $100,000.00 more."
    )
    assert changed(first, world.staff) == {
        ("Trade", "Exchange rate"): ("4,000", "4,100"),
        ("Trade", "Pesos"): ("4,000,000.00", "4,100,000.00"),
        (BUYER, "Price with commission"): ("4,010", "4,110"),
        (BUYER, "Total"): ("4,010,000.00", "4,110,000.00"),
        (SELLER, "Price with commission"): ("3,995", "4,095"),
        (SELLER, "Total"): ("3,995,000.00", "4,095,000.00"),
    }
    assert first.rules.facts(first) == facts


@pytest.mark.article("CU 3.18.2")
@pytest.mark.parametrize("kind", [fx.Correction, fx.Annulment])
def test_the_firm_that_consents_to_a_currency_request_learns_nothing_of_the_askers_client(world, kind):
    request = ask_about(world, currency_trade(world), kind, dollars=D(2000))
    seller = signed_in(world.clerks["017"])

    before_consent = seller.get(request.get_absolute_url()).text
    world.approve(consented(world, request))
    after_approval = seller.get(request.get_absolute_url()).text

    for page in (before_consent, after_approval):
        assert "Carla Peña" in page
        assert "3,995,000.00" in page
        assert "Ana Muñoz" not in page
        assert "4,010" not in page


@pytest.mark.article("MEC 2.3.1.1")
def test_a_future_is_annulled_by_a_legal_representative_from_the_queue_and_only_once(world):
    position = future(10)
    request = ask_annulment(by=world.staff.actor, position=position, reason="Precio errado")
    duplicate = ask_annulment(by=world.staff.actor, position=position, reason="Otra vez")
    queue = signed_in(world.legal).get("/admin/amendments/amendment/").text
    assert position.future.number in queue
    assert "200,000,000.00" in queue  # 10 × 5,000 × 4,000

    colleague = world.key(None, Faculty.OPERATIONS)
    with refused("no-faculty"):
        accept_request(by=colleague.actor, request=request)
    world.approve(request)

    assert changed(request, world.staff)["Contract", "Gross"] == ("200,000,000.00", "0.00")
    with refused("not-open"):
        accept_request(by=world.legal.actor, request=duplicate)


def test_a_change_to_a_rule_keeps_the_value_that_it_replaced_and_says_when_it_ends(world):
    world.approve(propose_vat(world, "25", since=FRIDAY))
    request = world.approve(propose_vat(world, "21"))
    world.approve(propose_vat(world, "16", since=TODAY))

    comparison = seen(request, world.staff)
    assert comparison.headline == "Changes “VAT, percent” from 19% to 21%, starting on 2026-07-15."
    assert changed(request, world.staff)["", "Value"] == ("19%", "21%")
    assert ("In force until", "2026-07-16") in [(row.label, row.after) for row in comparison.unchanged]


@pytest.mark.article("CU 3.6.11")
def test_a_postponement_shows_each_firm_its_own_balances_and_keeps_them(world):
    trade = world.liquidated()
    first = ask_to_move(world, trade, WEDNESDAY)
    with nothing_changes():
        preview = changed(first, world.clerks["017"])
    consented(world, first)
    consented(world, ask_to_move(world, trade, FRIDAY))

    # 10,000,000, less the exchange's fee of 4,500 and its VAT of 855
    assert changed(first, world.clerks["017"]) == preview
    assert preview == {
        ("Delivery", "Due"): ("2026-07-14", "2026-07-15"),
        ("Net balance of 2026-07-14", "017 Firm 017"): ("9,994,645.00", "0.00"),
        ("Net balance of 2026-07-15", "017 Firm 017"): ("0.00", "9,994,645.00"),
    }
    page = signed_in(world.clerks["017"]).get(first.get_absolute_url()).text
    assert "12,500.00" in page  # Carla's commission, of 0.125%
    assert "33,000.00" not in page  # Ana's, of 0.33%
    assert "Ana" not in page


@pytest.mark.article("CU 3.14.16")
def test_an_earlier_repurchase_says_what_it_saves_and_keeps_both_receipts_numbers(world):
    repurchase = repurchase_of_a_repo(world)
    old_receipt = repurchase.liquidations.get(direction="buy").receipt
    request = ask_to_move(world, repurchase, FRIDAY, firm="017")
    assert changed(request, world.clerks["017"])["Buy · 017 Firm 017", "Receipts"][1] == "A new one"

    consented(world, request, firm="003")

    rows = changed(request, world.clerks["017"])
    # 100,000,000 × (1 + 12% × 32 ÷ 360), and then with 8 days
    assert rows["Trade", "Gross"] == ("101,066,666.67", "100,266,666.67")
    assert "the buyer at 017 Firm 017 pays $800,000.00 less." in seen(request, world.clerks["017"]).headline
    new_receipt = repurchase.liquidations.get(direction="buy", superseded=None).receipt
    assert rows["Buy · 017 Firm 017", "Receipts"] == (old_receipt.control_number, new_receipt.control_number)


def test_a_preview_leaves_no_gap_in_the_journal(world):
    world.give("003", "PETROANDE", 100)
    with dry_run():
        world.give("003", "PETROANDE", 20)
        world.give("017", "PETROANDE", 30)
    world.give("003", "PETROANDE", 5)

    first, second = Entry.objects.order_by("id").values_list("id", flat=True)
    assert second == first + 1


def replace_a_client(world):
    """Beto takes over Ana's term purchase, and she gets her pledged shares back."""
    world.security("PETROANDE", kind="share", liquidity="high")
    price(2000)
    equity("003", HUNDRED)
    world.contract(ANA)
    world.contract(BETO)
    world.give("003", "PETROANDE", 500, ANA)
    trade = world.deal("017", "003", buys=ANA, **TERM)
    revalue_day(TODAY)
    clerk = world.clerks["003"].actor
    entry = PledgeEntry(trade=trade.number, side="buy", asset="PETROANDE", quantity=D(500), owner=ANA)
    pledge(by=clerk, entries=[entry])
    request = ask_amendment(
        by=clerk,
        kind="replacement",
        side=side_of(trade, "buy"),
        reason="Did not pay",
        entries=world.fractions(trade, "buy", BETO),
        signed_by="Rosa",
        return_pledges=True,
    )
    return world.approve(request)


def on_record():
    """Each request's headline, amount and rows. The audit keeps neither net balances nor accounts abroad."""
    records = {}
    for request in Request.objects.filter(state=Request.State.APPROVED):
        stored = StoredComparison.latest_of(request).get()
        rows = [
            row
            for row in stored.comparison.rows
            if not (row.section.startswith("Net balance") and row.label[0].isdigit()) and "abroad" not in row.label
        ]
        records[request.kind, request.pk] = (stored.comparison.headline, stored.amount, rows)
    return records


def test_an_upgrade_rebuilds_what_would_have_been_stored(shared_world):
    world = shared_world
    made = currency_trade(world)
    corrected(world, made, rate=D(4100))
    party = made.parties.get(direction="buy")
    world.approve(
        fx.ask_about_party(by=world.clerks["003"].actor, party=party, reason="Otra", signed_by="R", holder="Eva")
    )
    rejected = reject_request(by=world.clerks["017"].actor, request=ask_about(world, made, rate=D(4300)), note="No")
    corrected(world, made, dollars=D(2000))
    corrected(world, made, kind=fx.Annulment)
    for vat in ("21", "20"):
        world.approve(propose_vat(world, vat))
    trade = world.liquidated()
    for day in (WEDNESDAY, FRIDAY):
        consented(world, ask_to_move(world, trade, day))
    consented(world, ask_to_move(world, repurchase_of_a_repo(world), FRIDAY, firm="017"), firm="003")
    person = {"document_type": "CC", "document_number": "7001"}
    world.approve(world.ask(AdministratorKey, "024", name="Adela", **person))
    renaming = world.ask(KeyCorrection, "024", by=world.legal, code="1024001", before="Adela", name="Ada", **person)
    meet(world.staff.actor, list(still_open(renaming)))
    accept_request(by=world.staff.actor, request=renaming)
    world.verified()
    replacement = replace_a_client(world)
    world.ask(ChequePayout, by=world.clerks["017"], day=DUE)
    world.approve(world.ask(Halting, mnemonic="PETROANDE", kind="suspension"))
    world.approve(world.ask(Leave, "024", kind="inactivity"))
    stored = on_record()
    with transaction.atomic():  # as a script might
        entangled = world.approve(propose_vat(world, "18"))
    tamper("DELETE FROM workflow_storedcomparison")

    with at("2026-09-01 12:00"):
        effects.rebuild_comparisons()

    rebuilt = on_record()
    assert rebuilt.pop(("rule-change", entangled.pk)) == ("Change to a dated rule: VAT, percent.", None, [])
    assert rebuilt == stored
    assert changed(replacement, world.staff)["Guarantees", "PETROANDE"] == ("500", "—")
    assert all(rows for _headline, _amount, rows in stored.values())
    assert seen(rejected, world.staff).headline == f"Corrects currency trade {made}, of US$1,000 at 4,100.00."
    assert "do not give its figures" in effects.effect_of(rejected, world.staff.actor).source
