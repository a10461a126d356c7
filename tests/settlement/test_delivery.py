from datetime import date

import pytest
from django.db import DatabaseError, transaction

from exchange.rulebook.book import Rulebook
from exchange.trades.services import register_trades
from exchange.workflow.duties import still_open
from exchange.workflow.services import accept_request, reject_request
from rueda.simulator.registers import meet
from settlement.day.cycles import settle_day
from settlement.delivery import requests
from settlement.delivery.models import Cycle, Delivery
from settlement.delivery.services import confirm_receipt, mark_deliveries
from settlement.ledger.models import Entry, Posting
from settlement.netting.services import net_day
from tests.world import (
    ANA,
    BETO,
    CARLA,
    DUE,
    TODAY,
    D,
    at,
    bogota,
    broken_invariants,
    held,
    liquidations,
    load_text,
    nothing_changes,
    pdf_text,
    race,
    refused,
    report,
    signed_in,
    states,
)

MORNING = "2026-07-14 09:00"
HUNDRED = 100_000_000
PAR = {"mnemonic": "TESA", "quantity": HUNDRED, "price": 100}


def mark(world, trade, firm="003"):
    return mark_deliveries(by=world.clerks[firm].actor, trade_ids=[trade.pk])


def ask(world, kind, trade, firm="003", **data):
    return requests.ask_change(by=world.clerks[firm].actor, kind=kind, delivery=trade.delivery, **data)


def agree(world, kind, trade, **data):
    request = accept_request(by=world.clerks["017"].actor, request=ask(world, kind, trade, **data))
    return accept_request(by=world.staff.actor, request=request) if kind.deciders else request


def bought(day, firm="003"):
    """What the firm pays for its purchases in the day's net balance, and its fees before VAT."""
    net_day(day=day)
    return [(row["bought"], row["fees"]) for row in report("net-balance", day, member=firm)]


@pytest.mark.article("CU 3.6.3", "MEC 2.4.3.4")
def test_at_deceval_securities_are_blocked_on_the_day_and_move_once_the_buyer_has_paid(world):
    world.give("017", "PETROANDE", 8000, CARLA)
    trade = world.deal("017", "003", sells=CARLA, buys=[(ANA, 2000), (BETO, 3000)])
    settle_day(TODAY)
    assert states(trade) == ["marked"]
    with at(MORNING):
        settle_day(DUE)
        assert [(row["available"], row["blocked"]) for row in report("holdings", DUE)] == [(3000, 5000)]
        world.pay("003", amount="10005354.99")  # a centavo short of 5,000 × 2,000 + a fee of 4,500 + 19% of VAT on it
        assert states(trade) == ["transit"]
        world.pay("003", amount="0.01")
    assert states(trade) == ["settled"]
    assert held() == {
        ("003", ANA, "PETROANDE"): 2000,
        ("003", BETO, "PETROANDE"): 3000,
        ("017", CARLA, "PETROANDE"): 3000,
    }


@pytest.mark.article("CU 3.6.3")
def test_a_chain_settles_and_its_middle_link_blocks_nothing(world):
    world.give("017", "PETROANDE", 5000)
    onward = world.deal("003", "024", price=2100)
    first = world.deal("017", "003")
    with at(MORNING):
        settle_day(DUE)
        assert [(row["member"], row["blocked"]) for row in report("holdings", DUE)] == [("017", 5000)]
        assert states(first, onward) == ["transit"] * 2  # 003 owes nothing, but only because 024 is to pay
        world.pay("024")
    assert states(first, onward) == ["settled"] * 2
    assert held() == {("024", None, "PETROANDE"): 5000}


@pytest.mark.article("CU 3.6.4")
def test_a_cross_settles_at_once(world):
    world.give("003", "PETROANDE", 5000, ANA)
    trade = world.deal("003", "003", sells=ANA, buys=BETO)
    with at(MORNING):
        settle_day(DUE)
    assert states(trade) == ["settled"]
    assert held() == {("003", BETO, "PETROANDE"): 5000}


