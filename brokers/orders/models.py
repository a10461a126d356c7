from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.clients.people import OnBehalf
from brokers.complementation.models import Fraction
from exchange.core import clock, fields
from exchange.core.audit import append_only, audited
from exchange.core.money import ZERO
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Security
from exchange.members.models import Member, Operator
from exchange.trades.models import Direction, Trade


@audited()
class Order(FirmOwned, OnBehalf):
    """A client's order, as entered in its firm's order book (CU 2.2.4.4)."""

    class Channel(models.TextChoices):
        VERBAL = "verbal", _("Verbal")
        WRITTEN = "written", _("In writing")
        ELECTRONIC = "electronic", _("Electronic")

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    number = models.PositiveIntegerField(_("number"))
    key = models.CharField(max_length=100, unique=True)  # a form sent twice takes one order
    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), related_name="orders")
    direction = models.CharField(_("side"), max_length=4, choices=Direction)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="+", db_index=False)
    quantity = fields.units(_("quantity"))
    limit_price = fields.optional_rate(_("limit price"))
    limit_yield = fields.optional_rate(_("or limit yield %"))
    commission_percent = fields.rate(_("commission %"))
    channel = models.CharField(_("channel"), max_length=10, choices=Channel, default=Channel.VERBAL)
    received_at = models.DateTimeField(_("received"), blank=True, help_text=_("Empty means now."))
    recorded_at = models.DateTimeField(_("recorded"))
    valid_until = models.DateField(_("good until"), blank=True, help_text=_("Empty means today."))
    taken_by = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("taken by"), related_name="+")
    cancelled_at = models.DateTimeField(_("cancelled"), null=True)
    cancelled_because = fields.line(_("reason"))

    left: Decimal  # the quantity still to fill, which `with_left` adds

    class Meta:
        verbose_name = _("order")
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="one_order_number", fields=["member", "number"])]
        indexes = [models.Index(name="live_orders", fields=["member", "valid_until"])]
        triggers = append_only(may_change=("cancelled_at", "cancelled_because"))

    def __str__(self) -> str:
        return f"{self.number} · {self.client}"

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.pk])

    @staticmethod
    def with_left(orders: models.QuerySet["Order"]) -> models.QuerySet[Any]:
        """The orders, each with the quantity that it has `left`. An execution counts only while it stands."""
        standing = Execution.objects.filter(
            order=models.OuterRef("pk"), fraction__current=True, fraction__side__trade__annulled_at=None
        ).order_by()
        executed = standing.values("order").annotate(total=models.Sum("quantity")).values("total")
        return orders.annotate(left=models.F("quantity") - Coalesce(models.Subquery(executed), ZERO))  # type: ignore[no-redef]

    @staticmethod
    def open_on(day: date) -> models.Q:
        return models.Q(left__gt=0, cancelled_at=None, valid_until__gte=day)

    @property
    def is_open(self) -> bool:
        return self.left > 0 and not self.cancelled_at and clock.today() <= self.valid_until

    @property
    def state(self) -> str:
        if self.is_open:
            return str(_("In force") if self.left == self.quantity else _("Partly executed"))
        if not self.left:
            return str(_("Executed"))
        return str(_("Cancelled") if self.cancelled_at else _("Expired"))

    @property
    def tone(self) -> str:
        """The colour of its state's badge."""
        if self.is_open:
            return "wait"
        return "quiet" if self.left else "good"

    def allows(self, trade: Trade) -> bool:
        """Whether the order stood when the trade was made, and the trade is a spot one within its limit."""
        return self._stood_at(trade) and trade.kind == Trade.Kind.SPOT and self._is_within_limit(trade)

    def _stood_at(self, trade: Trade) -> bool:
        if self.cancelled_at and self.cancelled_at <= trade.traded_at:
            return False
        return self.received_at <= trade.traded_at and trade.trade_date <= self.valid_until

    def _is_within_limit(self, trade: Trade) -> bool:
        """A buyer wants at least its limit yield, or at most its limit price. A seller wants the opposite."""
        buying = self.direction == Direction.BUY
        if self.limit_yield is not None:
            if trade.yield_rate is None:
                return False
            return trade.yield_rate >= self.limit_yield if buying else trade.yield_rate <= self.limit_yield
        if self.limit_price is not None:
            return trade.price <= self.limit_price if buying else trade.price >= self.limit_price
        return True


@audited()
class Execution(FirmOwned):
    """The part of a fraction that filled an order. It stands for as long as its fraction is current."""

    firm_paths = ("order__member",)

    order = models.ForeignKey(Order, models.PROTECT, verbose_name=_("order"), related_name="executions")
    fraction = models.ForeignKey(Fraction, models.PROTECT, related_name="executions")
    quantity = fields.units(_("quantity"))
    executed_by = fields.line(_("executed by"), 20)

    class Meta:
        verbose_name = _("execution")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.order} {self.fraction}"
