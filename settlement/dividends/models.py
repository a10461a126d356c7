from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields, formats
from exchange.core.audit import append_only, audited
from exchange.listings.models import Security


@audited()
class Dividend(models.Model):
    """A cash dividend on a share, with its ex-date and its payment day."""

    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="+", db_index=False)
    per_share = fields.rate(_("for each share"))
    ex_from = models.DateField(_("ex-dividend from"), help_text=_("Who buys from this day on does not receive it."))
    paid_on = models.DateField(_("payable on"))
    withdrawn = models.BooleanField(_("withdrawn"), default=False)

    class Meta:
        verbose_name = _("dividend")
        ordering = ["-paid_on", "id"]
        constraints = [
            models.UniqueConstraint(
                name="one_dividend", fields=["security", "paid_on"], condition=models.Q(withdrawn=False)
            ),
            models.CheckConstraint(name="ex_before_payment", condition=models.Q(ex_from__lte=models.F("paid_on"))),
        ]
        triggers = append_only(may_change=("withdrawn",))

    def __str__(self) -> str:
        return f"{self.security} {formats.day(self.paid_on)}"

    def get_absolute_url(self) -> str:
        return reverse("dividend", args=[self.pk])
