"""Liquidations and their receipts, superseded ones included."""

from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction
from exchange.core import audit
from exchange.core.screens.display import NOTHING, badge, facts_of
from exchange.core.screens.views import Action
from exchange.trades.models import Direction
from rueda.admin.columns import Column, day, field, fields, linked, member_code
from rueda.admin.filters import Firm, From, Pick, SettlementDate, To, pick
from rueda.admin.records import RecordAdmin, RecordInline, newest_first, reworded
from rueda.admin.search import Paths
from settlement.liquidation.models import FIGURES, Liquidation
from settlement.receipts.models import Receipt

SEARCH_HELP = _("A trade's number or reference, a control number, a client's document, a firm or a security.")


def holder_of(fraction: Fraction) -> str:
    """Under the name that the client had then."""
    return linked(fraction.client, fraction.name) if fraction.client else fraction.holder


def _standing(liquidation: Liquidation) -> str:
    if liquidation.trade.annulled_at:
        return badge(_("Annulled"), "bad")
    if liquidation.superseded:
        return badge(_("Replaced"), "quiet")
    return badge(_("In force"), "good")


def _receipt_standing(receipt: Receipt) -> str:
    if receipt.is_void:
        return badge(_("Void"), "bad")
    return badge(_("Printed"), "good") if receipt.issued_at else badge(_("Ready to print"), "info")


def _replaces(receipt: Receipt) -> str:
    numbers = receipt.data.get("replaces", ())
    links = [(reverse("admin:receipts_receipt_change", args=[int(number)]), number) for number in numbers]
    return format_html_join(", ", '<a href="{}">{}</a>', links) or NOTHING


def _supersession(liquidation: Liquidation) -> list[audit.Change]:
    """Its history, which would otherwise show the sequence number that superseded it."""
    edit = audit.FieldEdit(gettext("state"), gettext("In force"), gettext("Replaced"))
    return reworded(audit.history(liquidation), "superseded", edit)


STANDING = Column("state", _("state"), _standing)
RECEIPT = Column("receipt", _("Receipt"), lambda liquidation: linked(liquidation.receipt))
HOLDER = field(Liquidation, "fraction", _("Holder"), show=holder_of)
RECEIPT_STANDING = Column("state", _("state"), _receipt_standing)
REPLACES = Column("replaces", _("Replaces"), _replaces)


class LiquidationInline(RecordInline):
    """A subclass says whose."""

    model = Liquidation
    verbose_name_plural = _("Liquidations")
    related = ("trade", "fraction__client")
    columns = (
        Column("id", _("Number"), lambda liquidation: linked(liquidation, liquidation.pk)),
        field(Liquidation, "direction"),
        HOLDER,
        *fields(Liquidation, "quantity", "gross", "commission", "vat", "withholding", "total"),
        STANDING,
    )


class ReceiptInline(RecordInline):
    """A subclass says whose."""

    model = Receipt
    verbose_name_plural = _("Receipts")
    related = ("liquidation__trade", "liquidation__fraction__client")
    columns = (
        Column("number", _("Control number"), linked),
        field(Receipt, "liquidation__direction"),
        field(Receipt, "liquidation__fraction", _("Holder"), show=holder_of),
        *fields(Receipt, "liquidation__total", "issued_at", "mailed_at"),
        REPLACES,
        RECEIPT_STANDING,
    )


class SameSide(LiquidationInline):
    verbose_name_plural = _("Other liquidations of the side")

    def of(self, record: Liquidation, candidates: QuerySet[Liquidation]) -> QuerySet[Liquidation]:
        return candidates.filter(trade=record.trade_id, direction=record.direction).exclude(pk=record.pk)


class OtherReceipts(ReceiptInline):
    verbose_name_plural = _("Other receipts of the side")

    def of(self, record: Receipt, candidates: QuerySet[Receipt]) -> QuerySet[Receipt]:
        return candidates.filter(liquidation__fraction__side=record.liquidation.fraction.side_id).exclude(pk=record.pk)


class Standing(Pick):
    title = _("state")
    parameter_name = "state"
    options = [("in-force", _("In force")), ("replaced", _("Replaced")), ("annulled", _("Annulled"))]

    def meaning(self, value: str) -> Q:
        if value == "annulled":
            return Q(trade__annulled_at__isnull=False)
        return Q(trade__annulled_at=None, superseded__isnull=value == "in-force")


