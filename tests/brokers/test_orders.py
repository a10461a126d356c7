from datetime import date

import pytest

from brokers.aml.cases import block_client
from brokers.clients.models import Party
from brokers.orders.matching import accept_proposals, propose
from brokers.orders.models import Execution, Order
from brokers.orders.services import cancel_order
from exchange.core.access import Faculty
from exchange.core.refusals import Refusal
from tests.world import (
    ANA,
    BETO,
    FONDO,
    D,
    at,
    bogota,
    broken_invariants,
    client_of,
    race,
    refused,
    report,
    side_of,
    signed_in,
)

pytestmark = pytest.mark.article("CU 2.2.4.4")


def proposed(world):
    """For each side that firm 003 is offered, its clients and their quantities."""
    sides = []
    for proposal in propose(world.clerks["003"].actor).values():
        sides.append([(order.client.document_number, part) for order, part in proposal.parts])
    return sides


def accept_all(world):
    clerk = world.clerks["003"].actor
    return accept_proposals(by=clerk, tokens=[proposal.token for proposal in propose(clerk).values()])


def left():
    return [order.left for order in Order.with_left(Order.objects.order_by("number"))]


def test_the_book_says_who_ordered_for_whom_who_took_it_and_who_executed_it(world):
    world.order(ANA, 5000, orderer="Pablo Ríos", orderer_number="1.990.000.077")
    world.complement(world.trade(), "buy", (ANA, None, "0.3"), officer="2003009")
    (row,) = report("orders")
    assert (row["number"], row["orderer_number"], row["beneficiary_number"], row["left"]) == (1, "1990000077", ANA, 0)
    assert (row["taken_by"], Execution.objects.get().executed_by) == (world.clerks["003"].code, "2003009")


def test_the_oldest_orders_are_proposed_first_and_accepted_in_one_step(world):
    world.order(ANA, 4000, received_at=bogota("2026-07-09 09:30"))
    world.order(BETO, 3000, commission_percent="0.5")
    world.order(FONDO, 9000, received_at=bogota("2026-07-09 09:45"))
    first = world.trade()
    world.trade(quantity=2500)
    assert proposed(world) == [[(BETO, 3000), (ANA, 2000)], [(ANA, 2000), (FONDO, 500)]]
    assert len(accept_all(world).created) == 2
    fractions = side_of(first, "buy").fractions.all()
    assert [fraction.commission_percent for fraction in fractions] == [D("0.5"), D("0.3")]
    assert left() == [0, 0, 8500]  # the fund's 9,000 − 500


@pytest.mark.parametrize(
    ("terms", "matches"),
    [
        ({"limit_price": 2000}, True),
        ({"limit_price": 1999}, False),
        ({"direction": "sell"}, False),
        ({"quantity": 4999}, False),
        ({"received_at": bogota("2026-07-09 10:06")}, False),
    ],
)
def test_an_order_matches_only_a_later_trade_within_its_terms(world, terms, matches):
    world.order(ANA, **{"quantity": 5000} | terms)
    world.trade()
    assert bool(proposed(world)) == matches


def test_an_order_lapses_and_a_cancelled_one_fills_only_what_was_traded_before(world):
    world.order(ANA, 5000)
    standing = world.order(BETO, 10_000, valid_until=date(2026, 7, 10))
    with at("2026-07-10 10:30"):
        world.trade()
        cancel_order(by=world.clerks["003"].actor, order=standing, reason="The client called")
    with at("2026-07-10 11:00"):
        world.trade(traded_at=bogota("2026-07-10 10:45"))
        assert proposed(world) == [[(BETO, 5000)]]


def test_a_sale_of_paper_is_never_split_and_a_sellers_yield_is_a_ceiling(world):
    paper = world.bond()
    for client, quantity, limit in ((ANA, 60_000_000, 9), (BETO, 10**8, "7.9"), (FONDO, 10**8, 8)):
        world.order(client, quantity, "sell", paper.mnemonic, limit_yield=limit)
    world.paper_trade(paper, buyer="017", seller="003", yield_rate=8)
    assert proposed(world) == [[(FONDO, 10**8)]]


def test_complementing_again_frees_the_order(world):
    world.order(ANA, 5000)
    trade = world.trade()
    accept_all(world)
    world.complement(trade, "buy", (ANA, 1000, "0.3"), (BETO, 4000, 1))
    assert left() == [4000]  # 5,000 − Ana's new 1,000


def test_a_proposal_that_has_changed_is_not_accepted(world):
    clerk = world.clerks["003"].actor
    world.order(ANA, 5000, received_at=bogota("2026-07-09 09:30"))
    world.trade()
    tokens = [proposal.token for proposal in propose(clerk).values()]
    world.order(BETO, 5000)
    with refused("stale"):
        accept_proposals(by=clerk, tokens=tokens)


def test_two_clerks_cannot_fill_one_order_twice(shared_world):
    world = shared_world
    world.order(ANA, 5000)
    world.trade()
    second = world.trade()
    clerk = world.clerks["003"].actor
    other = world.key("003", Faculty.COMPLEMENT).actor
    tokens = [proposal.token for proposal in propose(clerk).values()]
    _accepted, complemented = race(
        lambda: accept_proposals(by=other, tokens=tokens), lambda: world.complement(second, "buy", (ANA, None, "0.3"))
    )
    assert not isinstance(complemented, Refusal)
    assert (left(), broken_invariants()) == ([0], [])


def test_only_those_on_the_form_give_orders_and_in_the_way_that_it_says(world):
    nora = world.verified("1990000009", Party(role="orderer", name="Pablo", document_number="77001", written_only=True))
    with refused("not-authorised"):
        world.order(nora.document_number, 1, orderer="Otro", orderer_number="77002")
    with refused("written-only"):
        world.order(nora.document_number, 1, orderer="Pablo", orderer_number="77001")
    assert world.order(nora.document_number, 1, orderer="Pablo", orderer_number="77001", channel="written").number == 1


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"quantity": "1.5"}, "bad-figure"),
        ({"received_at": bogota("2026-07-08 09:00")}, "not-today"),
        ({"valid_until": date(2026, 7, 8)}, "past-day"),
        ({"limit_yield": 5}, "no-yield"),
        ({"beneficiary": "Sin documento"}, "half-a-person"),
    ],
)
def test_a_bad_order_is_refused(world, terms, code):
    with refused(code):
        world.order(ANA, **{"quantity": 1} | terms)


def test_a_form_sent_twice_takes_one_order(world):
    assert world.order(ANA, 1, key="k") == world.order(ANA, 1, key="k")


def test_a_blocked_clients_order_is_passed_over(world):
    world.order(ANA, 5000)
    world.order(BETO, 5000)
    world.trade()
    block_client(by=world.officer.actor, client=client_of(ANA), reason="x")
    assert proposed(world) == [[(BETO, 5000)]]


def test_the_blotter_offers_the_proposal(world):
    world.order(ANA, 5000)
    trade = world.trade()
    browser = signed_in(world.clerks["003"])
    token = f"{side_of(trade, 'buy').pk}:{Order.objects.get().pk}x5000"
    assert token in browser.get("/blotter/").text
    assert "is complemented" in browser.post("/orders/accept/", {"proposals": token}, follow=True).text
