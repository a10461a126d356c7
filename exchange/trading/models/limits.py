"""Limits are appended, so the rows are their history. The latest stands, and an empty amount is no limit."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator
from exchange.trades.models import Trade


class Limit(FirmOwned):
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    set_at = models.DateTimeField(_("set"))
    set_by = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("by"), related_name="+", db_index=False)

    class Meta:
        abstract = True


@audited()
class CounterpartyLimit(Limit):
    counterparty = models.ForeignKey(Member, models.PROTECT, verbose_name=_("counterparty"), related_name="+")
    spot = models.PositiveIntegerField(
        _("same day, millions"), null=True, blank=True, help_text=_("Empty is no limit.")
    )
    term = models.PositiveIntegerField(
        _("later days, millions"), null=True, blank=True, help_text=_("Zero in both bars the firm.")
    )
    longest = models.PositiveSmallIntegerField(_("longest term, days"), null=True, blank=True)
    minutes = fields.line(_("the board's minutes"), 80)  # CU 2.3.1

    class Meta:
        verbose_name = _("counterparty limit")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.counterparty)


@audited()
class OperatorLimit(Limit):
    operator = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("operator"), related_name="+")
    daily = models.PositiveIntegerField(
        _("each day, millions"), null=True, blank=True, help_text=_("Empty is no limit.")
    )

    class Meta:
        verbose_name = _("operator's limit")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.operator)


@audited()
class Commitment(FirmOwned):
    """A trade's use of one limit. The amount is the trade's own, so it follows a correction."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    trade = models.ForeignKey(Trade, models.PROTECT, verbose_name=_("trade"), related_name="+")
    counterparty = models.ForeignKey(
        Member, models.PROTECT, verbose_name=_("counterparty"), related_name="+", null=True
    )
    operator = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("operator"), related_name="+", null=True)
    term = models.BooleanField(default=False)
    restored = models.BooleanField(default=False)

    class Meta:
        verbose_name = _("use of a limit")
        triggers = append_only(may_change=("restored",))

    def __str__(self) -> str:
        return str(self.trade)
