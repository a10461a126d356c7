from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core.audit import append_only, audited


@audited(exclude=("audit",))  # which the digest covers
class Seal(models.Model):
    """The hash of what the ledger, the receipts and the audit gained since the seal before, and of that seal."""

    day = models.DateField(_("date"), unique=True)
    last_entry = models.BigIntegerField()
    last_receipt = models.BigIntegerField()
    audit = models.JSONField(null=True)  # an `exchange.auditlog.sealing.Extent`; the first release's seals have none
    digest = models.CharField(_("seal"), max_length=64)

    class Meta:
        verbose_name = _("seal")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.day)
