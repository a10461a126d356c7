import threading
import types
from functools import partial

import pytest
from django.db import transaction

from brokers.orders.models import Order
from exchange.core import audit
from exchange.core.access import Faculty
from exchange.jobs.services import run_job
from exchange.keys.models import Token
from exchange.keys.services import hand_over, restore_key, suspend_key
from exchange.keys.tokens import revoke_token
from exchange.members.models import Operator
from exchange.trades.models import Trade
from rueda.api import gate
from rueda.api.feed import WATCHED
from rueda.api.resources import RESOURCES
from settlement.day.cycles import close_day, settle_day
from settlement.netting.models import Netting
from tests.rueda.api.conftest import Program
from tests.world import (
    ANA,
    CARLA,
    DUE,
    NOON,
    TODAY,
    D,
    at,
    broken_invariants,
    client_of,
    nothing_changes,
    pdf_text,
    race,
    refused,
    side_of,
    signed_in,
    tamper,
)


def fraction(trade, **terms):
    defaults = {
        "trade": trade.number,
        "side": "buy",
        "document_number": ANA,
        "quantity": "5000",
        "commission_percent": "0.33",
    }
    return defaults | terms


@pytest.mark.article("CU 3.5.1", "CU 3.6.2")
def test_a_day_is_done_by_api_from_order_to_settlement(world, program):
    staff = program(world.staff)
    buyer = program(world.clerks["003"])
    seller = program(world.clerks["017"])
    (ana,) = buyer.rows(f"clients/?document_number={ANA}")
    terms = {"mnemonic": "petroande", "quantity": "5000"}
    order = buyer.done("orders/", {"client": ana["id"], "direction": "buy", "commission_percent": "0.33", **terms})
    entry = {
        "reference": "A1",
        "traded_at": NOON.isoformat(),
        "buyer": "003",
        "seller": "017",
        "price": "2000",
        **terms,
    }
    (trade,) = staff.done("trades/", {"entries": [entry]})["results"]
    (side,) = buyer.done("complementations/", {"entries": [fraction(Trade.objects.get())]})["results"]
    seller.done(
        "complementations/", {"entries": [{"trade": "A1", "side": "sell", "account": "own", "quantity": "5000"}]}
    )
    assert (buyer.get(f"orders/{order['id']}/").json()["left"], trade["gross"]) == ("0.00", "10000000.00")
    (receipt,) = buyer.rows("receipts/")
    assert buyer.get(f"receipts/{receipt['id']}/pdf/").json()["code"] == "not-printed"
    buyer.done("printouts/", {"sides": [side["id"]]})
    # 10,000,000 + 33,000 of commission + 6,270 of VAT
    assert "10.039.270,00" in pdf_text(buyer.get(f"receipts/{receipt['id']}/pdf/").content)
    asked = buyer.done(f"sides/{side['id']}/amend/", {"kind": "reprint", "reason": "A paper jam"})
    assert staff.done(f"requests/{asked['id']}/accept/")["state"] == "approved"
    buyer.done("deliveries/mark/", {"trades": [trade["id"]]})
    staff.done("holdings/", {"entries": [{"member": "017", "asset": "PETROANDE", "quantity": "5000"}]})
    with at("2026-07-14 09:00"):
        run_job(staff.done("jobs/", {"kind": "settlement", "day": str(DUE)})["id"])
        balances = buyer.rows(f"net-balances/?day={DUE}")
        assert [balance["net"] for balance in balances] == ["-10005355.00"]  # 10,000,000 + 4,500 of fee + 855 of VAT
        paid = {"day": str(DUE), "amount": "10005355", "means": "transfer", "payer_nit": "992254257-5"}
        notice = buyer.done("payments/report/", paid)
        staff.done(f"requests/{notice['id']}/accept/")
    assert [(row["document_number"], row["balance"]) for row in buyer.rows("holdings/")] == [(ANA, "5000.00")]
    assert audit.history(Trade.objects.get())[0].who == world.staff.code
    assert broken_invariants() == []


