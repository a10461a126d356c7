"""Trades and their sides, from which staff also start a correction or an annulment."""

from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction, Side, Stage
from exchange.core import audit, clock
from exchange.core.access import Actor, actor_of
from exchange.core.screens.display import NOTHING, badge, link
from exchange.core.screens.views import Action
from exchange.trades.models import Direction, Trade
from exchange.workflow.models import Request
from rueda.admin.columns import Column, day, field, fields, linked, member_code, price
from rueda.admin.filters import Firm, From, Pick, SettlementDate, To, pick
from rueda.admin.liquidations import SEARCH_HELP, LiquidationInline, ReceiptInline, holder_of
from rueda.admin.records import RecordAdmin, RecordInline
from rueda.admin.search import Paths
from rueda.desks.amend import options_of
from rueda.desks.blotter import stage_badge
from rueda.desks.trade_history import history_of
from settlement.delivery.models import State
from settlement.ledger.models import Entry
from settlement.liquidation.models import Liquidation
from settlement.netting.models import Charge
from settlement.receipts.models import Receipt

DELIVERY = Column("state", _("state"), lambda trade: badge(trade.delivery.get_state_display(), trade.delivery.tone))
_STATES = list((dict(State.choices) | {State.MARKED: _("Marked, or accepted for clearing")}).items())
STAGE = Column("state", _("state"), stage_badge)


def _amendments(actor: Actor, sides: list[Side]) -> dict[str, object]:
    """What this person can ask on the sides: a row for each kind of amendment, with its option for each side."""
    rows = list(zip(*(options_of(actor, side) for side in sides), strict=True))
    causes = {option.closed for row in rows for option in row}
    return {"sides": sides, "amendments": rows, "all_closed": causes.pop() if len(causes) == 1 else ""}


def _request_link(request: Request) -> str:
    decided_at = request.rules.decided_at
    address = reverse(decided_at, args=[request.pk]) if decided_at else request.get_absolute_url()
    return link(address, request.get_kind_display())


def _other_leg(trade: Trade) -> str:
    return linked(trade.repo or trade.repurchase) if trade.is_repo_leg else NOTHING


class Sides(RecordInline):
    model = Side
    verbose_name_plural = _("Sides")
    related = ("trade", "member", "other")
    columns = (
        Column("side", _("side"), lambda side: linked(side, side.get_direction_display())),
        *fields(Side, "member", "complemented_at", "officer", "printed_at"),
        STAGE,
    )

    def of(self, record: Trade, candidates: QuerySet[Side]) -> QuerySet[Side]:
        return candidates.filter(trade=record)


class Requests(RecordInline):
    model = Request
    verbose_name_plural = _("Requests")
    related = ("member", "filed_by", "closed_by")
    columns = (
        Column("request", _("request"), _request_link),
        field(Request, "member", show=member_code),
        *fields(Request, "reason", "filed_at"),
        field(Request, "filed_by", show=lambda operator: operator.name),
        field(Request, "closed_by", show=lambda operator: operator.name),
        Column("state", _("state"), lambda request: badge(request.get_state_display(), request.tone)),
    )

    def of(self, record: Trade | Side, candidates: QuerySet[Request]) -> QuerySet[Request]:
        trade = record.trade if isinstance(record, Side) else record
        numbers = [leg.number for leg in (trade, trade.repo) if leg]  # a repurchase is amended through its repo
        return candidates.filter(summary__in=numbers)


class TradeLiquidations(LiquidationInline):
    def of(self, record: Trade, candidates: QuerySet[Liquidation]) -> QuerySet[Liquidation]:
        return candidates.filter(trade=record)


class TradeReceipts(ReceiptInline):
    def of(self, record: Trade, candidates: QuerySet[Receipt]) -> QuerySet[Receipt]:
        return candidates.filter(liquidation__trade=record).order_by("liquidation__direction", "pk")


class Charges(RecordInline):
    model = Charge
    verbose_name_plural = _("Other lines of net balances")
    related = ("member",)
    columns = fields(Charge, "day", "kind", "member", "amount")

    def of(self, record: Trade, candidates: QuerySet[Charge]) -> QuerySet[Charge]:
        return candidates.filter(trade=record)


class Entries(RecordInline):
    model = Entry
    verbose_name_plural = _("Ledger entries")
    columns = (
        Column("id", _("Number"), lambda entry: linked(entry, entry.pk)),
        *fields(Entry, "day", "at", "kind", "memo"),
    )

    def of(self, record: Trade, candidates: QuerySet[Entry]) -> QuerySet[Entry]:
        return candidates.filter(trade=record).order_by("pk")


