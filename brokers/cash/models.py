from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.clients.people import OnBehalf
from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.periods import Period
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator
from exchange.membership.models import Official


@audited()
class CashTransaction(FirmOwned, OnBehalf):
    """Notes and coins received from a client or paid to one (CU 2.2.3.4)."""

    class Flow(models.TextChoices):
        IN = "in", _("Received from the client")
        OUT = "out", _("Paid to the client")

    class Purpose(models.TextChoices):
        COMMISSION = "commission", _("Commission contract")
        PORTFOLIO = "portfolio", _("Collective portfolio")
        PAYMENT = "payment", _("Other authorised payment")
        OTHER = "other", _("Other")

    class Control(models.TextChoices):
        NONE = "none", _("Below the thresholds")
        SINGLE = "single", _("Single, with its form")
        ACCUMULATED = "accumulated", _("Accumulated, with its form")
        EXEMPT = "exempt", _("Exempt client")

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    number = models.PositiveIntegerField(_("number"))
    key = models.CharField(max_length=100, unique=True)  # a form sent twice records one transaction
    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), related_name="cash")
    flow = models.CharField(_("movement"), max_length=3, choices=Flow, default=Flow.IN)
    amount = fields.amount(_("amount"))
    purpose = models.CharField(_("purpose"), max_length=12, choices=Purpose, default=Purpose.COMMISSION)
    detail = fields.line(_("detail"))
    at = models.DateTimeField(_("date and time"), blank=True, help_text=_("Empty means now."))
    place = fields.line(_("office and city"), 80)
    orderer_address = fields.line(_("address and city"))
    orderer_phone = fields.line(_("telephone"), 40)
    control = models.CharField(_("control"), max_length=12, choices=Control)
    recorded_by = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("recorded by"), related_name="+")
    void_because = fields.line(_("void because"))

    class Meta:
        verbose_name = _("cash transaction")
        ordering = ["-at", "-id"]
        constraints = [
            models.UniqueConstraint(name="one_cash_number", fields=["member", "number"]),
            models.CheckConstraint(name="cash_is_positive", condition=models.Q(amount__gt=0)),
        ]
        triggers = append_only(may_change=("void_because",))

    def __str__(self) -> str:
        return f"{self.number} · {self.client}"

    def get_absolute_url(self) -> str:
        return reverse("cash", args=[self.pk])

    @property
    def needs_form(self) -> bool:
        return self.control in (self.Control.SINGLE, self.Control.ACCUMULATED)

    @property
    def state(self) -> str:
        return str(_("Void") if self.void_because else self.get_control_display())

    @property
    def tone(self) -> str:
        return "info" if self.needs_form and not self.void_because else "quiet"


@audited()
class Exemption(FirmOwned, Period):
    """A client whose ordinary business is in cash is kept in the register, and signs no form."""

    firm_paths = ("client__member",)

    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), related_name="exemptions")
    authorised_by = models.ForeignKey(Official, models.PROTECT, verbose_name=_("authorised by"), related_name="+")

    class Meta:
        verbose_name = _("cash exemption")
        ordering = ["-id"]
        triggers = append_only(may_change=("ends_at", "lifted_because"))

    def __str__(self) -> str:
        return str(self.client)
