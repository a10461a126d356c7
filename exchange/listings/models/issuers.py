"""Issuers, and what they go through and disclose."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.periods import Period
from exchange.workflow.models import Document


@audited()
class Issuer(models.Model):
    class Kind(models.TextChoices):
        COMPANY = "company", _("Company")
        BANK = "bank", _("Credit institution")
        INSURER = "insurer", _("Insurer or capitalisation company")
        SECURITISER = "securitiser", _("Securitisation agent")
        GOVERNMENT = "government", _("National government")
        TERRITORY = "territory", _("Department or municipality")
        PUBLIC = "public", _("Other public entity")
        CENTRAL_BANK = "central-bank", _("Central bank")
        FOREIGN = "foreign", _("Foreign entity")
        MULTILATERAL = "multilateral", _("Multilateral body")

    PUBLIC_KINDS = (Kind.GOVERNMENT, Kind.TERRITORY, Kind.PUBLIC, Kind.CENTRAL_BANK)

    nit = models.CharField(_("NIT"), max_length=20, unique=True, help_text=_("With its check digit: 900123456-8."))
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.COMPANY)
    pension_money = models.BooleanField(_("pension funds invest in it"), default=False)
    in_arrears = models.BooleanField(_("in arrears with the exchange"), default=False)
    # What annexes 1 and 18 to 20 are filled from.
    city = fields.line(_("city"), 80)
    address = fields.line(_("address"))
    phone = fields.line(_("telephone"), 40)
    email = models.EmailField(_("e-mail"), blank=True, help_text=_("It is reminded of what is due."))
    representative = fields.line(_("legal representative"))
    representative_document = fields.line(_("their document"), 30)
    incorporation = fields.line(_("deed of incorporation, notary and date"))
    activity = fields.line(_("main activity"))
    assets = fields.optional_amount(_("total assets"))
    liabilities = fields.optional_amount(_("total liabilities"))
    monthly_income = fields.optional_amount(_("monthly income"))
    origin_of_funds = fields.line(_("origin of funds"))

    class Meta:
        verbose_name = _("issuer")
        ordering = ["name"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("issuer", args=[self.nit])


@audited()
class Distress(Period):
    """A time during which an issuer is insolvent, intervened or impaired."""

    class Kind(models.TextChoices):
        """MEC 2.5.2.2.7."""

        TAKEN_OVER = "taken-over", _("Taken over by the State")
        WATCHED = "watched", _("Under special surveillance")
        REORGANISING = "reorganising", _("In reorganisation")
        WINDING_UP = "winding-up", _("Being wound up")
        IMPAIRED = "impaired", _("Equity gravely impaired")

    issuer = models.ForeignKey(Issuer, models.PROTECT, verbose_name=_("issuer"), related_name="distresses")
    kind = models.CharField(_("event"), max_length=12, choices=Kind)

    class Meta:
        verbose_name = _("distress")
        ordering = ["-starts_at", "-id"]
        triggers = append_only(may_change=("ends_at", "lifted_because"))

    def __str__(self) -> str:
        return f"{self.issuer}: {self.get_kind_display()}"


@audited()
class Occasion(models.Model):
    """A date in an issuer's life from which filings fall due (CU 1.2.1)."""

    class Kind(models.TextChoices):
        MEETING = "meeting", _("Shareholders' meeting")
        REPORT = "report", _("Management report presented")
        ACCOUNTS = "accounts", _("Annual accounts approved")

    issuer = models.ForeignKey(Issuer, models.PROTECT, verbose_name=_("issuer"), related_name="occasions")
    kind = models.CharField(_("event"), max_length=10, choices=Kind)
    day = models.DateField(_("date"))

    class Meta:
        verbose_name = _("issuer's date")
        ordering = ["-day"]
        constraints = [models.UniqueConstraint(name="one_occasion", fields=["issuer", "kind", "day"])]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.issuer}: {self.get_kind_display()}"


@audited()
class MaterialEvent(models.Model):
    issuer = models.ForeignKey(Issuer, models.PROTECT, verbose_name=_("issuer"), related_name="material_events")
    text = models.TextField(_("what happened"), max_length=2000)
    known_on = models.DateField(_("known to the issuer"))
    published_at = models.DateTimeField(_("published"))
    late = models.BooleanField(_("late"))
    document = models.ForeignKey(Document, models.PROTECT, verbose_name=_("document"), null=True, related_name="+")

    class Meta:
        verbose_name = _("material event")
        ordering = ["-published_at", "-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.issuer}: {self.text[:60]}"