@admin.register(Trade)
class TradeAdmin(RecordAdmin):
    title = _("Trades")
    related = ("security", "buyer", "seller", "delivery")
    dated_by = "trade_date"
    found_by = Paths(
        firm=("buyer", "seller"),
        security="security",
        trade="pk",
        client="sides__fractions__client",
        receipt="liquidations__receipt",
    )
    search_help_text = SEARCH_HELP
    list_filter = [
        From,
        To,
        SettlementDate,
        Firm,
        pick("kind", _("kind"), "kind", Trade.Kind.choices),
        pick("market", _("market"), "market", Trade.Market.choices),
        pick("state", _("state"), "delivery__state", _STATES),
    ]
    columns = (
        field(Trade, "number"),
        day(Trade, dated_by),
        *fields(Trade, "kind", "security"),
        field(Trade, "buyer", show=member_code),
        field(Trade, "seller", show=member_code),
        field(Trade, "quantity"),
        field(Trade, "price", show=price),
        field(Trade, "gross"),
        DELIVERY,
    )
    facts = (
        DELIVERY,
        *fields(Trade, "reference", "traded_at", "kind", "market", "security", "depository", "buyer", "seller"),
        field(Trade, "quantity"),
        field(Trade, "price", show=price),
        *fields(Trade, "yield_rate", "gross", "settlement_date", "complement_by", "repo_rate", "annulled_at"),
        Column("leg", _("Other leg"), _other_leg),
    )
    inlines = [Sides, Requests, TradeLiquidations, TradeReceipts, Charges, Entries]

    def links(self, record: Trade) -> Iterable[Action]:
        yield Action(_("The trade's page"), record.get_absolute_url())
        yield Action(_("Delivery"), record.delivery.get_absolute_url())

    def page_context(self, request: HttpRequest, record: Trade) -> dict[str, object]:
        actor = actor_of(request)
        sides = Side.visible_to(actor).filter(trade=record).select_related("trade", "member", "other")
        return _amendments(actor, list(sides))

    def history(self, request: HttpRequest, record: Any) -> list[audit.Change]:
        return history_of(actor_of(request), record)


class Fractions(RecordInline):
    model = Fraction
    verbose_name_plural = _("Fractions")
    related = ("client",)
    columns = (
        Column("fraction", _("Holder"), holder_of),
        field(Fraction, "client", _("Document"), show=lambda client: client.document),
        *fields(Fraction, "depository_account", "tax_status", "quantity", "commission_percent"),
        field(
            Fraction,
            "current",
            _("state"),
            show=lambda current: badge(_("In force"), "good") if current else badge(_("Replaced"), "quiet"),
        ),
    )

    def of(self, record: Side, candidates: QuerySet[Fraction]) -> QuerySet[Fraction]:
        return candidates.filter(side=record).order_by("pk")


class SideLiquidations(LiquidationInline):
    def of(self, record: Side, candidates: QuerySet[Liquidation]) -> QuerySet[Liquidation]:
        return candidates.filter(trade=record.trade_id, direction=record.direction)


class SideReceipts(ReceiptInline):
    def of(self, record: Side, candidates: QuerySet[Receipt]) -> QuerySet[Receipt]:
        return candidates.filter(liquidation__trade=record.trade_id, liquidation__direction=record.direction)


class AtStage(Pick):
    title = _("state")
    parameter_name = "state"
    options = Stage.choices

    def meaning(self, value: str) -> Q:
        return Side.at_stage(value, clock.now())


@admin.register(Side)
class SideAdmin(RecordAdmin):
    title = _("Sides")
    related = ("trade__security", "member", "other__member")
    dated_by = "trade__trade_date"
    then_by = ("trade_id", "pk")
    found_by = Paths(
        firm=("member",),
        security="trade__security",
        trade="trade",
        client="fractions__client",
        receipt="fractions__liquidations__receipt",
    )
    search_help_text = SEARCH_HELP
    list_filter = [From, To, Firm, pick("side", _("side"), "direction", Direction.choices), AtStage]
    columns = (
        Column("side", _("side"), str),
        day(Side, dated_by),
        *fields(Side, "member", "trade__security", "trade__quantity", "trade__gross"),
        STAGE,
    )
    facts = (
        STAGE,
        *fields(Side, "trade", "member"),
        field(Side, "other", _("Other side"), show=lambda other: linked(other, other.member)),
        *fields(Side, "trade__security", "trade__quantity", "trade__gross", "complemented_at", "printed_at"),
        *fields(Side, "locked_at", "officer", "pass_fee", "mark", "certificate", "certificate_date"),
        *fields(Side, "certificate_price", "certificate_base", "certificate_rate"),
    )
    inlines = [Fractions, Requests, SideLiquidations, SideReceipts]

    def links(self, record: Side) -> Iterable[Action]:
        yield Action(_("The trade's page"), record.trade.get_absolute_url())

    def page_context(self, request: HttpRequest, record: Side) -> dict[str, object]:
        return _amendments(actor_of(request), [record])

    def history(self, request: HttpRequest, record: Any) -> list[audit.Change]:
        return history_of(actor_of(request), record.trade)