@pytest.mark.article("CU 3.6.3")
def test_only_the_buyer_marks_after_complementing_and_for_good(world):
    trade = world.trade()
    with refused("not-complemented"):
        mark(world, trade)
    world.complement(trade, "buy", ANA)
    with refused("not-the-buyer"):
        mark(world, trade, "017")
    assert mark(world, trade).changed
    with nothing_changes():
        mark(world, trade)
    with pytest.raises(DatabaseError, match="Invalid transition"), transaction.atomic():
        Delivery.objects.update(state="pending")


@pytest.mark.article("CU 3.1.5")
@pytest.mark.parametrize(
    ("traded", "due", "cut_off"),
    [
        ("07-08 15:30", "07-09", "13:00"),
        ("07-09 12:00", "07-09", "13:00"),
        ("07-09 12:00:01", "07-09", "15:00"),
        ("07-09 14:00:01", "07-09", "16:30"),
        ("07-09 16:00", "07-09", "17:00"),
        ("06-30 11:00", "06-30", "12:30"),
    ],
)
def test_the_cut_off_follows_the_hour_of_the_trade(world, traded, due, cut_off):
    trade = world.paper_trade(
        world.tes(), traded_at=bogota(f"2026-{traded}"), settlement_date=date.fromisoformat(f"2026-{due}")
    )
    assert trade.delivery.cut_off(Rulebook()) == bogota(f"2026-{due} {cut_off}")


@pytest.mark.article("CU 3.1.5")
def test_a_mark_after_the_cut_off_is_refused(world):
    trade = world.liquidated()
    with at("2026-07-14 13:00:01"), refused("cut-off-passed"):
        mark(world, trade)


@pytest.mark.article("CU 3.6.3")
def test_a_rejection_names_its_cause_and_is_mended_and_sent_again(world):
    world.give("017", "PETROANDE", 5000)
    world.client("003", "5001", "Sin Cuenta", depository_account="")
    trade = world.deal("017", "003", buys="5001")
    with at(MORNING):
        settle_day(DUE)
        page = signed_in(world.clerks["017"]).get(f"/deliveries/{trade}/").text
        assert "A buying client has no account" in page
        assert "Sin Cuenta" not in page
        world.client("003", "5001", "Sin Cuenta", depository_account="77")
        settle_day(DUE)
        assert states(trade) == ["rejected"]
        mark(world, trade)
        settle_day(DUE)
    assert states(trade) == ["transit"]


@pytest.mark.article("CU 3.6.6", "CU 3.6.1")
def test_at_the_dcv_both_legs_move_or_neither_and_each_side_sees_only_its_own_shortfall(world):
    world.tes()
    world.give("017", "TESA", HUNDRED)
    world.give("003", "COP", "99999999.99")
    world.give("017", "TESA", 7_000_000, kind="pledge")
    trade = world.deal("017", "003", **PAR)
    before = held()
    settle_day(TODAY)
    assert states(trade) == ["marked"]
    assert held() == before
    buyers_page = signed_in(world.clerks["003"]).get("/deliveries/").text
    assert "lacks $ 0.01" in buyers_page
    assert "lacks 7,000,000" not in buyers_page
    sellers_page = signed_in(world.clerks["017"]).get("/deliveries/").text
    assert "lacks $ 0.01" not in sellers_page
    assert "lacks 7,000,000" in sellers_page
    assert "7,000,000" not in signed_in(world.clerks["003"]).get(f"/deliveries/{trade}/?tab=history").text
    world.give("003", "COP", "0.01")
    world.give("017", "TESA", 7_000_000, kind="unpledge")
    settle_day(TODAY)
    assert held() == {("003", None, "TESA"): HUNDRED, ("017", None, "COP"): HUNDRED}
    assert list(Cycle.objects.values_list("taken", "value", "bound")) == [(1, HUNDRED, HUNDRED), (0, 0, 0)]
    with nothing_changes():
        settle_day(TODAY)
    with refused("delivered"):
        world.complement(trade, "buy", ANA)


@pytest.mark.article("CU 3.6.6")
def test_the_cash_leg_carries_the_transfer_and_a_split_purchase_passes_through_the_firm(world):
    paper = world.bond(depository="DCV")
    world.give("017", paper.mnemonic, HUNDRED, CARLA)
    world.give("003", "COP", 2 * HUNDRED)
    world.deal(
        "017",
        "003",
        mnemonic=paper.mnemonic,
        quantity=HUNDRED,
        price=105,
        sells=CARLA,
        buys=[(ANA, 4 * 10**7), (BETO, 6 * 10**7)],
    )
    settle_day(TODAY)
    assert held()["017", None, "COP"] == 105_000_000 - 200_000  # 4% of the five points above par goes to the buyers
    through = Posting.objects.filter(account__member__code="003", account__client=None, account__security=paper)
    assert [posting.amount for posting in through] == [HUNDRED, -HUNDRED]