def test_a_refusal_is_a_problem_with_every_row_at_fault_and_saves_nothing(world, program):
    clerk = program(world.clerks["003"])
    trades = [world.trade() for _ in range(3)]
    entries = [fraction(trades[0]), fraction(trades[1], quantity="4000"), fraction(trades[2], document_number=CARLA)]
    with nothing_changes():
        response = clerk.post("complementations/", {"entries": entries})
        assert clerk.done("complementations/", {"entries": entries[:1], "dry_run": True})["created"] == 1
    body = response.json()
    assert (response.status_code, response["Content-Type"]) == (422, "application/problem+json")
    assert (body["type"], body["article"]) == ("urn:rueda:problem:bad-sum", "CU 3.5.1")
    assert [(fault["row"], fault["code"]) for fault in body["faults"]] == [(2, "bad-sum"), (3, "unknown-client")]


@pytest.mark.parametrize("slip", [{"quantity": 5000.0}, {"quantity": "5e3"}, {"comission_percent": "1"}, {"side": "x"}])
def test_a_number_or_a_misspelt_field_is_refused_with_its_place(world, program, slip):
    good = fraction(world.trade())
    body = program(world.clerks["003"]).post("complementations/", {"entries": [good, good | slip]}).json()
    assert (body["status"], body["faults"][0]["row"], [body["faults"][0]["field"]]) == (400, 2, list(slip))


def an_order():
    return {
        "client": client_of(ANA).pk,
        "mnemonic": "PETROANDE",
        "direction": "buy",
        "quantity": "1",
        "commission_percent": "0",
    }


def test_a_write_is_done_once_for_its_key_even_at_the_same_instant(shared_world, program):
    clerks = [program(shared_world.clerks["003"]) for _ in range(3)]
    assert clerks[0].post("orders/", an_order() | {"quantity": "0"}, "k").status_code == 422
    answers = race(*(partial(clerk.post, "orders/", an_order(), "k") for clerk in clerks))
    assert ({answer.json()["number"] for answer in answers}, Order.objects.count()) == ({1}, 1)
    assert sum("Idempotent-Replayed" in answer for answer in answers) == 2
    assert clerks[0].post("orders/", an_order() | {"quantity": "2"}, "k").json()["code"] == "key-reused"
    without_key = clerks[0].browser.post("/api/v1/orders/", an_order(), "application/json")
    assert without_key.json()["code"] == "no-idempotency-key"


@pytest.mark.article("CU 3.1.10", "MEC 2.2.1.5")
def test_a_token_is_hashed_and_never_more_than_its_key(world, program):
    clerk = world.clerks["003"]
    with refused("no-faculty"):
        program(clerk, faculties=["compliance"])
    narrowed = program(clerk, faculties=["register"])
    reader = program(clerk, read_only=True)
    full = program(clerk)
    assert full.secret not in str(list(Token.objects.values()))
    assert [caller.get("clients/").status_code for caller in (narrowed, reader)] == [200, 200]
    assert [caller.post("orders/", an_order()).status_code for caller in (narrowed, reader, full)] == [403, 403, 200]
    Operator.objects.filter(pk=clerk.pk).update(faculties=["consult"])
    assert (full.get("clients/").status_code, signed_in(clerk).get("/api/v1/clients/").status_code) == (403, 401)


@pytest.mark.article("CU 3.1.10")
@pytest.mark.parametrize("end", ["revoked", "expired", "suspended and restored", "reset", "elsewhere"])
def test_a_token_ends(world, program, end):
    clerk = world.clerks["003"]
    keeper = world.key("003", Faculty.ADMINISTER).actor
    own = program(clerk)
    assert own.get("trades/").status_code == 200
    match end:
        case "revoked":
            revoke_token(by=keeper, token=Token.visible_to(keeper).get())
        case "expired":
            tamper("UPDATE keys_token SET expires_at = now() - interval '1 second'")
        case "suspended and restored":
            suspend_key(by=keeper, operator=clerk)
            restore_key(by=keeper, operator=clerk)
        case "reset":
            hand_over(by=keeper, operator=clerk)
        case "elsewhere":
            Operator.objects.update(allowed_addresses="192.0.2.0/24")
    assert own.get("trades/").json()["code"] == "no-token"


def test_an_operators_tokens_share_one_rate(world, program, monkeypatch):
    world.change_rule("keys.api-rate", TODAY, "2")
    first = program(world.clerks["003"])
    second = program(world.clerks["003"])
    other = program(world.clerks["017"])
    monkeypatch.setattr(gate, "time", types.SimpleNamespace(time=lambda: 645))
    answers = [caller.get("trades/") for caller in (first, second, first, other)]
    assert [answer.status_code for answer in answers] == [200, 200, 429, 200]
    assert answers[2]["Retry-After"] == "15"  # from second 645 to the next minute, at 660
    monkeypatch.setattr(gate, "time", types.SimpleNamespace(time=lambda: 660))
    assert first.get("trades/").status_code == 200


