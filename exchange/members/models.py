from typing import ClassVar, Self

import pgtrigger
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.access import EVERYONE, Actor, Faculty
from exchange.core.audit import audited, never_deleted
from exchange.core.identifiers import DocumentType, folded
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
    admitted_on = models.DateField(_("admitted"))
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


@audited(exclude=("password", "generation"))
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
    allowed_addresses = models.CharField(
        _("allowed addresses"), max_length=500, blank=True, help_text=_("Empty allows any.")
    )
    is_active = models.BooleanField(_("active"), default=True)
    stopped_by_exchange = models.BooleanField(_("suspended by the exchange"), default=False)
    retired = models.BooleanField(_("retired"), default=False)
    generation = models.PositiveIntegerField(default=0)  # raising it ends every open sign-in, for good
    password_set_at = models.DateTimeField(_("password set"), null=True)
    password_is_temporary = models.BooleanField(_("first password"), default=True)
    has_second_factor = models.BooleanField(_("second factor"), default=False)
    failed_sign_ins = models.PositiveSmallIntegerField(_("failed sign-ins"), default=0)
    locked_until = models.DateTimeField(_("locked until"), null=True)

    objects: ClassVar[BaseUserManager[Self]] = BaseUserManager()
    USERNAME_FIELD = "code"
    within = EVERYONE  # a token narrows this for its request

    class Meta:
        verbose_name = _("operator")
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                name="one_key_a_person", fields=["document_number", "document_type"], condition=models.Q(retired=False)
            )
        ]
        triggers = [never_deleted(), pgtrigger.ReadOnly(name="code_is_final", fields=["code", "member"])]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("operator", args=[self.code])

    @property
    def actor(self) -> Actor:
        granted = frozenset(map(Faculty, self.faculties))
        return Actor(granted & self.within, self.pk, self.member_id)

    def could_be(self, *, name: str, document_number: str) -> bool:
        """Whether this may be that person under another type of document: the number or the whole name is the same."""
        same_name = sorted(folded(self.name).split()) == sorted(folded(name).split())
        return same_name or self.document_number == document_number

    @property
    def is_locked(self) -> bool:
        return self.locked_until is not None and timezone.now() < self.locked_until

    @property
    def state(self) -> str:
        if not self.is_active:
            return str(_("Retired") if self.retired else _("Suspended"))
        if self.is_locked:
            return str(_("Locked"))
        return str(_("Active") if self.has_usable_password() else _("Not handed over"))

    @property
    def tone(self) -> str:
        if self.retired:
            return "quiet"
        if not self.is_active:
            return "bad"
        return "good" if self.has_usable_password() and not self.is_locked else "wait"

    def get_session_auth_hash(self) -> str:
        return f"{super().get_session_auth_hash()}:{self.generation}"

    def get_faculties_display(self) -> str:
        return ", ".join(str(Faculty(faculty).label) for faculty in self.faculties)


@audited()
class Equity(FirmOwned):
    """A member's technical equity for a month. The latest holds until another is recorded."""

    member = models.ForeignKey(
        Member, models.PROTECT, verbose_name=_("member"), related_name="equities", db_index=False
    )
    month = models.DateField(_("month"), help_text=_("Any day of the month."))
    amount = fields.amount(_("technical equity"))

    class Meta:
        verbose_name = _("technical equity")
        ordering = ["-month"]
        constraints = [models.UniqueConstraint(name="one_equity", fields=["member", "month"])]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return f"{self.member.code} {self.month:%Y-%m}"


@audited()
class Financials(FirmOwned):
    """What a member reports for a month, for its risk capital and its bill."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    month = models.DateField(_("month"), help_text=_("Any day of the month."))
    current_assets = fields.optional_amount(_("current assets"))
    current_liabilities = fields.optional_amount(_("current liabilities"))
    primary_capital = fields.optional_amount(_("primary capital"))
    operating_income = fields.optional_amount(_("operating income, year to date"))
    custody = fields.optional_amount(_("securities in administration"))
    terminals = models.PositiveSmallIntegerField(_("terminals"), null=True, blank=True)

    FIGURES = ("current_assets", "current_liabilities", "primary_capital", "operating_income", "custody", "terminals")

    class Meta:
        verbose_name = _("member's figures")
        ordering = ["-month", "member__code"]
        constraints = [models.UniqueConstraint(name="one_month", fields=["member", "month"])]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return f"{self.member.code} {self.month:%Y-%m}"

    def get_absolute_url(self) -> str:
        return reverse("financials")
