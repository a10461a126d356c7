"""Who and what the clearing house deals with: participants, assets, intraday caps and omnibus accounts."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Security
from exchange.members.models import Member
from settlement.clearing.models.columns import firm_field


@audited()
class Participant(FirmOwned):
    """A firm's place in the clearing house: a member that clears or is cleared for, or a custodian (an agent)."""

    class Kind(models.TextChoices):
        CLEARING = "clearing", _("Clearing member")
        GENERAL = "general", _("General clearing member")
        NON_CLEARING = "non-clearing", _("Non-clearing member")
        AGENT = "agent", _("Agent")

    firm_paths = ("member", "general")

    member = models.OneToOneField(Member, models.PROTECT, verbose_name=_("member"), related_name="participant")
    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.CLEARING)
    general = models.ForeignKey(
        Member, models.PROTECT, verbose_name=_("clears through"), related_name="+", null=True, blank=True
    )
    active = models.BooleanField(_("active"), default=True)
    limit = fields.optional_amount(_("limit on open trades"))

    class Meta:
        verbose_name = _("participant")
        ordering = ["member__code"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(self.member)

    def get_absolute_url(self) -> str:
        return reverse("participant", args=[self.member.code])


@audited()
class Asset(models.Model):
    """A share that the clearing house takes. Its fluctuation is both its margin rate and its haircut."""

    security = models.OneToOneField(Security, models.PROTECT, verbose_name=_("security"), related_name="+")
    fluctuation = fields.rate(_("fluctuation %"))
    authorised = models.BooleanField(_("authorised"), default=True)

    class Meta:
        verbose_name = _("cleared asset")
        ordering = ["security__mnemonic"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(self.security)

    def get_absolute_url(self) -> str:
        return reverse("cleared-assets")


@audited()
class Allocation(FirmOwned):
    """The part of its general clearing member's intraday cap that a non-clearing member has. The latest stands."""

    firm_paths = ("member", "general")

    member = firm_field(_("member"))
    general = firm_field(_("clears through"))
    amount = fields.amount(_("amount"))
    since = models.DateField(_("from"))

    class Meta:
        verbose_name = _("share of the intraday cap")
        ordering = ["since", "id"]
        triggers = append_only(may_change=("since",))

    def __str__(self) -> str:
        return f"{self.member} {self.since}"


@audited()
class Omnibus(FirmOwned):
    """A client that stands for holders abroad who are not known."""

    member = firm_field(_("member"))
    client = models.OneToOneField(Client, models.PROTECT, verbose_name=_("client"), related_name="+")

    class Meta:
        verbose_name = _("omnibus account")
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.client)