def test_pages_neither_skip_nor_repeat_while_trades_come_in(world, program):
    clerk = program(world.clerks["003"])
    ids = [world.trade().pk for _ in range(5)]
    world.trade(buyer="024")
    seen = []
    address = f"trades/?limit=2&trade_date_from={TODAY}"
    while address:
        page = clerk.get(address).json()
        seen += [trade["id"] for trade in page["results"]]
        address = page["next"]
        world.trade()
    assert (seen, clerk.rows("trades/?trade_date_to=2026-07-08")) == (ids[::-1], [])


def test_the_feed_gives_an_event_that_commits_after_a_later_one(shared_world, program):
    clerk = program(shared_world.clerks["003"])
    slow = shared_world.trade()
    quick = shared_world.trade()
    start = clerk.get("events/").json()["cursor"]
    written = threading.Event()
    read = threading.Event()

    def sides_since(cursor):
        page = clerk.get(f"events/?cursor={cursor}").json()
        side_ids = []
        for event in page["results"]:
            if event["resource"] == "sides":
                side_ids += event["ids"]
        return side_ids, page["cursor"]

    def slowly():
        with transaction.atomic():
            shared_world.complement(slow, "buy", ANA)
            written.set()
            read.wait(30)

    def quickly():
        written.wait(30)
        shared_world.complement(quick, "buy", ANA)
        shared_world.complement(quick, "sell", "own")
        try:
            return sides_since(start)
        finally:
            read.set()

    _nothing, (first, cursor) = race(slowly, quickly)
    later, _cursor = sides_since(cursor)
    assert (first, later) == ([side_of(quick, "buy").pk], [side_of(slow, "buy").pk])


def test_every_event_names_a_resource():
    watched = {(watch.resource, watch.model) for watch in WATCHED}
    assert watched - {(name, resource.model) for name, resource in RESOURCES.items()} == {("net-balances", Netting)}


@pytest.mark.parametrize("kind", ["complementation", "late-complementation"])
def test_a_complementation_cannot_be_asked_for_without_fractions(world, kind):
    side = side_of(world.liquidated() if kind == "complementation" else world.trade(), "buy")
    with at("2026-07-10 12:00"):
        answer = Program(world.clerks["003"]).post(f"sides/{side.pk}/amend/", {"kind": kind, "reason": "Olvido"})
    assert (answer.status_code, answer.json()["code"]) == (422, "no-fractions")


def test_a_balance_that_becomes_final_is_an_event(world):
    world.give("017", "PETROANDE", 5000)
    world.deal("017", "003")
    program = Program(world.clerks["003"])
    with at(f"{DUE} 17:30"):
        settle_day(DUE)
        world.pay_all()
        settle_day(DUE)
        cursor = program.get("events/?limit=1000").json()["cursor"]
        close_day(DUE)
        assert "net-balances" in [event["resource"] for event in program.rows(f"events/?cursor={cursor}")]


@pytest.mark.article("CU 2.2.3.4")
def test_cash_is_recorded_by_api_and_ten_million_needs_the_forms_details(world, program):
    clerk = program(world.clerks["003"])
    cash = {"client": clerk.rows(f"clients/?document_number={ANA}")[0]["id"], "flow": "in", "amount": "10000000"}
    assert clerk.post("cash/", cash).json()["code"] == "form-needed"
    assert program(world.clerks["017"]).post("cash/", cash).json()["code"] == "unknown"
    made = clerk.done("cash/", cash | {"place": "Cali", "orderer_address": "Calle 5", "orderer_phone": "555"})
    assert (made["number"], made["control"], made["amount"]) == (1, "single", "10000000.00")


def test_a_movement_by_api_gives_the_account_and_never_overdraws_it(world, program):
    staff = program(world.staff)
    pesos = {"member": "003", "asset": "COP"}
    staff.done("holdings/move/", pesos | {"kind": "deposit", "quantity": "1000.50"})
    assert staff.post("holdings/move/", pesos | {"kind": "withdrawal", "quantity": "1000.51"}).status_code == 422
    left = staff.done("holdings/move/", pesos | {"kind": "withdrawal", "quantity": "400"})
    assert (left["member"], D(left["balance"]), broken_invariants()) == ("003", D("600.50"), [])
