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
from exchange.trades.terms import TradeEntry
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
_CLEARING = ("clearing_instruction", "clearing_novation", "netting_charge")
_ANSWERED_WITH = {"complementations": "sides", "sides": "requests"}  # where a POST answers with another resource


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
                    self._acknowledge(path, answer)
                    return answer
                if status == 422 and may_refuse:
                    return None
                if status != 503:
                    raise AssertionError(f"{path}: {status} {answer}")
            time.sleep(0.05)
        raise TimeoutError(path)

    def _acknowledge(self, path: str, answer: dict[str, Any]) -> None:
        posted_to = path.split("/")[0]
        resource = _ANSWERED_WITH.get(posted_to, posted_to)
        self.acknowledged += [(resource, record) for record in answer.get("results", [answer])]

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
        firms = self.market.firms[:FIRMS]
        clock.move_clock(by=SYSTEM, to=clock.at(DAY, hour(11, 40)))
        for batch in db.batches(self._draw_trades(firms), TRADES // 3):
            yield self.request("staff", "trades/", {"entries": [rig.stated(entry) for entry in batch]}, *_REGISTERING)
        for firm in firms:
            fractions = []
            for side in Side.objects.filter(member__code=firm):
                fractions += self.market.fractions(side.trade, side.trade.security, side.direction, firm)
            body = {"entries": [rig.stated(replace(fraction, release=True)) for fraction in fractions]}
            yield self.request(firm, "complementations/", body, *_COMPLEMENTING)
        late = Delivery.objects.filter(route="cleared")[:1]  # its seller's cash is withheld
        settling.fund(Delivery.objects.exclude(pk__in=late), DAY)

    def _draw_trades(self, firms: list[str]) -> list[TradeEntry]:
        """The same for the same seed. Fixed income settles on the day, and shares on their usual date."""
        market = self.market
        market.random = Random(self.seed)
        market.prices = dict.fromkeys(market.prices, 2000)
        with clock.held_at(clock.now()):
            drawn = list(market.trade_entries(DAY, count=2 * TRADES // 3, until=hour(11, 30)))
        entries = []
        for entry in drawn:
            buyer, seller = market.random.sample(firms, 2)
            is_share = entry.price is not None
            entries.append(replace(entry, buyer=buyer, seller=seller, settlement_date=None if is_share else DAY))
        return entries

    def printing(self) -> Iterator[Step]:
        for firm in self.market.firms[:2]:
            sides = list(Side.objects.filter(member__code=firm).values_list("pk", flat=True))
            yield self.request(firm, "printouts/", {"sides": sides}, "receipts_printout", "jobs_job", "api_reply")
        yield self.job("receipts", DAY, "receipts_bundle")

    def settling(self, day: date, *, skip_beat: bool) -> Iterator[Step]:
        clock.move_clock(by=SYSTEM, to=clock.at(day, hour(12, 20)))
        yield self.job("netting", day, "netting_netposition", "netting_netbalance")
        tables = ("delivery_cycle",) if day == DAY else _CLEARING  # the cleared trades fall due later
        yield self.job("settlement", day, "ledger_posting", "delivery_delivery", *tables)
        owing = debts(day)
        for member in Member.objects.filter(pk__in=owing):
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
            stored = {record["id"]: record for record in RESOURCES[name].shown(RESOURCES[name].records(SYSTEM))}
            for record in (record for of, record in self.acknowledged if of == name):
                now = stored.get(record["id"], {})
                same = all(now.get(field) == record.get(field) for field in ("number", "amount", "receipts"))
                if not now or not same or now.get("revision", 0) < record.get("revision", 0):
                    lost.append(f"{name} {record['id']}")
        return lost

    def figures(self) -> dict[str, list[str]]:
        """The reports that must come out the same, with faults or without."""
        figures = {}
        for name in ("trades", "liquidations"):
            figures[name] = sorted(map(str, REPORTS[name].rows(Query(SYSTEM))))
        period = Query(SYSTEM, DAY, Rulebook().calendar.add(DAY, 2))
        figures["instructions"] = sorted(str(row[1:]) for row in REPORTS["instructions"].rows(period))  # without its id
        for name in ("net-balance", "net-positions", "settlements", "holdings", "payments"):
            figures[name] = sorted(map(str, REPORTS[name].rows(period)))
        return figures
