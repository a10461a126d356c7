from decimal import Decimal

import pgtrigger
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from exchange.core import fields, formats
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.money import ZERO
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member
from exchange.trades.models import Direction
from settlement.futures.contracts import value_of


class Underlying(models.TextChoices):
    TRM = "TRM", "TRM"
    DTF = "DTF", "DTF-90"


class OfAContract(models.Model):
    underlying = models.CharField(_("underlying"), max_length=3, choices=Underlying)
    maturity = models.DateField(_("maturity"), db_index=True)

    class Meta:
        abstract = True


@audited()
class Future(FirmOwned, OfAContract):
    """A cash-settled future, or OPCF. It is no trade of the register: nothing is delivered."""

    firm_paths = ("buyer", "seller")

    reference = models.CharField(_("reference"), max_length=60, unique=True)
    traded_at = models.DateTimeField(_("traded at"))
    trade_date = models.DateField(_("trade date"), db_index=True)
    code = models.CharField(_("code"), max_length=3)
    buyer = models.ForeignKey(Member, models.PROTECT, verbose_name=_("buyer"), related_name="+")
    seller = models.ForeignKey(Member, models.PROTECT, verbose_name=_("seller"), related_name="+")
    contracts = models.PositiveIntegerField(_("contracts"))
    size = fields.units(_("contract size"))
    price = fields.rate(_("price or rate"))
    final_price = fields.optional_rate(_("final price or rate"))
    annulled_because = fields.line(_("annulled because"))

    class Meta:
        verbose_name = _("future")
        ordering = ["-id"]
        triggers = append_only(may_change=("final_price", "annulled_because"))

    def __str__(self) -> str:
        return f"{self.number} · {self.contract_name}"

    def get_absolute_url(self) -> str:
        return reverse("futures")

    @property
    def number(self) -> str:
        return f"F{self.pk}"

    @property
    def contract_name(self) -> str:
        return f"{self.get_underlying_display()} {self.code}"

    def worth(self, price: Decimal) -> Decimal:
        """One contract's value in pesos, at a price."""
        return value_of(self.underlying, self.size, price)

    @property
    def gross(self) -> Decimal:
        return self.contracts * self.worth(self.price)


@audited()
class Position(FirmOwned):
    """One side of a future. Until the firm names a client, it is the firm's own."""

    future = models.ForeignKey(Future, models.PROTECT, verbose_name=_("future"), related_name="positions")
    direction = models.CharField(_("side"), max_length=4, choices=Direction)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), related_name="+", null=True)
    commission = fields.amount(_("commission"), default=Decimal(0))
    vat = fields.amount(_("VAT"), default=Decimal(0))
    offset = models.PositiveIntegerField(_("offset"), default=0)  # contracts that an opposite position cancels
    result = fields.optional_amount(_("result"))
    withholding = fields.optional_amount(_("withholding"))
    workings = models.JSONField(_("workings"), default=dict)

    class Meta:
        verbose_name = _("futures position")
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="two_positions", fields=["future", "direction"])]
        triggers = [
            never_deleted(),
            pgtrigger.Protect(
                name="final", operation=pgtrigger.Update, condition=pgtrigger.Q(old__result__isnull=False)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.future} · {self.get_direction_display()}"

    def get_absolute_url(self) -> str:
        return reverse("future", args=[self.pk])

    @property
    def unmatched(self) -> int:
        """The contracts that no opposite position offsets."""
        return self.future.contracts - self.offset

    @property
    def due(self) -> Decimal:
        """What its holder receives or pays at maturity, without its sign."""
        return abs((self.result or ZERO) - (self.withholding or ZERO))

    def gain(self, price: Decimal) -> Decimal:
        """The holder's gain on one contract, at a price. A loss is negative."""
        rise = self.future.worth(price) - self.future.worth(self.future.price)
        return rise if self.direction == Direction.BUY else -rise


@audited()
class Close(OfAContract):
    """A contract's closing price on a day, at which its positions are marked to market."""

    day = models.DateField(_("date"))
    price = fields.rate(_("closing price"))
    by_hand = models.BooleanField(_("set by the exchange"), default=False)

    class Meta:
        verbose_name = _("closing price")
        ordering = ["-day", "underlying", "maturity"]
        constraints = [models.UniqueConstraint(name="one_close", fields=["underlying", "maturity", "day"])]

    def __str__(self) -> str:
        return f"{self.underlying} {self.maturity} {self.day}"


@audited()
class Risk(FirmOwned):
    """A member's margin requirement, collateral and risk capital, at one valuation."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    day = models.DateField(_("date"), db_index=True)
    basic = fields.amount(_("basic"))
    variation = fields.amount(_("variation"))
    extra = fields.amount(_("additional"))
    posted = fields.amount(_("posted"))
    call = fields.amount(_("call"))
    capital = fields.amount(_("risk capital (CRA)"))
    at_risk = fields.amount(_("value at risk (VRF)"))
    workings = models.JSONField(_("workings"))

    class Meta:
        verbose_name = _("valuation of futures")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.member} · {formats.day(self.day)}"

    def get_absolute_url(self) -> str:
        return reverse("futures-risk", args=[self.pk])


@audited()
class Balance(FirmOwned):
    """What a member's matured futures come to on a day. It is apart from the net balance (CU 3.13.5)."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    day = models.DateField(_("date"))
    underlying = models.CharField(_("underlying"), max_length=3, choices=Underlying)
    result = fields.amount(_("result"))
    withholding = fields.amount(_("withholding"))
    net = fields.amount(_("net"))
    pay_by = models.DateTimeField(_("pay by"))
    paid_at = models.DateTimeField(_("paid"), null=True)

    class Meta:
        verbose_name = _("futures balance")
        ordering = ["-day", "member__code"]
        constraints = [models.UniqueConstraint(name="one_futures_balance", fields=["day", "underlying", "member"])]
        triggers = append_only(may_change=("paid_at",))

    def __str__(self) -> str:
        return f"{self.member} · {formats.day(self.day)}"

    def get_absolute_url(self) -> str:
        return reverse("futures-accounts")
