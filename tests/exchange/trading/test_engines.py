"""The engines alone, on random commands."""

import json
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from datetime import timedelta
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange.trading import engines
from exchange.trading.engines import primary
from exchange.trading.engines.book import Command, MemoryDesk, Order, Refused
from tests.world import NOON, D


def commands(mechanism, seed):
    random = Random(seed)
    now = NOON
    lots = []
    for pk in range(1, 120):
        now += timedelta(seconds=random.randint(0, 12))
        yield Command("tick", now, step=D(1))
        side = random.choice(["buy", "sell"])
        size = D(random.randint(1, 10) * 10)
        order = Order(
            pk,
            random.randint(1, 4),
            side,
            D(random.randint(95, 105)),
            size,
            visible=random.choice([None, size / 10 * 3]),
        )
        if mechanism == "continuous":
            order.instruction = random.choice(["leave"] * 4 + ["cancel", "all"])
        if mechanism == "serial" and side == "buy":
            order.twin = random.choice(lots[-3:] or [pk])
            order.left = D(30)
            order.level = order.level + 4
        lots += [pk] * (side == "sell")
        yield Command("enter", now, [order], seconds=20, step=D(mechanism == "serial"))
        if random.random() < 0.15:
            yield Command("withdraw", now, target=random.randint(1, pk))


@pytest.mark.parametrize("mechanism", ["continuous", "serial", "shares"])
@pytest.mark.parametrize("seed", range(25))
def test_quantity_is_conserved_no_quote_is_worsened_and_the_log_replays(mechanism, seed):
    desk = MemoryDesk()
    log = []
    orders = {}
    fills = []
    for command in commands(mechanism, seed):
        line = json.dumps(command.as_data(), default=str)
        before = deepcopy(desk.live())
        try:
            fills += engines.apply(mechanism, desk, command)
        except Refused:
            assert desk.live() == before
            continue
        log.append(line)
        orders |= {each.id: (each, D(json.loads(line)["orders"][0]["left"])) for each in command.orders}
    done = Counter()
    for fill in fills:
        assert orders[fill.sell][0].level <= fill.level <= orders[fill.buy][0].level
        done.update({fill.buy: fill.quantity, fill.sell: fill.quantity})
    for pk, (order, quantity) in orders.items():
        running = sum(each.left for each in desk.live() if each.lot == each.id and each.twin == pk)
        assert order.lot not in (None, pk) or done[pk] + order.left + running == quantity
    assert fills
    assert engines.replay(mechanism, (Command.of(json.loads(each)) for each in log)) == fills


@pytest.mark.article("MEC 2.2.3.2.5")
@pytest.mark.parametrize("seed", range(25))
def test_no_offer_is_passed_over_for_a_worse_or_later_one(seed):
    desk = MemoryDesk()
    for command in commands("continuous", seed):
        before = {each.id: deepcopy(each) for each in desk.live()}
        with suppress(Refused):
            fills = engines.apply("continuous", desk, command)
            taken = {sum(each[:2]) - command.orders[0].id: each.quantity for each in fills}
            for maker in map(before.get, taken):
                for other in (e for e in before.values() if e.side == maker.side and e.firm != command.orders[0].firm):
                    if other.rank < maker.rank:
                        assert taken[other.id] == other.left
                    elif other.rank == maker.rank and other.id < maker.id:
                        assert taken[other.id] >= min(other.left, other.visible or other.left)


@pytest.mark.article("MEC 2.2.4.2.9")
@given(st.integers(1, 500), st.lists(st.tuples(st.integers(0, 9), st.integers(1, 300)), max_size=8))
def test_a_primary_award_is_in_tenths_and_leaves_nothing_that_would_fit(quantity, drawn):
    replies = [primary.Reply(pk, D(level), D(size)) for pk, (level, size) in enumerate(drawn)]
    awarded = primary.award(D(quantity), D(4), replies, {})
    left = quantity - sum(awarded.values())
    assert left >= 0
    for each in replies:
        got = awarded.get(each.id, 0)
        assert got % (each.quantity / 10) == 0
        assert (
            got == 0 if each.level < 4 else got == each.quantity or (got < each.quantity and left < each.quantity / 10)
        )
