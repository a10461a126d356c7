from typing import ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.access import Actor, Faculty
from exchange.core.audit import audited, never_deleted
from exchange.core.identifiers import DocumentType
from exchange.core.scoping import FirmOwned

EXCHANGE_CODE = "000"  # stands where the firm's code would, in the keys of those who have no firm


class TaxStatus(models.TextChoices):
    """MEC 2.7.5."""

    SUBJECT = "subject", _("Subject to withholding")
    SELF_WITHHOLDER = "self-withholder", _("Self-withholder")
    NON_TAXPAYER = "non-taxpayer", _("Non-taxpayer")
    NOT_SUBJECT = "not-subject", _("Not subject to withholding")
    EXEMPT = "exempt", _("Exempt")


@audited()
class Member(models.Model):
    class Kind(models.TextChoices):
        """MEC 1.1.3.1."""

        BROKER = "broker", _("Stockbroker")
        INDEPENDENT_BROKER = "independent-broker", _("Independent broker")
        BANK = "bank", _("Credit institution")
        TRUST = "trust", _("Trust company")
        PENSION_FUND = "pension-fund", _("Pension fund manager")
        INSURER = "insurer", _("Insurer")
        CAPITALISATION = "capitalisation", _("Capitalisation company")
        TREASURY = "treasury", _("National Treasury")
        CENTRAL_BANK = "central-bank", _("Central bank")
        PUBLIC_ENTITY = "public-entity", _("Other public entity")
        SUPERVISED = "supervised", _("Other supervised entity")

    code = models.CharField(_("code"), max_length=3, unique=True, help_text=_("Three digits."))
    name = models.CharField(_("name"), max_length=200)
    nit = models.CharField(_("NIT"), max_length=20, unique=True, help_text=_("With its check digit: 900123456-8."))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.BROKER)
    tax_status = models.CharField(_("tax status"), max_length=20, choices=TaxStatus, default=TaxStatus.SELF_WITHHOLDER)
    technical_equity = fields.optional_amount(_("technical equity"))
    for_third_parties = models.BooleanField(_("acts for third parties"), default=True)
    for_own_account = models.BooleanField(_("acts for its own account"), default=True)

    class Meta:
        verbose_name = _("member")
        ordering = ["code"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("member", args=[self.code])


@audited(exclude=("password",))
class Operator(AbstractBaseUser, FirmOwned):
    """A person and their access key (CU 3.1.10). The code's digits are user type, firm and person."""

    class Type(models.TextChoices):
        ADMINISTRATOR = "1", _("Firm's administrator")
        OPERATOR = "2", _("Firm's operator")
        MARKET_DATA = "7", _("Market-data user")
        SUPERVISOR = "8", _("Supervisor")
        STAFF = "9", _("Exchange staff")

    code = models.CharField(_("code"), max_length=7, unique=True)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), null=True, blank=True)
    name = models.CharField(_("name"), max_length=30)
    document_type = models.CharField(_("document type"), max_length=4, choices=DocumentType, default=DocumentType.CC)
    document_number = models.CharField(_("document number"), max_length=20)
    email = models.EmailField(_("e-mail"), blank=True)
    faculties = ArrayField(models.CharField(max_length=20, choices=Faculty), verbose_name=_("faculties"))
    is_active = models.BooleanField(_("active"), default=True)

    objects: ClassVar[BaseUserManager[Self]] = BaseUserManager()
    USERNAME_FIELD = "code"

    class Meta:
        verbose_name = _("operator")
        ordering = ["code"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("operator", args=[self.code])

    @property
    def actor(self) -> Actor:
        return Actor(frozenset(map(Faculty, self.faculties)), self.pk, self.member_id)

    def get_faculties_display(self) -> str:
        return ", ".join(str(Faculty(faculty).label) for faculty in self.faculties)
