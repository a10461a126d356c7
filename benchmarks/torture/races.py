"""Everyone at once on the same trades. Each may be refused; none may break anything."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import time
from functools import partial
from random import Random

from benchmarks.torture.day import DAY, Day, Step
from benchmarks.torture.faults import in_thread
from brokers.complementation.models import Side
from exchange.core import clock
from exchange.core.access import SYSTEM


def _together(random: Random, *actions: Callable[[], None]) -> None:
    with ThreadPoolExecutor(len(actions)) as pool:
        for done in [in_thread(pool, action) for action in random.sample(actions, len(actions))]:
            done.result()


def _contend(day: Day, side: Side, random: Random, job: str) -> None:
    trade = side.trade
    firm = side.member.code
    other = side.other.member.code
    post = partial(day.post, may_refuse=True)
    own = {"account": "own", "quantity": trade.quantity}
    named = {"document_number": random.choice(day.market.clients[firm]).document_number, "quantity": trade.quantity}

    def correct() -> None:
        body = {"kind": "complementation", "reason": "A race", "entries": [named]}
        if asked := post(firm, f"sides/{side.pk}/amend/", body):
            accept = f"requests/{asked['id']}/accept/"
            if asked["state"] == "consent":
                post(other, accept, {})
            post("staff", accept, {})

    _together(
        random,
        partial(post, firm, "complementations/", {"entries": [{"trade": trade.number, "side": side.direction, **own}]}),
        partial(post, other, "printouts/", {"sides": [side.other_id]}),
        correct,
        partial(day.run, "settlement", DAY),
        partial(day.run, job, DAY),
    )


def races(day: Day, random: Random) -> Iterator[Step]:
    sides = list(Side.objects.filter(trade__settlement_date=DAY).select_related("trade", "member", "other__member"))
    for hour, job in ((time(12, 20), "netting"), (time(18), "close")):
        clock.move_clock(by=SYSTEM, to=clock.at(DAY, hour))
        for side in random.sample(sides, 6):
            yield Step("race", partial(_contend, day, side, random, job))