@admin.register(Liquidation)
class LiquidationAdmin(RecordAdmin):
    title = _("Liquidations")
    related = ("trade", "member", "security", "receipt", "fraction__client", "fraction__side__trade")
    dated_by = "trade__trade_date"
    then_by = ("trade_id", "pk")
    found_by = Paths(firm=("member",), security="security", trade="trade", client="fraction__client", receipt="receipt")
    search_help_text = SEARCH_HELP
    list_filter = [From, To, SettlementDate, Firm, pick("side", _("side"), "direction", Direction.choices), Standing]
    columns = (
        Column("id", _("Number"), lambda liquidation: str(liquidation.pk)),
        day(Liquidation, dated_by),
        field(Liquidation, "trade"),
        field(Liquidation, "member", show=member_code),
        field(Liquidation, "direction"),
        HOLDER,
        *fields(Liquidation, "security", "commission", "total"),
        STANDING,
    )
    facts = (
        STANDING,
        field(Liquidation, "trade"),
        field(Liquidation, "fraction__side", _("side"), show=lambda side: linked(side, side.get_direction_display())),
        RECEIPT,
        field(Liquidation, "member"),
        HOLDER,
        *fields(Liquidation, "tax_status", "security", "quantity", "settlement_date", "depository", "netted"),
        *fields(Liquidation, "fee_passed", "tax_base", "certificate"),
    )
    inlines = [SameSide]

    def heading(self, record: Liquidation) -> str:
        return gettext("Liquidation {number}").format(number=record.pk)

    def links(self, record: Liquidation) -> Iterable[Action]:
        yield Action(_("The trade's page"), record.trade.get_absolute_url())

    def page_context(self, request: HttpRequest, record: Liquidation) -> dict[str, object]:
        return {"explanations": record.explanations()}

    def history(self, request: HttpRequest, record: Any) -> list[audit.Change]:
        return _supersession(record)


class ReceiptStanding(Pick):
    title = _("state")
    parameter_name = "state"
    options = [("ready", _("Ready to print")), ("printed", _("Printed")), ("void", _("Void"))]

    def meaning(self, value: str) -> Q:
        if value == "void":
            liquidations = Liquidation.objects.order_by().values("pk")
            replaced = liquidations.filter(superseded__isnull=False)
            annulled = liquidations.filter(trade__annulled_at__isnull=False)
            return Q(liquidation__in=replaced.union(annulled))  # each has an index, which OR would not use
        in_force = Q(liquidation__superseded=None, liquidation__trade__annulled_at=None)
        return in_force & Q(issued_at__isnull=value == "ready")


def _addressee(receipt: Receipt) -> str:
    """As the receipt says it, whatever the client's file says now."""
    holder = receipt.data["holder"]
    client = receipt.liquidation.fraction.client
    name = linked(client, holder["name"]) if client else holder["name"]
    return format_html("{} <small>{}</small>", name, holder["document"])


@admin.register(Receipt)
class ReceiptAdmin(RecordAdmin):
    """It never shows the token, with which anyone may check the receipt."""

    title = _("Receipts")
    related = ("member", "liquidation__trade", "liquidation__security", "liquidation__fraction__client")
    dated_by = "liquidation__trade__trade_date"
    then_by = ("liquidation__trade_id", "pk")
    found_by = Paths(
        firm=("member",),
        security="liquidation__security",
        trade="liquidation__trade",
        client="liquidation__fraction__client",
        receipt="pk",
    )
    search_help_text = SEARCH_HELP
    list_filter = [
        From,
        To,
        Firm,
        pick("side", _("side"), "liquidation__direction", Direction.choices),
        ReceiptStanding,
    ]
    columns = (
        Column("number", _("Control number"), str),
        day(Receipt, dated_by),
        field(Receipt, "liquidation__trade"),
        field(Receipt, "member", show=member_code),
        field(Receipt, "liquidation__direction"),
        field(Receipt, "liquidation__fraction", _("Holder"), show=holder_of),
        *fields(Receipt, "liquidation__security", "liquidation__total"),
        RECEIPT_STANDING,
    )
    facts = (
        RECEIPT_STANDING,
        *fields(Receipt, "issued_at", "mailed_at"),
        REPLACES,
        field(Receipt, "liquidation__trade"),
        field(Receipt, "liquidation", _("liquidation"), show=lambda liquidation: linked(liquidation, liquidation.pk)),
        *fields(Receipt, "member", "liquidation__direction"),
        Column("holder", _("Holder"), _addressee),
        *fields(Receipt, "liquidation__security", "liquidation__quantity", "liquidation__settlement_date"),
        field(Receipt, "liquidation__fee_passed"),
    )
    inlines = [OtherReceipts]

    def links(self, record: Receipt) -> Iterable[Action]:
        yield Action(_("The trade's page"), record.liquidation.trade.get_absolute_url())

    def page_context(self, request: HttpRequest, record: Receipt) -> dict[str, object]:
        borne_by_the_firm = () if record.liquidation.fee_passed else ("fee", "fee_vat")  # so not in the total
        return {"figures": facts_of(record.liquidation, *(name for name in FIGURES if name not in borne_by_the_firm))}

    def history(self, request: HttpRequest, record: Any) -> list[audit.Change]:
        """A receipt becomes void when its liquidation is replaced."""
        replaced = [change for change in _supersession(record.liquidation) if change.fields]
        return newest_first([*replaced, *audit.history(record)])
