"""A small market, stopped in the middle of a morning with open work of every kind."""

from dataclasses import replace
from datetime import date, time
from decimal import Decimal

from brokers.complementation.models import Side
from brokers.complementation.sides import fractions_of
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.jobs.models import Job
from exchange.jobs.services import run_job, run_now
from exchange.members.models import Member, Operator
from exchange.rulebook.requests import propose_rule_value
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from rueda.catalog import JOBS
from rueda.simulator import settling
from rueda.simulator.demo import build_demo
from settlement.amendments.changes import entry_of
from settlement.amendments.services import ask_amendment
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.models import Delivery
from settlement.guarantees.models import Call
from settlement.liquidation.models import Liquidation
from settlement.payments.models import Default
from settlement.payments.positions import debts
from settlement.payments.services import record_payment
from settlement.receipts.models import Bundle, Printout, Receipt
from settlement.receipts.services import print_receipts

YESTERDAY = date(2026, 12, 17)
TODAY = date(2026, 12, 18)
STOPPED_AT = time(10, 30)


def build():
    build_demo(today=YESTERDAY, days=4, trades_a_day=16, clients=200)
    staff = Operator.objects.get(code="9000001").actor
    _close_with_a_default(staff)
    with clock.held_at(clock.at(TODAY, STOPPED_AT)):
        settling.prepare(TODAY)
        settle_day(TODAY)
        run_now(by=SYSTEM, kind=JOBS["revaluation"], day=TODAY)
        run_now(by=SYSTEM, kind=JOBS["receipts"], day=YESTERDAY)
        _print_a_receipt_and_ask_to_correct_it()
        propose_rule_value(by=staff, key="tax.vat", since=date(2027, 1, 1), value="20", article="Ley 1")
        clock.move_clock(by=SYSTEM, to=clock.now())
    lacking = [name for name, records in open_work().items() if not records.exists()]
    assert not lacking, lacking


def _close_with_a_default(staff):
    """The smallest debtor pays nothing."""
    with clock.held_at(clock.at(YESTERDAY, time(12, 20))):
        settling.prepare(YESTERDAY)
    with clock.held_at(clock.at(YESTERDAY, time(16, 35))):
        settle_day(YESTERDAY)
        owing = debts(YESTERDAY)
        del owing[min(owing, key=owing.get)]
        for member in Member.objects.filter(pk__in=owing):
            details = {"means": "transfer", "payer_nit": member.nit, "key": member.code}
            record_payment(by=staff, member=member, day=YESTERDAY, amount=owing[member.pk], **details)
        settle_day(YESTERDAY)
    with clock.held_at(clock.at(YESTERDAY, time(18))):
        close_day(YESTERDAY)


def _print_a_receipt_and_ask_to_correct_it():
    clerk = Operator.objects.get(code="2003001").actor
    ready = Side.objects.filter(member__code="003", printed_at=None, revision__gt=0, other__revision__gt=0)
    for_a_client = ready.filter(fractions__client__isnull=False, fractions__packed=None)
    side = for_a_client.filter(trade__kind="spot", trade__security__kind="share").last()
    run_job(print_receipts(by=clerk, side_ids=[side.pk]).job_id)
    side.refresh_from_db()
    fractions = fractions_of([side])[side.pk]
    entries = [replace(entry_of(fraction), commission_percent=Decimal("0.07")) for fraction in fractions]
    ask_amendment(by=clerk, side=side, kind="reprint", reason="Se atascó la impresora")
    ask_amendment(by=clerk, side=side, kind="complementation", reason="La comisión era otra", entries=entries)


def open_work():
    return {
        "waiting requests": Request.objects.filter(state__in=Request.OPEN),
        "a waiting correction": Request.objects.filter(state__in=Request.OPEN, kind="complementation"),
        "sides to complement": Side.objects.filter(revision=0),
        "trades in transit": Delivery.objects.filter(state="transit"),
        "repos": Trade.objects.filter(kind="repo", return_date__gt=TODAY),
        "calls": Call.objects.filter(cleared_on=None),
        "a default": Default.objects.all(),
        "stored workings": Liquidation.objects.exclude(workings={}),
        "receipts not yet printed": Receipt.objects.filter(issued_at=None),
        "a printout": Printout.objects.exclude(document=""),
        "an archive of receipts": Bundle.objects.all(),
        "finished jobs": Job.objects.filter(state="done"),
    }
