"""One market day as its firms' own systems would play it: through the API, each write repeated until it is answered."""

import itertools
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from datetime import time as hour
from functools import partial
from http.client import HTTPException
from random import Random
from typing import Any, NamedTuple

from celery import current_app
from django.db import Error, connection
from kombu.exceptions import OperationalError

from benchmarks import rig
from benchmarks.torture.services import Services
from brokers.complementation.models import Side
from exchange.core import clock, db
from exchange.core.access import SYSTEM
from exchange.core.files import Query
from exchange.jobs.models import Job
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from rueda.api.endpoints import RESOURCES
from rueda.catalog import REPORTS
from rueda.simulator import settling
from rueda.simulator.market import Market
from settlement.delivery.models import Delivery
from settlement.netting.bookings import is_closed
from settlement.payments.positions import debts

DAY = date(2026, 7, 9)
TRADES = 24
FIRMS = 4
_REGISTERING = ("complementation_side", "delivery_delivery", "api_reply")
_COMPLEMENTING = ("complementation_side", "api_event", "api_reply")


class Step(NamedTuple):
    name: str
    play: Callable[[], None]
    tables: tuple[str, ...] = ()  # some that it writes, where a fault can catch it
    job: bool = False


class Day:
    def __init__(self, services: Services, market: Market, tokens: dict[str, str], seed: int) -> None:
        self.services = services
        self.market = market
        self.tokens = tokens
        self.seed = seed
        self.acknowledged: list[tuple[str, Any]] = []  # each resource, and a record that an answer showed

    def post(self, who: str, path: str, body: Any, *, may_refuse: bool = False) -> Any:
        key = uuid.uuid4().hex
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            with suppress(OSError, HTTPException, ValueError):
                status, answer = rig.call(self.services.port, self.tokens[who], path, body, key)
                if status == 200:
                    resource = {"complementations": "sides", "sides": "requests"}.get(name := path.split("/")[0], name)
                    self.acknowledged += [(resource, each) for each in answer.get("results", [answer])]
                    return answer
                if status == 422 and may_refuse:
                    return None
                if status != 503:
                    raise AssertionError(f"{path}: {status} {answer}")
            time.sleep(0.05)
        raise TimeoutError(path)

    def beat(self, task: str) -> None:
        self.services.supervise()
        with suppress(OperationalError, OSError):
            current_app.send_task(task, expires=5)

    def until_idle(self) -> None:
        """It plays the scheduler's part in finding lost jobs, faster than the scheduler would."""
        ticks = itertools.count(1)

        def idle() -> bool:
            if next(ticks) % 25 == 0:
                self.beat("exchange.jobs.tasks.requeue_lost")
            try:
                return not Job.objects.filter(state__in=("queued", "running")).exists()
            except Error:
                connection.close()
                return False

        rig.wait_for(idle, "the jobs")

    def run(self, kind: str, day: date) -> None:
        self.post("staff", "jobs/", {"kind": kind, "day": day})
        self.until_idle()

    def job(self, kind: str, day: date, *tables: str) -> Step:
        return Step(f"{kind} of {day}", partial(self.run, kind, day), tables, job=True)

    def request(self, who: str, path: str, body: Any, *tables: str) -> Step:
        return Step(f"{path} by {who}", partial(self.post, who, path, body), tables)

    def trading(self) -> Iterator[Step]:
        market = self.market
        random = Random(self.seed)
        market.random = random
        market.prices = dict.fromkeys(market.prices, 2000)
        firms = market.firms[:FIRMS]
        clock.move_clock(by=SYSTEM, to=clock.at(DAY, hour(11, 40)))
        with clock.held_at(clock.now()):
            drawn = list(market.trade_entries(DAY, count=2 * TRADES // 3, until=hour(11, 30)))
        settled_on = {True: None, False: DAY}
        entries = [
            replace(each, buyer=buyer, seller=seller, settlement_date=settled_on[each.price is not None])
            for each in drawn
            for buyer, seller in [random.sample(firms, 2)]
        ]
        for some in db.batches(entries, TRADES // 3):
            yield self.request("staff", "trades/", {"entries": list(map(rig.stated, some))}, *_REGISTERING)
        for firm in firms:
            sides = Side.objects.filter(member__code=firm)
            parts = [each for s in sides for each in market.fractions(s.trade, s.trade.security, s.direction, firm)]
            body = {"entries": [rig.stated(replace(each, release=True)) for each in parts]}
            yield self.request(firm, "complementations/", body, *_COMPLEMENTING)
        late = Delivery.objects.filter(route="cleared")[:1]  # its seller's cash is withheld
        settling.fund(Delivery.objects.exclude(pk__in=late), DAY)

    def printing(self) -> Iterator[Step]:
        for firm in self.market.firms[:2]:
            sides = list(Side.objects.filter(member__code=firm).values_list("pk", flat=True))
            yield self.request(firm, "printouts/", {"sides": sides}, "receipts_printout", "jobs_job", "api_reply")
        yield self.job("receipts", DAY, "receipts_bundle")

    def settling(self, day: date, *, skip_beat: bool) -> Iterator[Step]:
        clock.move_clock(by=SYSTEM, to=clock.at(day, hour(12, 20)))
        yield self.job("netting", day, "netting_netposition", "netting_netbalance")
        cleared = ["clearing_instruction", "clearing_novation", "netting_charge"] * (day != DAY)
        yield self.job("settlement", day, "ledger_posting", "delivery_delivery", *cleared or ["delivery_cycle"])
        for member in Member.objects.filter(pk__in=(owing := debts(day))):
            paid = {
                "member": member.code,
                "day": day,
                "amount": owing[member.pk],
                "means": "transfer",
                "payer_nit": member.nit,
            }
            yield self.request("staff", "payments/", paid, "payments_payment", "ledger_posting", "api_reply")
        clock.move_clock(by=SYSTEM, to=clock.at(day, hour(18)))
        if skip_beat:  # the scheduler's first tick of the day must catch up on all of it
            yield Step("beat skipped", partial(self.catch_up, day))
        else:
            yield self.job("close", day, "ledger_posting", "payments_payment", "day_seal")

    def catch_up(self, day: date) -> None:
        def closed() -> bool:
            self.beat("settlement.day.tasks.follow_timetable")
            time.sleep(0.3)
            return is_closed(day)

        rig.wait_for(closed, "the timetable")
        self.until_idle()

    def missing(self) -> list[str]:
        """What was acknowledged and is not stored, or is stored as it was before."""
        lost = []
        for name in {name for name, _record in self.acknowledged}:
            stored = {each["id"]: each for each in RESOURCES[name].shown(RESOURCES[name].records(SYSTEM))}
            for record in (record for of, record in self.acknowledged if of == name):
                now = stored.get(record["id"], {})
                same = all(now.get(each) == record.get(each) for each in ("number", "amount", "receipts"))
                if not now or not same or now.get("revision", 0) < record.get("revision", 0):
                    lost.append(f"{name} {record['id']}")
        return lost

    def figures(self) -> dict[str, list[str]]:
        names = ("trades", "liquidations", "net-balance", "net-positions", "settlements", "holdings", "payments")
        figures = {name: sorted(map(str, REPORTS[name].rows(Query(SYSTEM)))) for name in names[:2]}
        period = Query(SYSTEM, DAY, Rulebook().calendar.add(DAY, 2))
        figures["instructions"] = sorted(str(row[1:]) for row in REPORTS["instructions"].rows(period))
        return figures | {name: sorted(map(str, REPORTS[name].rows(period))) for name in names[2:]}
