from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned, ForStaff
from exchange.jobs.models import Job
from exchange.members.models import Member
from settlement.liquidation.models import Liquidation


@audited(exclude=("data", "token"))
class Receipt(FirmOwned):
    """The comprobante de liquidación of one fraction. What it says is frozen in `data` (MEC 2.4.2.3)."""

    liquidation = models.OneToOneField(Liquidation, models.PROTECT, related_name="receipt")
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    token = models.CharField(max_length=22, unique=True)  # unguessable; the QR code carries it
    data = models.JSONField()
    issued_at = models.DateTimeField(_("printed"), null=True)
    mailed_at = models.DateTimeField(_("e-mailed"), null=True)
    # The first release froze both firms' commission into `data`. Only a receipt that it handed out still shows it.
    printed_with_whole_commission = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = _("receipt")
        ordering = ["id"]
        triggers = append_only(may_change=("issued_at", "mailed_at"))

    def __str__(self) -> str:
        return self.control_number

    @property
    def control_number(self) -> str:
        return f"{self.pk:010}"

    @property
    def is_void(self) -> bool:
        return self.liquidation.superseded is not None or self.liquidation.trade.annulled_at is not None

    @property
    def check_url(self) -> str:
        return settings.PUBLIC_URL + reverse("receipt-check", args=[self.token])


@audited()
class Printout(FirmOwned):
    """Receipts joined into one PDF by a job."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    job = models.OneToOneField(Job, models.PROTECT, related_name="printout")
    receipts = ArrayField(models.BigIntegerField())
    reprint = models.PositiveSmallIntegerField(_("reprint"), default=0)
    document = models.FileField(blank=True)
    sha256 = models.CharField(max_length=64, blank=True)  # the first release kept none

    class Meta:
        verbose_name = _("printout")
        ordering = ["-id"]
        triggers = append_only(may_change=("document", "sha256"))

    def __str__(self) -> str:
        return f"comprobantes-{self.job.day}-{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("printout", args=[self.pk])

    def to_mail(self) -> models.QuerySet[Receipt]:
        """Those in force and not yet sent, of clients who have an address."""
        in_force = Receipt.objects.filter(liquidation__superseded=None, liquidation__trade__annulled_at=None)
        return in_force.filter(pk__in=self.receipts, mailed_at=None, liquidation__fraction__client__email__gt="")


@audited()
class Bundle(ForStaff):
    """Part of the exchange's archive: a day's receipts in a range of control numbers, as one PDF."""

    day = models.DateField(_("trade date"))
    first = models.BigIntegerField(_("from"))
    last = models.BigIntegerField(_("until"))
    count = models.PositiveIntegerField(_("receipts"))
    document = models.FileField()
    sha256 = models.CharField(max_length=64, blank=True)  # the first release kept none

    class Meta:
        verbose_name = _("archive of receipts")
        ordering = ["-day", "first"]
        constraints = [models.UniqueConstraint(name="one_bundle", fields=["day", "first", "last"])]
        triggers = append_only()

    def __str__(self) -> str:
        return f"comprobantes-{self.day}-{self.first:010}"

    def get_absolute_url(self) -> str:
        return reverse("bundle", args=[self.pk])
