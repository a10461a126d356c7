from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Depository, Security
from exchange.members.models import Member


class Direction(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


@audited()
class Trade(FirmOwned):
    class Kind(models.TextChoices):
        SPOT = "spot", _("Spot")

    firm_paths = ("buyer", "seller")

    number = models.CharField(_("number"), max_length=20, unique=True)
    reference = models.CharField(_("reference"), max_length=60, unique=True)
    traded_at = models.DateTimeField(_("traded at"))
    trade_date = models.DateField(_("trade date"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.SPOT)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="trades")
    depository = models.CharField(_("depository"), max_length=12, choices=Depository)
    buyer = models.ForeignKey(Member, models.PROTECT, verbose_name=_("buyer"), related_name="+", db_index=False)
    seller = models.ForeignKey(Member, models.PROTECT, verbose_name=_("seller"), related_name="+", db_index=False)
    quantity = fields.amount(_("quantity"))
    price = fields.rate(_("price"))
    gross = fields.amount(_("gross"))
    settlement_date = models.DateField(_("settlement date"), db_index=True)
    complement_by = models.DateTimeField(_("complement by"))
    workings = models.JSONField(_("workings"))

    class Meta:
        verbose_name = _("trade")
        ordering = ["-trade_date", "-id"]
        indexes = [models.Index(name="trades_of_a_day", fields=["trade_date", "id"])]
        constraints = [
            models.CheckConstraint(
                name="trade_is_positive", condition=models.Q(quantity__gt=0, price__gt=0, gross__gt=0)
            )
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("trade", args=[self.number])

    def member_id_on(self, direction: str) -> int:
        return self.buyer_id if direction == Direction.BUY else self.seller_id
