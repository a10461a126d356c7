from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.sectors import Sector
from exchange.core import fields
from exchange.core.audit import audited, never_deleted
from exchange.core.disclosure import PersonalData
from exchange.core.identifiers import DocumentType
from exchange.listings.models import Depository
from exchange.members.models import Member, TaxStatus


class Particulars(PersonalData):
    """What the firm works with day to day. A verified opening form copies these to its client."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    document_type = models.CharField(_("document type"), max_length=4, choices=DocumentType, default=DocumentType.CC)
    document_number = models.CharField(_("document number"), max_length=20)
    country = models.CharField(
        _("country of the document"), max_length=2, blank=True, help_text=_("For non-residents: two letters, as in PA.")
    )
    name = models.CharField(_("name"), max_length=200)
    tax_status = models.CharField(_("tax status"), max_length=20, choices=TaxStatus, default=TaxStatus.SUBJECT)
    sector = models.CharField(_("sector"), max_length=10, choices=Sector, blank=True)
    depository_account = models.CharField(_("depository account"), max_length=30, blank=True)
    dcv_account = models.CharField(_("DCV account, if another"), max_length=30, blank=True)
    authorised_investor = models.BooleanField(_("certified for the second market"), default=False)
    address = fields.line(_("address"))
    city = fields.line(_("city"), 80)
    phone = fields.line(_("telephone"), 40)
    email = fields.line(_("e-mail"))
    monthly_income = fields.optional_amount(_("monthly income"))
    equity = fields.optional_amount(_("net worth"))
    origin_of_funds = fields.line(_("origin of funds"))
    politically_exposed = models.BooleanField(_("politically exposed"), default=False)

    class Meta:
        abstract = True

    @property
    def document(self) -> str:
        return f"{self.document_type} {self.document_number}"

    def blank(self, *names: str) -> list[str]:
        """The labels of those fields that are still empty."""
        named = [field for field in self._meta.fields if field.name in names]
        return [str(field.verbose_name) for field in named if getattr(self, field.name) in (None, "", [])]


PARTICULARS = tuple(field.name for field in Particulars._meta.fields if field.name != "member")
ESSENTIAL = ("sector", "address", "city", "phone", "monthly_income", "equity", "origin_of_funds")


@audited()
class Client(Particulars):
    """One firm's client. The same person at another firm is another record, and neither firm can tell."""

    form_date = models.DateField(_("date of the form"), null=True, blank=True)
    version = models.PositiveSmallIntegerField(_("version"), default=0)  # of its form; zero if none was filled in here

    class Meta:
        verbose_name = _("client")
        ordering = ["name", "id"]
        constraints = [
            models.UniqueConstraint(name="one_client", fields=["member", "document_number", "document_type"]),
        ]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return self.name

    @property
    def client_shown(self) -> int:
        return self.pk

    def get_absolute_url(self) -> str:
        return reverse("client", args=[self.pk])

    def account_at(self, depository: str) -> str:
        """The client's securities account. One number serves both depositories, unless the DCV's is another."""
        if depository == Depository.DCV and self.dcv_account:
            return self.dcv_account
        return self.depository_account

    @property
    def label(self) -> str:
        """How a client field shows the client, and how `split_label` reads it back."""
        return f"{self.document} · {self.name}"

    @property
    def is_complete(self) -> bool:
        return all(getattr(self, name) not in (None, "") for name in (*ESSENTIAL, "form_date"))

    @property
    def lacks(self) -> str:
        return ", ".join(self.blank(*ESSENTIAL, "form_date"))


def split_label(text: str) -> tuple[str | None, str]:
    """The document type, if any, and the number in what a clerk picked or typed."""
    document = text.partition("·")[0].strip()
    kind, _space, number = document.partition(" ")
    if kind.upper() in DocumentType.values and number:
        return kind.upper(), number
    return None, document
