from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core.audit import append_only, audited


@audited()
class Seal(models.Model):
    """The hash of what the ledger and the receipts gained since the seal before, and of that seal."""

    day = models.DateField(_("date"), unique=True)
    last_entry = models.BigIntegerField()
    last_receipt = models.BigIntegerField()
    digest = models.CharField(_("seal"), max_length=64)

    class Meta:
        verbose_name = _("seal")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.day)
