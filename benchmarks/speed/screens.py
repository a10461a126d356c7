"""The lists that are open all day, through the whole middleware and without the network."""

import logging
import statistics
from datetime import date
from typing import NamedTuple

from django.db import connection
from django.test import Client as Browser
from django.test.utils import CaptureQueriesContext

from benchmarks.speed.measuring import timed
from exchange.core import clock
from exchange.core.access import Actor
from exchange.keys.tokens import issue_token
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook
from rueda.simulator.market import Market


class PageCost(NamedTuple):
    seconds: float  # the median
    queries: int


def browser_of(actor: Actor) -> Browser:
    operator = Operator.objects.get(pk=actor.operator_id or 0)
    operator.password_is_temporary = False
    operator.password_set_at = clock.now()
    operator.save()
    token = issue_token(by=actor, name="Benchmark", days=1, faculties=actor.faculties)
    browser = Browser(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {token}"})
    browser.force_login(operator)
    return browser


def measure(market: Market, day: date) -> dict[str, PageCost]:
    logging.getLogger("rueda.requests").disabled = True
    clerk = browser_of(market.people.clerks[market.firms[0]])
    staff = browser_of(market.people.staff)
    number = f"{day:%Y%m%d}-00500"
    due = Rulebook().calendar.add(day, 2)
    pages = {
        "Blotter": (clerk, f"/blotter/?date={day}"),
        "Search": (staff, f"/search/?q={number}"),
        "Control room": (staff, f"/control/?date={due}"),
        "API trades": (clerk, f"/api/v1/trades/?trade_date={day}"),
        "API sides": (clerk, "/api/v1/sides/"),
        "API liquidations": (clerk, "/api/v1/liquidations/"),
    }
    measured = {}
    for name, (browser, address) in pages.items():
        if browser.get(address).status_code not in (200, 302):
            raise RuntimeError(f"{address} did not open.")
        with CaptureQueriesContext(connection) as queries:
            browser.get(address)
        query_count = len(queries)  # before the next request clears them
        seconds = statistics.median(timed(browser.get, address) for _run in range(11))
        measured[name] = PageCost(seconds, query_count)
    return measured
