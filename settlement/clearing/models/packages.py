"""Allocations given up to a custodian."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Fraction
from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.scoping import FirmOwned
from settlement.clearing.models.columns import firm_field


@audited()
class Package(FirmOwned):
    """Fractions that a firm hands to a custodian, to settle under it (CRCC 4.4.6)."""

    class State(models.TextChoices):
        DRAFT = "draft", _("To be transferred")
        TRANSFERRED = "transferred", _("Awaiting the agent")
        ADMITTED = "admitted", _("Admitted")
        REJECTED = "rejected", _("Rejected")
        RETURNED = "returned", _("Returned")
        LAPSED = "lapsed", _("Not admitted in time")
        DISSOLVED = "dissolved", _("Dissolved")

    LIVE = (State.DRAFT, State.TRANSFERRED, State.ADMITTED)
    firm_paths = ("member", "agent")

    member = firm_field(_("member"))
    number = models.PositiveIntegerField(_("number"), unique=True)
    reference = fields.line(_("package reference"), 3)
    state = models.CharField(_("state"), max_length=12, choices=State, default=State.DRAFT)
    agent = firm_field(_("agent"), null=True)
    fund_manager = fields.line(_("fund manager's code"), 20)
    admit_by = models.DateTimeField(_("admit by"))
    reason = fields.line(_("reason"))

    class Meta:
        verbose_name = _("package")
        ordering = ["-id"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(_("Package {number}")).format(number=self.number)

    def get_absolute_url(self) -> str:
        return reverse("package", args=[self.pk])

    @property
    def tone(self) -> str:
        return {"draft": "wait", "transferred": "info", "admitted": "good", "dissolved": "quiet"}.get(self.state, "bad")


@audited()
class Packed(FirmOwned):
    """One fraction in a package."""

    firm_paths = ("package__member", "package__agent")

    package = models.ForeignKey(Package, models.PROTECT, related_name="contents")
    fraction = models.ForeignKey(Fraction, models.PROTECT, related_name="packed")

    class Meta:
        verbose_name = _("packaged fraction")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.fraction)
