"""A bust or a correction changes nothing by itself. It becomes a request, which people decide."""

from collections.abc import Sequence
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.utils.translation import gettext as _

from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.keys.people import ENGINE
from exchange.keys.services import create_key
from exchange.members.models import Operator
from exchange.trades.models import AMENDABLE, Direction, Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import Drafter, TradeEntry
from exchange.workflow.models import Request
from settlement.amendments.requests import OwnMotion, TradeCorrection
from settlement.amendments.services import ask_amendment
from settlement.fix import wire
from settlement.fix.entries import agreed_terms, drafted
from settlement.fix.models import Report

_TERMS = attrgetter(*AMENDABLE, "settlement_date", "buyer_id", "seller_id")
_UNCORRECTABLE = attrgetter("price", "settlement_date", "buyer_id", "seller_id")


def _engine() -> Actor:
    """An operator that nobody signs in as, so that a request has a filer and any person can decide it."""
    operator = Operator.objects.filter(**ENGINE, retired=False).first()
    if operator is None:
        operator = create_key(
            member=None,
            name="FIX",
            faculties=[Faculty.OPERATIONS],
            document_type=ENGINE["document_type"],
            document_number=ENGINE["document_number"],
        )
    return operator.actor


def amend(report: Report, said: wire.Execution | None, group: Sequence[Report]) -> None:
    """Act on a bust or a correction. `group` is every message of the same trade, oldest first."""
    captured = [message.trade_id or 0 for message in group if message.state == Report.State.CAPTURED]
    if not captured or said is None:
        raise Refusal("unknown", _("Its trade has not been captured."))
    trade = Trade.objects.get(pk=max(captured))  # a correction may have registered it anew
    report.trade = trade
    report.state = Report.State.REQUESTED
    report.note = ""
    if said.action == "bust":
        _bust(report, trade)
    elif any(message.action == "bust" for message in group):
        _ignore(report, _("The trading engine busted it."))
    else:
        _correct(report, trade, _corrected_entry(report, said, trade), group)


def _ignore(report: Report, note: str) -> None:
    report.state = Report.State.IGNORED
    report.note = note


def _bust(report: Report, trade: Trade) -> None:
    if trade.annulled_at:
        _ignore(report, _("Trade {trade} is annulled.").format(trade=trade))
    else:
        report.request = _ask(trade, OwnMotion.name, _("The trading engine busted it."))


def _corrected_entry(report: Report, said: wire.Execution, trade: Trade) -> TradeEntry:
    """A side that the message leaves out keeps its firm."""
    firms = {fill.direction: fill.firm for fill in said.fills}
    buyer = firms.get(Direction.BUY, trade.buyer.code)
    seller = firms.get(Direction.SELL, trade.seller.code)
    return drafted(f"FIX-{report.match}-{report.pk}", agreed_terms(said.fills), trade.traded_at, buyer, seller)


def _correct(report: Report, trade: Trade, entry: TradeEntry, group: Sequence[Report]) -> None:
    """Ask for a correction where one is allowed. Otherwise ask for an annulment, and register anew after it."""
    corrected = Drafter([entry]).draft(entry)
    if trade.annulled_at:
        asked_by_engine = any(message.request_id and message.trade_id == trade.pk for message in group)
        if not asked_by_engine:
            raise Refusal("annulled", _("Trade {trade} is annulled.").format(trade=trade))
        (report.trade,) = register_trades(by=SYSTEM, entries=[entry]).all
        report.state = Report.State.CAPTURED
    elif _TERMS(corrected) == _TERMS(trade):
        _ignore(report, _("This changes nothing."))
    elif request := _ask_correction(trade, corrected):
        report.request = request
    else:
        report.request = _ask(trade, OwnMotion.name, _("The trading engine changed terms that cannot be corrected."))
        report.state = Report.State.HELD
        report.note = _("Its annulment was asked for. Once approved, replay this to register the new terms.")


def _ask_correction(trade: Trade, corrected: Trade) -> Request | None:
    """None where CU 3.7.1 does not allow one."""
    if _UNCORRECTABLE(corrected) != _UNCORRECTABLE(trade):
        return None
    terms = {"mnemonic": corrected.security.mnemonic, "quantity": corrected.quantity, "telephoned_by": "FIX"}
    try:
        return _ask(trade, TradeCorrection.name, _("The trading engine corrected it."), **terms)
    except Refusal:
        return None


def _ask(trade: Trade, kind: str, reason: str, **terms: Any) -> Request:
    """Each side's message says the same, and one request serves both."""
    for request in Request.objects.filter(kind=kind, summary=trade.number, state__in=Request.OPEN):
        if "quantity" not in terms or Decimal(request.data["quantity"]) == terms["quantity"]:
            return request
    return ask_amendment(by=_engine(), kind=kind, side=trade.sides.get(direction=Direction.BUY), reason=reason, **terms)
