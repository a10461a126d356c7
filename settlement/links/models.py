from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from brokers.clients.models import Client
from brokers.complementation.models import Side
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member


@audited()
class Link(FirmOwned):
    """Trades that belong together. Each still settles, fails and is amended by itself."""

    class Kind(models.TextChoices):
        FUNDING = "funding", _("Fondeo")
        SWAP = "swap", _("Swap")
        CAROUSEL = "carousel", _("Carousel")

    firm_paths = ("member", "counterparty")

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    counterparty = models.ForeignKey(  # of a fondeo, which is both firms'
        Member, models.PROTECT, verbose_name=_("counterparty"), related_name="+", null=True
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    number = models.PositiveIntegerField(_("number"))
    originator = models.ForeignKey(Client, models.PROTECT, verbose_name=_("originator"), related_name="+", null=True)
    opened_on = models.DateField(_("opened"))
    undone_on = models.DateField(_("undone"), null=True)

    class Meta:
        verbose_name = _("linked trades")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(name="one_link_number", fields=["member", "kind", "number"]),
            models.CheckConstraint(name="eight_digits", condition=models.Q(number__lt=10**8)),  # CU 3.15.6.4
        ]
        triggers = append_only(may_change=("undone_on",))

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("link", args=[self.pk])

    @property
    def mark(self) -> str:
        """The label that its sides' receipts carry, and so in Spanish. It has nothing to do with marking a delivery."""
        return {"funding": "Fondeo", "swap": f"Swap {self.number}", "carousel": f"Carrusel {self.number}"}[self.kind]


@audited()
class Part(FirmOwned):
    """One side of a trade in a link, with its role there."""

    class Role(models.TextChoices):
        FIRST = "first", _("First trade")
        RETURN = "return", _("Return")
        ORIGINATOR = "originator", _("Originator")
        AGENT = "agent", _("Exchange agent")
        THIRD_PARTY = "third-party", _("Third party")

    firm_paths = ("side__member",)

    link = models.ForeignKey(Link, models.PROTECT, verbose_name=_("linked trades"), related_name="parts")
    side = models.ForeignKey(Side, models.PROTECT, verbose_name=_("side"), related_name="parts")
    role = models.CharField(pgettext_lazy("in a link", "role"), max_length=12, choices=Role)

    class Meta:
        verbose_name = _("linked side")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.link}: {self.side}"
