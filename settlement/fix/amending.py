"""A bust or a correction changes nothing by itself. It becomes a request, which people decide."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.utils.translation import gettext as _

from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.keys.services import create_key
from exchange.members.models import Operator
from exchange.trades.models import AMENDABLE, Direction, Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import Drafter
from exchange.workflow.models import Request
from settlement.amendments.requests import OwnMotion, TradeCorrection
from settlement.amendments.services import ask_amendment
from settlement.fix import wire
from settlement.fix.entries import agreed_terms, drafted
from settlement.fix.models import Report

_TERMS = attrgetter(*AMENDABLE, "settlement_date", "buyer_id", "seller_id")
_FIXED = attrgetter("price", "settlement_date", "buyer_id", "seller_id")  # what no correction can change
ENGINE = {"document_type": "P", "document_number": "FIX-ENGINE"}


def _engine() -> Actor:
    """A key that is never handed over, so that a request has someone who filed it and any person can decide it."""
    known = Operator.objects.filter(**ENGINE, retired=False).first()
    return (known or create_key(member=None, name="FIX", faculties=[Faculty.OPERATIONS], **ENGINE)).actor  # type: ignore[arg-type]


def amend(report: Report, said: wire.Execution | None, group: Sequence[Report]) -> None:
    """`group` is every message of the same trade, oldest first."""
    captured = [each.trade_id or 0 for each in group if each.state == Report.State.CAPTURED]
    if not captured or said is None:
        raise Refusal("unknown", _("Its trade has not been captured."))
    trade = Trade.objects.get(pk=max(captured))  # a correction may have registered it anew
    report.trade = trade
    report.state = Report.State.REQUESTED
    report.note = ""
    if said.action == "bust":
        if trade.annulled_at:
            report.state = Report.State.IGNORED
            report.note = _("Trade {trade} is annulled.").format(trade=trade)
        else:
            report.request = _ask(trade, OwnMotion.name, _("The trading engine busted it."))
        return
    if any(each.action == "bust" for each in group):
        report.state = Report.State.IGNORED
        report.note = _("The trading engine busted it.")
        return
    firms = {Direction.BUY.value: trade.buyer.code, Direction.SELL.value: trade.seller.code}
    firms |= {each.direction: each.firm for each in said.fills}
    entry = drafted(f"FIX-{report.match}-{report.pk}", agreed_terms(said.fills), trade.traded_at, *firms.values())
    fixed = Drafter([entry]).draft(entry)
    if trade.annulled_at:
        if not any(each.request_id and each.trade_id == trade.pk for each in group):  # not for a correction
            raise Refusal("annulled", _("Trade {trade} is annulled.").format(trade=trade))
        (report.trade,) = register_trades(by=SYSTEM, entries=[entry]).all
        report.state = Report.State.CAPTURED
    elif _TERMS(fixed) == _TERMS(trade):
        report.state = Report.State.IGNORED
        report.note = _("This changes nothing.")
    elif not (request := _correction(trade, fixed)):
        report.request = _ask(trade, OwnMotion.name, _("The trading engine changed terms that cannot be corrected."))
        report.state = Report.State.HELD
        report.note = _("Its annulment was asked for. Once approved, replay this to register the new terms.")
    else:
        report.request = request


def _correction(trade: Trade, fixed: Trade) -> Request | None:
    """None where CU 3.7.1 does not allow one."""
    if _FIXED(fixed) == _FIXED(trade):
        terms = {"mnemonic": fixed.security.mnemonic, "quantity": fixed.quantity, "telephoned_by": "FIX"}
        with suppress(Refusal):
            return _ask(trade, TradeCorrection.name, _("The trading engine corrected it."), **terms)
    return None


def _ask(trade: Trade, kind: str, reason: str, **terms: Any) -> Request:
    """Each side's message says the same, and one request serves both."""
    for request in Request.objects.filter(kind=kind, summary=trade.number, state__in=Request.OPEN):
        if "quantity" not in terms or Decimal(request.data["quantity"]) == terms["quantity"]:
            return request
    return ask_amendment(by=_engine(), kind=kind, side=trade.sides.get(direction=Direction.BUY), reason=reason, **terms)