def test_cycles_at_once_settle_a_trade_once(shared_world):
    world = shared_world
    world.tes()
    world.give("017", "TESA", 3 * HUNDRED)
    world.give("003", "COP", 3 * HUNDRED)
    world.deal("017", "003", **PAR)
    cycles = [lambda: settle_day(TODAY)] * 3
    race(*cycles)
    assert Entry.objects.filter(kind="delivery").count() == 1
    assert broken_invariants() == []


@pytest.mark.article("CU 3.6.8", "MEC 2.4.3.4")
def test_a_special_settlement_needs_consent_and_both_confirmations_and_nets_only_its_fees(world):
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003")
    buyer = world.clerks["003"].actor
    seller = world.clerks["017"].actor
    reject_request(by=seller, request=ask(world, requests.Special, trade), note="No")
    assert bought(DUE) == [(10_000_000, 4500)]
    agree(world, requests.Special, trade)
    assert bought(DUE) == [(0, 4500)]
    with at(MORNING):
        confirm_receipt(by=buyer, delivery=trade.delivery)
        settle_day(DUE)
        with refused("no-transfer-number"):
            confirm_receipt(by=seller, delivery=trade.delivery)
        assert states(trade) == ["marked"]
        confirm_receipt(by=seller, delivery=trade.delivery, transfer_number="D-1")
    assert states(trade) == ["settled"]
    assert held() == {("003", None, "PETROANDE"): 5000}


@pytest.mark.article("CU 3.6.7")
def test_a_cross_at_the_dcv_settles_gross_or_by_its_transfer_number(world):
    world.tes()
    world.give("003", "TESA", 2 * HUNDRED, ANA)
    gross = world.deal("003", "003", sells=ANA, buys=BETO, **PAR)
    crossed = world.deal("003", "003", sells=ANA, buys=BETO, **PAR)
    assert ask(world, requests.Special, crossed).state == "approved"
    settle_day(TODAY)
    confirm_receipt(by=world.clerks["003"].actor, delivery=crossed.delivery, transfer_number="422")
    assert states(gross, crossed) == ["settled"] * 2
    assert held() == {("003", BETO, "TESA"): 2 * HUNDRED}


@pytest.mark.article("CU 3.8.1")
def test_paper_paid_in_dollars_abroad(world):
    load_text("rates", "date,series,value\n2026-07-09,TRM,4000")
    terms = {"mnemonic": world.bond(unit="USD", tax_exempt=True).mnemonic, "quantity": 200_000, "price": "101.5"}
    terms |= {"depository": "EUROCLEAR", "dollar_account": "Bank 123"}
    with refused("bad-settlement-date"):
        world.trade(settlement_date=TODAY, **terms)
    with refused("not-in-dollars"):
        world.trade(dollar_account="Bank 123")
    trade = world.deal("017", "003", **terms)
    friday = date(2026, 7, 10)
    assert "US$ 203,000.00" in signed_in(world.clerks["003"]).get(f"/deliveries/{trade}/").text
    with refused("already-special"):
        ask(world, requests.NewDepository, trade, depository="DCV")
    with at("2026-07-10 16:59"):
        for code in ("003", "017"):
            confirm_receipt(by=world.clerks[code].actor, delivery=trade.delivery, transfer_number="E-1")
    assert states(trade) == ["settled"]
    assert bought(friday) == [(0, 12_244)]  # 2,500 + 12 for each of 812 million, which is US$ 203,000 × 4,000
    assert held() == {}


