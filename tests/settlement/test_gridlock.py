from itertools import combinations
from random import Random

import pytest

from settlement.delivery.gridlock import Gridlock


def tight_day(seed, trades, firms=4):
    """Amounts in centavos, up to fifty thousand million pesos."""
    random = Random(seed)
    stock = {(firm, asset): random.choice([0, 1, 1, 2]) * 10**11 for firm in range(firms) for asset in "AB"}
    stock |= {(firm, "cash"): random.randrange(3 * 10**11) for firm in range(firms)}
    values = []
    flows = []
    for _ in range(trades):
        buyer, seller = random.sample(range(firms), 2)
        asset = random.choice("AB")
        nominal = random.choice([1, 1, 2, 3, 4, 100]) * 5 * 10**10
        value = nominal * random.randrange(95_000, 105_000) // 100_000 + random.randrange(100)
        values.append(value)
        flows.append(
            {(buyer, asset): nominal, (seller, asset): -nominal, (buyer, "cash"): -value, (seller, "cash"): value}
        )
    return values, flows, stock


def fits(chosen, flows, stock):
    return all(held + sum(flows[trade].get(account, 0) for trade in chosen) >= 0 for account, held in stock.items())


def brute_force(values, flows, stock):
    best = 0
    for size in range(len(values) + 1):
        for chosen in combinations(range(len(values)), size):
            if fits(chosen, flows, stock):
                best = max(best, sum(values[trade] for trade in chosen))
    return best


@pytest.mark.parametrize("seed", range(40))
def test_the_optimiser_equals_brute_force(seed):
    values, flows, stock = tight_day(seed, 11)
    choice = Gridlock(values, flows, stock).solve(10)
    assert fits(choice.chosen, flows, stock)
    assert sum(values[trade] for trade in choice.chosen) == choice.value == brute_force(values, flows, stock)
    assert choice.value <= choice.bound <= choice.value + 100


def test_one_centavo_short_is_short_and_an_exact_fit_fits():
    flows = [{"cash": -(4 * 10**13)}, {"cash": -(6 * 10**13)}, {"cash": -(3 * 10**13)}]
    values = [-flow["cash"] for flow in flows]
    assert Gridlock(values, flows, {"cash": 10**14}).solve(10).chosen == {0, 1}
    assert Gridlock(values, flows, {"cash": 10**14 - 1}).solve(10).chosen == {1, 2}


def test_a_circle_settles_with_nothing_in_hand():
    flows = [{"a": -5, "b": 5}, {"b": -5, "c": 5}, {"c": -5, "a": 5}, {"a": -9, "c": 9}]
    assert Gridlock([1, 1, 1, 50], flows, dict.fromkeys("abc", 0)).solve(10).chosen == {0, 1, 2}


@pytest.mark.parametrize("seed", range(5))
def test_with_no_time_the_heuristic_leaves_nothing_that_would_fit(seed):
    values, flows, stock = tight_day(seed, 120, firms=8)
    choice = Gridlock(values, flows, stock).solve(0)
    assert choice.method == "heuristic"
    assert choice.bound == sum(values)
    assert fits(choice.chosen, flows, stock)
    assert not any(fits({*choice.chosen, trade}, flows, stock) for trade in set(range(120)) - choice.chosen)


def test_rounding_finds_whole_trades_where_dropping_them_one_by_one_leaves_little():
    """Forty circles settle with nothing in hand. One sale too many, worth more than any, hangs on each."""
    flows = [{(circle, firm): -5, (circle, (firm + 1) % 3): 5} for circle in range(40) for firm in range(3)]
    flows += [{(circle, 0): -7, (circle, 1): 7} for circle in range(40)]
    problem = Gridlock([5] * 120 + [7] * 40, flows, {(circle, firm): 0 for circle in range(40) for firm in range(3)})
    rounded, bound = problem._round(problem._solver(), deadline=float("inf"))
    assert rounded == list(range(120))
    assert bound == 600  # 40 circles × 3 trades × 5
