from datetime import date

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, fields
from exchange.core.audit import audited, never_deleted
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member
from settlement.delivery.models import Delivery


class Cause(models.TextChoices):
    """Why a side is at fault (CU 3.6.10)."""

    NOT_COMPLEMENTED = "not-complemented", _("Did not complement")
    NOT_MARKED = "not-marked", _("Did not mark for the depository")
    NO_ACCOUNT = "no-account", _("A client had no account")
    NO_CASH = "no-cash", _("Lacked the cash")
    NO_SECURITIES = "no-securities", _("Lacked the securities")
    UNCONFIRMED = "unconfirmed", _("Its delivery was not confirmed")
    REFUSED = "refused", _("The depository refused its instruction")
    NO_GUARANTEE = "no-guarantee", _("Missed a guarantee call")
    DEFAULT = "default", _("Did not pay the net balance")


@audited()
class Fail(FirmOwned):
    """A trade that missed its cut-off. A side with a cause is at fault."""

    class Outcome(models.TextChoices):
        OPEN = "open", _("Awaiting the choice")
        EXTENDED = "extended", _("Extended")
        ENFORCING = "enforcing", _("To be closed out")
        TERMINATED = "terminated", _("Terminated")

    firm_paths = ("delivery__buyer", "delivery__seller")

    delivery = models.ForeignKey(
        Delivery, models.PROTECT, verbose_name=_("trade"), related_name="fails", db_index=False
    )
    day = models.DateField(_("date"), db_index=True)
    declared_at = models.DateTimeField(_("declared"), default=clock.now)
    buyer_cause = models.CharField(_("the buyer"), max_length=20, choices=Cause, blank=True)
    seller_cause = models.CharField(_("the seller"), max_length=20, choices=Cause, blank=True)
    outcome = models.CharField(_("outcome"), max_length=10, choices=Outcome, default=Outcome.OPEN)
    choose_by = models.DateTimeField(_("choose by"), null=True)
    signed_by = fields.line(_("legal representative who decided"))
    extended_to = models.DateField(_("extended to"), null=True)
    sell_by = models.DateField(_("to be sold by"), null=True)  # a repo's buyer chose to sell
    interest = fields.optional_amount(_("interest"))
    penalty = fields.optional_amount(_("penalty"))
    penalty_by = models.DateTimeField(_("penalty due"), null=True)
    penalty_paid = models.BooleanField(_("penalty paid"), null=True)
    workings = models.JSONField(_("workings"), default=dict)

    class Meta:
        verbose_name = _("fail")
        ordering = ["-day", "delivery_id"]
        constraints = [
            models.UniqueConstraint(name="one_fail", fields=["delivery", "day"]),
            models.CheckConstraint(name="someone_is_at_fault", condition=~models.Q(buyer_cause="", seller_cause="")),
        ]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(self.delivery)

    def get_absolute_url(self) -> str:
        return reverse("fail", args=[self.pk])

    @property
    def tone(self) -> str:
        return {"open": "wait", "enforcing": "wait", "extended": "info"}.get(self.outcome, "quiet")

    @property
    def counts_from(self) -> date:
        """The day from which its deadlines run. A fail that is declared late must not eat up the firms' time."""
        return max(self.day, timezone.localdate(self.declared_at))

    @property
    def awaits_remedy(self) -> bool:
        """A repo's buyer was not repaid, and has yet to say whether it keeps the securities."""
        unpaid = self.delivery.trade.repo_id is not None and self.innocent == self.delivery.seller
        return unpaid and self.outcome == self.Outcome.ENFORCING and not self.sell_by

    @property
    def at_fault(self) -> list[Member]:
        """The buyer first. The firm of a cross is listed once."""
        members = []
        if self.buyer_cause:
            members.append(self.delivery.buyer)
        if self.seller_cause and self.delivery.seller not in members:
            members.append(self.delivery.seller)
        return members

    @property
    def innocent(self) -> Member | None:
        """The firm that is not at fault, if either is not."""
        for member in (self.delivery.buyer, self.delivery.seller):
            if member not in self.at_fault:
                return member
        return None
