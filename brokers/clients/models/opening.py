"""The opening forms of CU annexes 3 and 4."""

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models.clients import Client, Particulars
from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.identifiers import DocumentType
from exchange.core.scoping import FirmOwned
from exchange.members.models import Operator
from exchange.workflow.models import Request


class MaritalStatus(models.TextChoices):
    SINGLE = "single", _("Single")
    MARRIED = "married", _("Married")
    UNION = "union", _("In a de facto union")
    SEPARATED = "separated", _("Separated or divorced")
    WIDOWED = "widowed", _("Widowed")


@audited()
class OpeningForm(Particulars):
    """One version of a client's file. Like a paper form, it takes its number when begun and keeps it if spoiled."""

    class Kind(models.TextChoices):
        NATURAL = "natural", _("Natural person")
        LEGAL = "legal", _("Legal person")

    class Residency(models.TextChoices):
        COLOMBIAN = "colombian", _("Colombian")
        RESIDENT = "resident", _("Resident foreigner")
        NON_RESIDENT = "non-resident", _("Non-resident")

    class Sex(models.TextChoices):
        FEMALE = "female", _("Female")
        MALE = "male", _("Male")
        OTHER = "other", _("Other")

    class Mail(models.TextChoices):
        HOME = "home", _("To the main address")
        OFFICE = "office", _("To the office")
        BOX = "box", _("To the post-office box")
        EMAIL = "email", _("By e-mail")

    class Classification(models.TextChoices):
        FINANCIAL = "financial", _("Financial entity")
        PUBLIC = "public", _("Public entity")
        ADHERENT = "adherent", _("Adherent of a fund")
        REGISTERED = "registered", _("In the national register of securities")
        FOREIGN_FUND = "foreign-fund", _("Foreign investment fund")

    class Operation(models.TextChoices):
        COMMISSION = "commission", _("Purchases and sales on commission")
        TERM = "term", _("Term trades")
        REPO = "repo", _("Repos")
        SWAP = "swap", _("Swaps")
        CAROUSEL = "carousel", _("Carousels")

    number = models.PositiveIntegerField(_("number"))
    version = models.PositiveSmallIntegerField(_("version"))
    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), null=True, related_name="forms")
    kind = models.CharField(_("kind of person"), max_length=10, choices=Kind, default=Kind.NATURAL)
    started_on = models.DateField(_("begun"))
    authors = ArrayField(models.BigIntegerField(), default=list)  # whoever typed any of it, and so cannot verify it
    request = models.ForeignKey(Request, models.PROTECT, verbose_name=_("request"), null=True, related_name="+")
    verified_on = models.DateField(_("verified"), null=True)
    verified_by = models.ForeignKey(
        Operator, models.PROTECT, verbose_name=_("verified by"), null=True, related_name="+"
    )
    void = models.BooleanField(_("void"), default=False)

    residency = models.CharField(_("residency"), max_length=12, choices=Residency, default=Residency.COLOMBIAN)
    nationality = fields.line(_("nationality"), 60)
    public_office = fields.line(_("public office held"))
    neighbourhood = fields.line(_("neighbourhood"), 80)
    office_address = fields.line(_("office address and city"))
    office_phone = fields.line(_("office telephone"), 40)
    fax = fields.line(_("fax"), 40)
    post_box = fields.line(_("post-office box"), 40)
    mail_to = models.CharField(_("send mail"), max_length=10, choices=Mail, default=Mail.HOME)
    activity = fields.line(_("main economic activity"))
    operations = ArrayField(
        models.CharField(max_length=12, choices=Operation),
        verbose_name=_("permitted operations"),
        default=list,
        blank=True,
    )
    other_operations = fields.line(_("other permitted operations"))
    each_authorised = models.BooleanField(_("each operation needs its own authorisation"), default=False)
    branch = fields.line(_("office that opens the account"), 80)
    signatory = fields.line(_("the firm's legal representative who opens it"))

    # Natural persons (annex 4)
    birth_date = models.DateField(_("date of birth"), null=True, blank=True)
    birth_place = fields.line(_("place of birth"), 80)
    sex = models.CharField(_("sex"), max_length=6, choices=Sex, blank=True)
    marital_status = models.CharField(_("marital status"), max_length=10, choices=MaritalStatus, blank=True)
    files_tax_return = models.BooleanField(_("files an income tax return"), default=False)
    profession = fields.line(_("profession or trade"), 80)
    degree = fields.line(_("degree"), 80)
    employer = fields.line(_("employer and position"))
    depends_on = fields.line(_("depends economically on"))

    # Legal persons (annex 3)
    large_taxpayer = models.BooleanField(_("large taxpayer"), default=False)
    classification = ArrayField(
        models.CharField(max_length=12, choices=Classification),
        verbose_name=_("classification"),
        default=list,
        blank=True,
    )
    deed = fields.line(_("founding deed: number, notary and date"))
    last_reform = fields.line(_("last reform: number, notary and date"))
    registration = fields.line(_("chamber of commerce and registration number"))
    certificate_date = models.DateField(_("date of the chamber's certificate"), null=True, blank=True)
    purpose = fields.line(_("corporate purpose"), 500)
    authorised_capital = fields.optional_amount(_("authorised capital"))
    paid_capital = fields.optional_amount(_("paid-in capital"))
    assets = fields.optional_amount(_("total assets"))
    monthly_profit = fields.optional_amount(_("monthly profit"))

    class Meta:
        verbose_name = _("opening form")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(name="one_form_number", fields=["member", "number"]),
            models.UniqueConstraint(name="one_version", fields=["client", "version"], condition=models.Q(void=False)),
        ]
        triggers = [
            never_deleted(),
            pgtrigger.Protect(
                name="final",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__verified_on__isnull=False) | pgtrigger.Q(old__void=True),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.number} · {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("opening", args=[self.pk])

    @property
    def is_natural(self) -> bool:
        return self.kind == self.Kind.NATURAL

    @property
    def is_submitted(self) -> bool:
        return self.request is not None and self.request.state in Request.OPEN

    @property
    def is_draft(self) -> bool:
        return not (self.verified_on or self.void or self.is_submitted)

    @property
    def state(self) -> str:
        if self.void:
            return str(_("Void"))
        if self.verified_on:
            return str(_("Verified"))
        return str(_("Awaiting verification") if self.is_submitted else _("Draft"))

    @property
    def tone(self) -> str:
        """The colour of its state's badge."""
        if self.verified_on:
            return "good"
        if self.void:
            return "quiet"
        return "wait" if self.is_submitted else "info"

    def get_operations_display(self) -> str:
        return ", ".join(str(self.Operation(code).label) for code in self.operations)

    def get_classification_display(self) -> str:
        return ", ".join(str(self.Classification(code).label) for code in self.classification)


class Line(FirmOwned):
    """A row of one of a form's lists. A wrong one is struck out, never erased."""

    firm_paths = ("form__member",)

    struck = models.BooleanField(_("struck out"), default=False)

    class Meta:
        abstract = True


@audited()
class Party(Line):
    """Someone who acts for the client, shares the account, or stands behind it."""

    class Role(models.TextChoices):
        REPRESENTATIVE = "representative", _("Legal representative")
        ATTORNEY = "attorney", _("Attorney")
        ORDERER = "orderer", _("May give orders")
        JOINT_HOLDER = "joint-holder", _("Joint holder")
        BENEFICIARY = "beneficiary", _("Real beneficiary")
        RELATED = "related", _("Related party")

    MAY_ORDER = (Role.REPRESENTATIVE, Role.ATTORNEY, Role.ORDERER, Role.JOINT_HOLDER)
    OWNERS = (Role.JOINT_HOLDER, Role.BENEFICIARY)

    form = models.ForeignKey(OpeningForm, models.PROTECT, related_name="parties")
    role = models.CharField(_("capacity"), max_length=16, choices=Role)
    name = models.CharField(_("name"), max_length=200)
    document_type = models.CharField(_("document type"), max_length=4, choices=DocumentType, default=DocumentType.CC)
    document_number = models.CharField(_("document number"), max_length=20)
    address = fields.line(_("address and city"))
    phone = fields.line(_("telephone"), 40)
    marital_status = models.CharField(_("marital status"), max_length=10, choices=MaritalStatus, blank=True)
    relation = fields.line(_("position or relationship"), 80)
    share = fields.optional_rate(_("share %"))
    written_only = models.BooleanField(_("gives orders only in writing"), default=False)
    politically_exposed = models.BooleanField(_("politically exposed"), default=False)

    class Meta:
        verbose_name = _("person on a form")
        ordering = ["id"]
        triggers = append_only(may_change=("struck",))

    def __str__(self) -> str:
        return self.name

    @property
    def document(self) -> str:
        return f"{self.document_type} {self.document_number}"

    @classmethod
    def in_force(cls) -> models.QuerySet["Party"]:
        """Those on each client's latest verified form."""
        return cls.objects.filter(struck=False, form__void=False, form__version=models.F("form__client__version"))


@audited()
class BankAccount(Line):
    class Kind(models.TextChoices):
        CURRENT = "current", _("Current account")
        SAVINGS = "savings", _("Savings account")

    form = models.ForeignKey(OpeningForm, models.PROTECT, related_name="bank_accounts")
    bank = models.CharField(_("bank"), max_length=80)
    branch = fields.line(_("branch and city"), 80)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.SAVINGS)
    number = models.CharField(_("number"), max_length=34)

    class Meta:
        verbose_name = _("bank account")
        ordering = ["id"]
        triggers = append_only(may_change=("struck",))

    def __str__(self) -> str:
        return f"{self.bank} {self.number}"
