"""A listed security, and the halts that stop its trading."""

from datetime import datetime

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.periods import Period
from exchange.listings.models.issuers import Issuer
from exchange.listings.terms import FinancialTerms


class Depository(models.TextChoices):
    """CU 3.3.1.8."""

    DECEVAL = "DECEVAL", "Deceval"
    DCV = "DCV", "DCV"
    EUROCLEAR = "EUROCLEAR", "Euroclear"
    CLEARSTREAM = "CLEARSTREAM", "Clearstream"
    DTC = "DTC", "DTC"


LOCAL_DEPOSITORIES = (Depository.DECEVAL, Depository.DCV)


@audited()
class Security(FinancialTerms):
    class Kind(models.TextChoices):
        SHARE = "share", _("Share")
        TES = "tes", "TES"
        BOND = "bond", _("Bond")
        CONVERTIBLE = "convertible", _("Convertible bond")
        CDT = "cdt", "CDT"
        COMMERCIAL_PAPER = "commercial-paper", _("Commercial paper")
        ACCEPTANCE = "acceptance", _("Bank acceptance")
        SECURITISATION = "securitisation", _("Securitisation")
        PARTICIPATION = "participation", _("Participation")
        CERT = "cert", "CERT"
        TIDIS = "tidis", "TIDIS"

    class Liquidity(models.TextChoices):
        HIGH = "high", _("High")
        MEDIUM = "medium", _("Medium")
        LOW = "low", _("Low")
        MINIMAL = "minimal", _("Minimal")

    class Unit(models.TextChoices):
        COP = "COP", _("Pesos")
        UVR = "UVR", "UVR"
        USD = "USD", _("US dollars")

    class Strip(models.TextChoices):
        PRINCIPAL = "principal", _("Principal")
        COUPON = "coupon", _("Coupon")

    mnemonic = models.CharField(_("mnemonic"), max_length=20, unique=True)
    isin = models.CharField(_("ISIN"), max_length=12, blank=True)
    issuer = models.ForeignKey(Issuer, models.PROTECT, verbose_name=_("issuer"), related_name="securities")
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    depository = models.CharField(_("depository"), max_length=12, choices=Depository, default=Depository.DECEVAL)
    unit = models.CharField(_("unit"), max_length=3, choices=Unit, default=Unit.COP)
    liquidity = models.CharField(_("liquidity class"), max_length=10, choices=Liquidity, blank=True)
    shares_outstanding = fields.optional_units(_("shares outstanding"))

    listed_on = models.DateField(_("listed"))

    minimum = fields.optional_units(_("least nominal"))
    multiple = fields.optional_units(_("multiple"))
    strip = models.CharField(_("strip"), max_length=10, choices=Strip, blank=True)
    by_price = models.BooleanField(_("quoted only by price"), default=False)
    detachable = models.BooleanField(_("its coupons trade apart"), default=False)
    tax_exempt = models.BooleanField(_("exempt from tax"), default=False)
    second_market = models.BooleanField(_("second market"), default=False)
    primary_market = models.BooleanField(_("open to primary trades"), default=False)

    class Meta:
        verbose_name = _("security")
        ordering = ["mnemonic"]
        constraints = [models.UniqueConstraint(name="one_isin", fields=["isin"], condition=~models.Q(isin=""))]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return self.mnemonic

    def get_absolute_url(self) -> str:
        return reverse("security", args=[self.mnemonic])

    def halt_at(self, moment: datetime) -> "Halt | None":
        """The halt in force at that moment. A cancellation comes before a suspension."""
        for halt in self.halts.all():
            if halt.covers(moment):
                return halt
        return None

    @property
    def is_share(self) -> bool:
        return self.kind == self.Kind.SHARE

    @property
    def quantity_places(self) -> int:
        return 0 if self.is_share else 2


PAPER_FIELDS = (
    "minimum",
    "multiple",
    "strip",
    "by_price",
    "detachable",
    "tax_exempt",
    "second_market",
    "primary_market",
)


@audited()
class Halt(Period):
    """A time during which a security cannot be traded: its listing is suspended, or cancelled for good."""

    class Kind(models.TextChoices):
        SUSPENSION = "suspension", _("Listing suspended")
        CANCELLATION = "cancellation", _("Listing cancelled")

    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="halts")
    kind = models.CharField(_("state"), max_length=12, choices=Kind)

    class Meta:
        verbose_name = _("suspension or cancellation")
        ordering = ["kind", "-starts_at"]
        triggers = append_only(may_change=("ends_at", "lifted_because"))

    def __str__(self) -> str:
        return f"{self.security}: {self.get_kind_display()}"