@pytest.mark.article("CU 3.6.11", "RES 3.2.4.14")
def test_a_postponement_moves_the_trade_to_another_balance_and_old_statements_still_add_up(world):
    trade = world.deal("017", "003")
    old = net_day(day=DUE)
    with refused("bad-settlement-date", "to 2026-07-17"):
        ask(world, requests.NewDate, trade, day=date(2026, 7, 21))
    agree(world, requests.NewDate, trade, day=date(2026, 7, 17))
    assert bought(DUE) == []
    assert bought(date(2026, 7, 17)) == [(10_000_000, 4500)]
    assert old.liquidations().count() == 2
    agree(world, requests.NewDate, trade, day=TODAY)
    assert bought(date(2026, 7, 17)) == []
    assert bought(TODAY) == [(10_000_000, 4500)]
    assert broken_invariants() == []


@pytest.mark.article("CU 3.6.11", "MEC 2.5.1.2")
def test_paper_is_postponed_within_five_days_of_the_trade_and_consent_must_come_before_the_cut_off(world):
    world.tes()
    trade = world.deal("017", "003", **PAR)
    with refused("bad-settlement-date", "to 2026-07-17"):
        ask(world, requests.NewDate, trade, day=date(2026, 7, 21))
    by_telephone = requests.ask_change(
        by=world.staff.actor, kind=requests.NewDate, delivery=trade.delivery, side="sell", day=DUE
    )
    with at("2026-07-09 13:01"), refused("request-closed"):
        accept_request(by=world.clerks["003"].actor, request=by_telephone)


@pytest.mark.article("CU 3.6.12")
def test_a_change_of_depository_changes_the_route(world):
    world.tes()
    world.give("017", "TESA", HUNDRED, depository="DECEVAL")
    trade = world.deal("017", "003", **PAR)
    agree(world, requests.NewDepository, trade, depository="DECEVAL")
    settle_day(TODAY)
    assert states(trade) == ["transit"]
    assert bought(TODAY) == [(HUNDRED, 3700)]  # 2,500 + 12 for each of 100 million
    assert {row["depository"] for row in report("net-positions")} == {"DECEVAL"}


@pytest.mark.article("CU 3.6.12", "MEC 2.4.2.4")
def test_after_a_change_of_depository_the_trade_and_its_new_receipts_name_the_new_one(world):
    world.tes()
    world.client("003", "5001", "Dos Cuentas", depository_account="111222", dcv_account="333444")
    entry = world.entry(**PAR, depository="DCV")
    (trade,) = register_trades(by=world.staff.actor, entries=[entry]).created
    world.complement(trade, "sell", CARLA, depository_account="999")
    world.complement(trade, "buy", "5001")
    assert "333444" in pdf_text(world.printed(trade, "buy"))
    old = liquidations(trade, "buy")[0].receipt

    agree(world, requests.NewDepository, trade, depository="DECEVAL")

    receipt = pdf_text(world.printed(trade, "buy"))
    for said in ("Cumplimiento · Deceval", "111222", f"reemplaza al del número de control {old}"):
        assert said in receipt
    accounts = [(row["depository"], row["depository_account"]) for row in report("liquidations")]
    assert accounts == [("DECEVAL", "111222"), ("DECEVAL", "999")]
    assert "<dd>Deceval</dd>" in signed_in(world.clerks["003"]).get(trade.get_absolute_url()).text
    assert register_trades(by=world.staff.actor, entries=[entry]).unchanged == [trade]  # its file still loads
    assert broken_invariants() == []


@pytest.mark.article("CU 3.6.5", "CU 3.6.15")
def test_the_contingency_route_is_checked_against_the_trade_and_waits_for_the_dividend_letter(world):
    world.give("017", "PETROANDE", 5000)
    world.client("003", "5001", "Sin Cuenta", depository_account="")
    trade = world.deal("017", "003", buys="5001")
    told = {"isin": "COZ230206345", "reference": "C-9"}
    with at(MORNING):
        settle_day(DUE)
        with refused("differs", field="quantity"):
            ask(world, requests.Contingency, trade, quantity=D(500), **told)
        request = ask(world, requests.Contingency, trade, quantity=D(5000), dividend=D("12.5"), **told)
        accept_request(by=world.clerks["017"].actor, request=request)
        assert ("Dividends owed", "62,500.00") in request.rules.facts(request)  # 5,000 × 12.50
        with refused("checklist-open"):
            accept_request(by=world.staff.actor, request=request)
        meet(world.clerks["003"].actor, list(still_open(request)))
        accept_request(by=world.staff.actor, request=request)
        settle_day(DUE)
    assert states(trade) == ["transit"]
