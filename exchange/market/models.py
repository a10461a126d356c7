from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields, formats
from exchange.core.audit import audited, never_deleted
from exchange.listings.models import Security


class Series(models.TextChoices):
    TRM = "TRM", _("TRM, pesos for a dollar")
    UVR = "UVR", _("UVR, in pesos")
    DTF = "DTF", _("DTF, effective percent")
    IPC = "IPC", _("IPC, percent over twelve months")
    IBR = "IBR", _("IBR, nominal percent")
    BANK = "BANK", _("Current bank rate, percent")
    USURY = "USURY", _("Usury rate, percent")


class Observation(models.Model):
    """A figure of one day. When it changes, `previous` shows what it replaced and the audit keeps every version."""

    day = models.DateField(_("date"))
    previous = fields.optional_rate(_("replaced"))

    class Meta:
        abstract = True


@audited()
class Rate(Observation):
    """One day's value of an exchange rate, a unit of account or an interest index."""

    series = models.CharField(_("series"), max_length=5, choices=Series)
    value = fields.rate(_("value"))

    class Meta:
        verbose_name = _("rate")
        ordering = ["-day", "series"]
        constraints = [models.UniqueConstraint(name="one_rate", fields=["series", "day"])]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return f"{self.series} {formats.day(self.day)}"

    def get_absolute_url(self) -> str:
        return reverse("rate", args=[self.pk])


@audited()
class Price(Observation):
    """A security's price on one day: pesos for a share, percent of nominal for fixed income."""

    security = models.ForeignKey(
        Security, models.PROTECT, verbose_name=_("security"), related_name="prices", db_index=False
    )
    price = fields.rate(_("price"))

    class Meta:
        verbose_name = _("price")
        ordering = ["-day", "security_id"]
        constraints = [models.UniqueConstraint(name="one_price", fields=["security", "day"])]
        indexes = [models.Index(name="prices_of_a_day", fields=["day"])]

    def __str__(self) -> str:
        return f"{self.security} {formats.day(self.day)}"

    def get_absolute_url(self) -> str:
        return reverse("price", args=[self.pk])


@audited()
class IndexRange(Observation):
    """The market's yield for one range of days to maturity."""

    from_days = models.PositiveIntegerField(_("from days"))
    to_days = models.PositiveIntegerField(_("to days"))
    rate = fields.rate(_("rate"))
    deviation = fields.rate(_("deviation"), default=0)

    class Meta:
        verbose_name = _("yield index")
        ordering = ["-day", "from_days"]
        constraints = [models.UniqueConstraint(name="one_range", fields=["day", "from_days"])]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return f"{formats.day(self.day)}: {self.from_days}-{self.to_days}"

    def get_absolute_url(self) -> str:
        return reverse("index-range", args=[self.pk])
