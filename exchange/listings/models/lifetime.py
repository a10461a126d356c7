"""What happens to a security while it is listed."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core.audit import append_only, audited
from exchange.core.periods import Period
from exchange.listings.models.securities import Halt as Halt  # it was released from this module
from exchange.listings.models.securities import Security
from exchange.members.models import Member


@audited()
class Classification(models.Model):
    """A share's liquidity class, or a security's rating, from one day on."""

    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="classifications")
    since = models.DateField(_("in force from"))
    liquidity = models.CharField(_("liquidity class"), max_length=10, choices=Security.Liquidity, blank=True)
    rating = models.CharField(_("rating"), max_length=10, blank=True)
    agency = models.CharField(_("rating agency"), max_length=80, blank=True)

    class Meta:
        verbose_name = _("classification")
        ordering = ["-since", "-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.security}: {self.get_liquidity_display() or self.rating}"


@audited()
class Incident(Period):
    """A certificate that a seller must check for before offering it (CU 3.2.5)."""

    class Kind(models.TextChoices):
        STOLEN = "stolen", _("Stolen")
        LOST = "lost", _("Lost")
        SEIZED = "seized", _("Seized")
        FORGED = "forged", _("Forged")
        COURT_ORDER = "court-order", _("Under a court order")

    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="incidents")
    kind = models.CharField(_("event"), max_length=12, choices=Kind)
    serial = models.CharField(_("certificate number"), max_length=40)

    class Meta:
        verbose_name = _("reported certificate")
        ordering = ["-starts_at", "-id"]
        triggers = append_only(may_change=("ends_at", "lifted_because"))

    def __str__(self) -> str:
        return f"{self.security} {self.serial}"


@audited()
class LiquidityContract(models.Model):
    """A broker's promise to make a market in a share. The whole market may know of it."""

    security = models.ForeignKey(
        Security, models.PROTECT, verbose_name=_("security"), related_name="liquidity_contracts"
    )
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    signed_on = models.DateField(_("signed"))
    ends_on = models.DateField(_("until"))

    class Meta:
        verbose_name = _("liquidity contract")
        ordering = ["-signed_on"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.security}: {self.member}"
