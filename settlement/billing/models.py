from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, fields, formats
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.core.workings import Explanation, explain
from exchange.listings.models import Issuer, Security
from exchange.members.models import Member


@audited()
class Bill(FirmOwned):
    """A month's statement for a member or an issuer. It is not a DIAN electronic invoice."""

    number = models.PositiveIntegerField(_("number"), unique=True)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), null=True, related_name="+")
    issuer = models.ForeignKey(Issuer, models.PROTECT, verbose_name=_("issuer"), null=True, related_name="+")
    month = models.DateField(_("month"))
    issued_on = models.DateField(_("issued"))
    due = models.DateField(_("due"))
    total = fields.amount(_("total"))
    owed = fields.amount(_("left to pay"))

    class Meta:
        verbose_name = _("monthly statement")
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(name="one_bill", fields=["member", "issuer", "month"], nulls_distinct=False),
            models.CheckConstraint(name="never_overpaid", condition=models.Q(owed__range=(0, models.F("total")))),
        ]
        triggers = append_only(may_change=("owed", "due"))

    def __str__(self) -> str:
        return f"{self.number} · {self.payer} · {self.month:%Y-%m}"

    def get_absolute_url(self) -> str:
        return reverse("bill", args=[self.pk])

    @property
    def payer(self) -> Member | Issuer | None:
        return self.member or self.issuer

    @property
    def tone(self) -> str:
        if not self.owed:
            return "good"
        return "bad" if self.due < clock.today() else "wait"

    @property
    def state(self) -> str:
        return str({"good": _("Paid"), "bad": _("In arrears"), "wait": _("To pay")}[self.tone])


@audited()
class Line(FirmOwned):
    """One fee on a statement, with its working."""

    class Concept(models.TextChoices):
        SHARES = "shares", _("Share market")
        PAPER = "fixed-income", _("Fixed-income system")
        TERMINALS = "terminals", _("Terminals")
        ASSOCIATION = "association", _("Association charge")
        INACTIVE = "inactive", _("Inactive member")
        FUTURES = "futures", _("Futures")
        COLLECTED = "collected", _("Trade fees, already paid")
        OFFER = "offer", _("Public offer")
        AUCTION = "auction", _("Primary auction")
        LISTING = "listing", _("Listing fee")
        UPKEEP = "upkeep", _("Upkeep of a listing")
        FUND = "fund", _("Guarantee fund")

    firm_paths = ("bill__member",)

    bill = models.ForeignKey(Bill, models.PROTECT, related_name="lines")
    key = models.CharField(max_length=100, unique=True)  # why nothing is charged twice
    concept = models.CharField(_("concept"), max_length=12, choices=Concept)
    about = fields.line(_("for"))
    source = models.CharField(max_length=200, blank=True)  # its page
    amount = fields.amount(_("amount"))
    vat = fields.amount(_("VAT"), default=Decimal(0))
    working = models.JSONField(_("workings"))

    class Meta:
        verbose_name = _("statement line")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.get_concept_display()} {self.about}".strip()

    @property
    def explanation(self) -> Explanation:
        return explain(str(self), formats.money(self.amount), self.working)


@audited()
class Credit(FirmOwned):
    """What reduces a statement: a payment or a credit note."""

    class Kind(models.TextChoices):
        PAYMENT = "payment", _("Payment")
        NOTE = "note", _("Credit note")

    firm_paths = ("bill__member",)

    bill = models.ForeignKey(Bill, models.PROTECT, related_name="credits")
    key = models.CharField(max_length=100, unique=True)
    day = models.DateField(_("date"))
    kind = models.CharField(_("kind"), max_length=8, choices=Kind)
    amount = fields.amount(_("amount"))
    reference = models.CharField(_("reference or reason"), max_length=200)

    class Meta:
        verbose_name = _("payment or credit note")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.reference}"


@audited()
class IssueSize(models.Model):
    """What a bond's listing and upkeep are charged on (CU 6.7.4)."""

    security = models.OneToOneField(Security, models.PROTECT, verbose_name=_("security"), related_name="+")
    offered = fields.amount(_("amount offered"))
    outstanding = fields.amount(_("outstanding at the year's end"))

    class Meta:
        verbose_name = _("size of an issue")

    def __str__(self) -> str:
        return str(self.security)
