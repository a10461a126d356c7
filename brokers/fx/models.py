from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.disclosure import PersonalData
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member
from exchange.trades.models import Direction

# What a correction may change.
TERMS = ("dollars", "rate", "market", "currency", "settlement_date")
OF_A_PARTY = ("holder", "price", "numeral", "payment")


@audited(exclude=("accounts",))
class Dealer(models.Model):
    """A firm in the currency register (CU 3.18.1). It is suspended while it has no representative."""

    member = models.OneToOneField(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    since = models.DateField(_("registered"))
    representative = fields.line(_("legal representative"))
    traders = ArrayField(models.CharField(max_length=7), verbose_name=_("traders' codes"))
    accounts = fields.line(_("accounts abroad and agreements"), 1000)

    class Meta:
        verbose_name = _("currency dealer")
        ordering = ["member__code"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(self.member)

    @property
    def suspended(self) -> bool:
        return not self.representative


@audited()
class Deal(FirmOwned):
    """A currency trade. The exchange only registers it."""

    class Market(models.TextChoices):
        CHANNELLED = "C", _("C · Regulated market")
        FREE = "L", _("L · Free market")

    class Origin(models.TextChoices):
        REGISTERED = "R", _("R · Only registered")
        SYSTEM = "T", _("T · On a trading system")

    firm_paths = ("member", "seller")

    key = models.CharField(max_length=80, unique=True)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("registered by"), related_name="+")
    seller = models.ForeignKey(Member, models.PROTECT, verbose_name=_("selling firm"), related_name="+", null=True)
    market = models.CharField(_("market"), max_length=1, choices=Market, default=Market.CHANNELLED)
    origin = models.CharField(_("origin"), max_length=1, choices=Origin, default=Origin.REGISTERED)
    done_at = models.DateTimeField(_("traded at"))
    registered_at = models.DateTimeField(_("registered at"))
    day = models.DateField(_("date"), db_index=True)
    late = models.BooleanField(_("late"))
    currency = models.CharField(_("currency"), max_length=3, default="USD")
    dollars = fields.units(_("dollars"))
    rate = fields.rate(_("exchange rate"))
    pesos = fields.amount(_("pesos"))
    settlement_date = models.DateField(_("settlement date"))
    annulled_at = models.DateTimeField(_("annulled"), null=True)

    class Meta:
        verbose_name = _("currency trade")
        ordering = ["-id"]
        triggers = append_only(may_change=(*TERMS, "pesos", "annulled_at"))

    def __str__(self) -> str:
        return f"D{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("deal", args=[self.pk])

    @classmethod
    def confirmed(cls) -> models.QuerySet[Self]:
        """Those that stand and have their seller. Until a selling firm names it, a trade is only the buyer's word."""
        seller = Party.objects.filter(deal=models.OuterRef("pk"), direction=Direction.SELL)
        return cls.objects.filter(models.Exists(seller), annulled_at=None)


@audited()
class Party(PersonalData):
    """A deal's buyer or seller, which only the firm that named it knows."""

    class Payment(models.TextChoices):
        TRANSFER = "transfer", _("Bank transfer")
        CHEQUE = "cheque", _("Cheque")
        CASH = "cash", _("Cash")

    deal = models.ForeignKey(Deal, models.PROTECT, related_name="parties")
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    direction = models.CharField(_("side"), max_length=4, choices=Direction)
    holder = models.CharField(
        _("name and document"), max_length=200, blank=True, help_text=_("Empty for the firm's own account.")
    )
    price = fields.optional_rate(_("price with commission"))
    numeral = models.CharField(_("exchange-control code"), max_length=4)
    payment = models.CharField(_("paid by"), max_length=8, choices=Payment, default=Payment.TRANSFER)

    class Meta:
        verbose_name = _("party to a currency trade")
        ordering = ["direction"]
        constraints = [models.UniqueConstraint(name="two_parties", fields=["deal", "direction"])]
        triggers = append_only(may_change=OF_A_PARTY)

    def __str__(self) -> str:
        return f"{self.deal} {self.get_direction_display()}"


@audited()
class OwnPosition(FirmOwned):
    """In dollars. An excess is positive, and a shortfall negative."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    day = models.DateField(_("date"))
    total = fields.amount(_("own position"))
    spot = fields.amount(_("spot position"))
    equity = fields.amount(_("equity in dollars"))
    excess = fields.amount(_("excess"))
    spot_excess = fields.amount(_("spot excess"))
    working = models.JSONField()

    class Meta:
        verbose_name = _("own position")
        ordering = ["-day", "member__code"]
        constraints = [models.UniqueConstraint(name="one_own_position", fields=["member", "day"])]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return f"{self.member} {self.day}"
