from tests.market.playing import Tally, play

SEEDS = (13, 11, *range(1, 11))  # the first two cover every event; the rest serve if the product changes their course
RULES = 14
EVENTS = {
    *(f"settled {route}" for route in ("gross", "netted", "cleared")),
    *(f"settled {kind}" for kind in ("spot", "term", "repo", "loan", "second leg")),
    "fondeo",
    "pledge",
    "move_price",
    "move",
    "failed",
    "terminated",
    "correct",
    "annul",
    "declare_dividend",
    "default",
    "charged debt",
    "declare_holiday",
    "lift_holiday",
}


def test_no_history_of_the_market_finds_a_fault():
    tally = Tally()
    for seed in SEEDS:
        finding = play(seed, tally, rules=RULES)
        assert finding is None, f"Seed {seed}: {finding}"
        missing = {event for event in EVENTS if not tally.counts[event]}
        if not missing:
            break
    assert missing == set()
    assert tally.refusals.total() < tally.counts["steps"] / 10
