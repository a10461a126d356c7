from decimal import Decimal
from typing import Any, Self, cast

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, fields, formats
from exchange.core.access import Actor
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Security
from exchange.members.models import Member, Operator
from exchange.trades.models import Trade


@audited(exclude=("reserve", "invited"))
class Auction(FirmOwned):
    """A primary auction (MEC 2.2.4). It cannot be changed once called."""

    class Kind(models.TextChoices):
        DEMAND = "demand", _("To raise funds")
        OFFER = "offer", _("To place funds")

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("called by"), related_name="+")
    operator = models.ForeignKey(Operator, models.PROTECT, related_name="+", db_index=False)
    key = models.CharField(max_length=80, unique=True)
    kind = models.CharField(_("kind"), max_length=6, choices=Kind)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="+")
    quantity = fields.units(_("quantity"))
    days = models.PositiveSmallIntegerField(_("term, in days of a 360-day year"))
    coupon_months = models.PositiveSmallIntegerField(
        _("months between coupons"), choices=[(months, str(months)) for months in (1, 3, 6, 12)]
    )
    reserve = fields.rate(_("worst rate %"))
    partial = models.BooleanField(_("takes partial answers"), default=True, blank=True)
    blind = models.BooleanField(_("it manages public money"), default=False, blank=True)
    named = models.BooleanField(_("tell the market who calls it"), default=False, blank=True)
    invited = ArrayField(models.BigIntegerField())
    opens_at = models.DateTimeField(_("answers from"))
    closes_at = models.DateTimeField(_("answers until"))
    award_by = models.DateTimeField(_("award by"))
    closed = models.BooleanField(_("awarded"), default=False)

    class Meta:
        verbose_name = _("primary auction")
        ordering = ["-id"]
        triggers = append_only(may_change=("closed",))

    def __str__(self) -> str:
        return str(_("Auction {number}")).format(number=self.pk)

    def get_absolute_url(self) -> str:
        return reverse("auction", args=[self.pk])

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        invited: Any = cls._default_manager.filter(invited__contains=[actor.member_id or 0])
        return cast("models.QuerySet[Self]", super().visible_to(actor) | invited)

    def level(self, rate: Decimal) -> Decimal:
        """A rate as the engine ranks it: the higher, the better for the caller."""
        return -rate if self.kind == self.Kind.DEMAND else rate


@audited()
class Answer(FirmOwned):
    auction = models.ForeignKey(Auction, models.PROTECT, verbose_name=_("primary auction"), related_name="answers")
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    operator = models.ForeignKey(Operator, models.PROTECT, related_name="+")
    key = models.CharField(max_length=80, unique=True)
    at = models.DateTimeField(_("entered"))
    quantity = fields.units(_("quantity"))
    rate = fields.rate(_("rate %"))
    awarded = fields.units(_("awarded"), default=Decimal(0))
    trade = models.OneToOneField(Trade, models.PROTECT, verbose_name=_("trade"), null=True, related_name="answer")

    class Meta:
        verbose_name = _("answer")
        ordering = ["at", "id"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return f"{self.auction} · {formats.percent(self.rate)}"

    def get_absolute_url(self) -> str:
        return self.auction.get_absolute_url()

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        """Sealed until the answers close, from the exchange too."""
        own = models.Q(member=actor.member_id or 0)
        unsealed = models.Q(auction__closes_at__lte=clock.now())
        if not actor.sees_every_firm:
            unsealed &= models.Q(auction__member=actor.member_id or 0)
        answers: Any = cls._default_manager.filter(own | unsealed)
        return cast("models.QuerySet[Self]", answers)
