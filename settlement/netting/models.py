from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Depository, Security
from exchange.members.models import Member
from settlement.liquidation.models import Liquidation

CASH = ("bought", "sold", "transfers", "withholding", "fees", "fee_vat")


@audited()
class Netting(models.Model):
    """One computation of a day's net balance. A later one for the same day replaces it."""

    day = models.DateField(_("date"), db_index=True)
    since = models.DateField()  # what was due on closed days from here on falls due on `day`
    mark = models.BigIntegerField()  # the liquidations as they stood at this number
    computed_at = models.DateTimeField(_("computed"))
    current = models.BooleanField(default=True)

    class Meta:
        verbose_name = _("netting")
        constraints = [models.UniqueConstraint(name="one_netting", fields=["day"], condition=models.Q(current=True))]
        triggers = append_only(may_change=("current",))

    def __str__(self) -> str:
        return str(self.day)

    def liquidations(self) -> models.QuerySet[Liquidation]:
        """Exactly the rows that were summed, whatever has happened since."""
        due = Liquidation.objects.filter(settlement_date__range=(self.since, self.day), id__lte=self.mark)
        return due.filter(models.Q(superseded=None) | models.Q(superseded__gt=self.mark))


@audited()
class NetBalance(FirmOwned):
    """A member's cash for the day (CU 3.6.2). A positive net is received."""

    netting = models.ForeignKey(Netting, models.PROTECT, related_name="balances", db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    bought = fields.amount(_("bought"))
    sold = fields.amount(_("sold"))
    transfers = fields.amount(_("transfers"))
    withholding = fields.amount(_("withholding"))
    fees = fields.amount(_("exchange's fees"))
    fee_vat = fields.amount(_("VAT on fees"))
    net = fields.amount(_("net"))

    class Meta:
        verbose_name = _("net balance")
        ordering = ["netting__day", "member__code"]
        constraints = [
            models.UniqueConstraint(name="one_balance", fields=["netting", "member"]),
            models.CheckConstraint(
                name="net_adds_up",
                condition=models.Q(
                    net=models.F("sold")
                    - models.F("bought")
                    + models.F("transfers")
                    - models.F("withholding")
                    - models.F("fees")
                    - models.F("fee_vat")
                ),
            ),
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.netting} {self.member.code}"

    def get_absolute_url(self) -> str:
        return reverse("statement", args=[self.pk])

    @property
    def due(self) -> Decimal:
        return abs(self.net)


@audited()
class NetPosition(FirmOwned):
    """What a member receives or delivers of one security."""

    netting = models.ForeignKey(Netting, models.PROTECT, related_name="positions", db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="+", db_index=False)
    depository = models.CharField(_("depository"), max_length=12, choices=Depository)
    bought = fields.amount(_("bought"))
    sold = fields.amount(_("sold"))

    class Meta:
        verbose_name = _("net position")
        ordering = ["netting__day", "member__code", "security__mnemonic"]
        constraints = [
            models.UniqueConstraint(name="one_position", fields=["netting", "member", "security", "depository"])
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.netting} {self.member.code} {self.security}"

    @property
    def net(self) -> Decimal:
        return self.bought - self.sold
