from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.complementation.models import Side
from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Security
from settlement.ledger.models import PESOS, Key, cash_of


@audited()
class TermContract(FirmOwned):
    """A client's signed contract for term trades (CU 3.11.1). The document is in the client's file."""

    firm_paths = ("client__member",)

    client = models.OneToOneField(Client, models.PROTECT, verbose_name=_("client"), related_name="term_contract")
    recorded_on = models.DateField(_("recorded"))

    class Meta:
        verbose_name = _("term contract")
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.client)


class OfASide(FirmOwned):
    firm_paths = ("side__member",)

    class Meta:
        abstract = True


@audited()
class Pledge(OfASide):
    """A quantity set aside for one side alone, so that nothing is ever counted twice."""

    side = models.ForeignKey(Side, models.PROTECT, verbose_name=_("side"), related_name="pledges")
    key = models.CharField(max_length=150, unique=True)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), null=True, related_name="+")
    quantity = fields.amount(_("quantity"))
    from_outside = models.BooleanField(_("received from outside"))
    pledged_on = models.DateField(_("pledged"))
    released_on = models.DateField(_("released"), null=True)

    class Meta:
        verbose_name = _("pledge")
        ordering = ["id"]
        triggers = append_only(may_change=("released_on",))

    def __str__(self) -> str:
        return f"{self.side} · {self.asset}"

    @property
    def asset(self) -> str:
        return str(self.security or PESOS)

    def account_of(self, member_id: int) -> Key:
        return Key(member_id, None, self.security.depository, self.security_id) if self.security else cash_of(member_id)


@audited()
class Extra(OfASide):
    """More guarantee, demanded by the exchange (MEC 2.5.2.3.12). The latest demand stands."""

    side = models.ForeignKey(Side, models.PROTECT, verbose_name=_("side"), related_name="extras")
    amount = fields.amount(_("amount"))
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("extra guarantee")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.side)


@audited()
class Cover(OfASide):
    """A side's guarantees on a day, with what they were worked out from. Without figures, it could not be valued."""

    side = models.ForeignKey(Side, models.PROTECT, verbose_name=_("side"), related_name="covers")
    day = models.DateField(_("date"), db_index=True)
    basic = fields.optional_amount(_("basic"))
    variation = fields.optional_amount(_("variation"))
    posted = fields.optional_amount(_("posted"))
    call = fields.optional_amount(_("call"))
    flags = models.JSONField(default=list)
    workings = models.JSONField(_("workings"), default=dict)
    current = models.BooleanField(default=True)

    class Meta:
        verbose_name = _("cover")
        ordering = ["-day", "side_id"]
        constraints = [
            models.UniqueConstraint(name="one_cover", fields=["side", "day"], condition=models.Q(current=True))
        ]
        triggers = append_only(may_change=("current",))

    def __str__(self) -> str:
        return f"{self.side} {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("position", args=[self.side_id])

    @property
    def excess(self) -> Decimal:
        return (self.posted or Decimal(0)) - (self.basic or 0) - (self.variation or 0)

    @property
    def state(self) -> str:
        return str(
            _("Not valued")
            if self.call is None
            else _("Called")
            if self.call
            else _("Flagged")
            if self.flags
            else _("Covered")
        )

    @property
    def tone(self) -> str:
        return "bad" if self.call else "wait" if self.flags else "good"


@audited()
class Call(OfASide):
    """Its amount follows the valuation; its deadline stays."""

    class Ending(models.TextChoices):
        TERMINATED = "terminated", _("Terminate, and keep the other side's guarantees")
        ADVANCED = "advanced", _("Settle on the next open day, at the agreed price")

    side = models.ForeignKey(Side, models.PROTECT, verbose_name=_("side"), related_name="calls")
    amount = fields.amount(_("amount"))
    raised_on = models.DateField(_("raised"))
    due = models.DateField(_("due"))
    missed = models.BooleanField(_("missed"), default=False)
    cleared_on = models.DateField(_("cleared"), null=True)
    choose_by = models.DateTimeField(_("choose by"), null=True)
    ending = models.CharField(_("choice"), max_length=10, choices=Ending, blank=True)
    signed_by = fields.line(_("legal representative who decided"))

    class Meta:
        verbose_name = _("guarantee call")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(name="one_open_call", fields=["side"], condition=models.Q(cleared_on=None))
        ]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(self.side)
