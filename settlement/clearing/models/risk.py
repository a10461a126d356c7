"""The clearing house's risk controls: whether it accepts a trade, and the margin that it requires."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.scoping import FirmOwned
from exchange.trades.models import Trade
from settlement.clearing.models.columns import firm_field


# The two firms read its history, and what is left out is one firm's own.
@audited(exclude=("held",))
class Acceptance(FirmOwned):
    """The clearing house's answer to a trade. It covers the trade's second leg too."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        ACCEPTED = "accepted", _("Accepted")
        REJECTED = "rejected", _("Rejected")

    class Reason(models.TextChoices):
        MEMBER = "member", _("A firm is not an active member of the clearing house")
        ASSET = "asset", _("The asset is not authorised")
        LIMIT = "limit", _("A firm has no limit left")
        GUARANTEES = "guarantees", _("A firm lacks guarantees")
        COMPLEMENTATION = "complementation", _("A side is not complemented")
        ACCOUNT = "account", _("A repo cannot be for an omnibus account")
        CAP = "cap", _("The buyer's intraday cap is used up")
        CASH = "cash", _("The buyer's cash is not confirmed")
        SECURITIES = "securities", _("The lender's shares are not confirmed")
        ADMISSION = "admission", _("An agent has not admitted it")
        ANNULLED = "annulled", _("The trade was annulled")

    firm_paths = ("trade__buyer", "trade__seller")

    trade = models.OneToOneField(Trade, models.PROTECT, verbose_name=_("trade"), related_name="acceptance")
    day = models.DateField(_("date"), db_index=True)  # whose session decides it
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    reason = models.CharField(_("reason"), max_length=16, choices=Reason, blank=True)
    decided_at = models.DateTimeField(_("decided"), null=True)
    first_tried_at = models.DateTimeField(null=True)  # when a lender's shares were first found missing
    within_caps = models.BooleanField(_("uses the intraday cap"), default=False)
    held = models.JSONField(default=dict)  # cash set aside for the first leg, by member

    class Meta:
        verbose_name = _("acceptance")
        ordering = ["-id"]
        indexes = [models.Index(name="waiting_trades", fields=["day"], condition=models.Q(state="waiting"))]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(self.trade)

    def get_absolute_url(self) -> str:
        return self.trade.get_absolute_url()

    @property
    def tone(self) -> str:
        return {"waiting": "wait", "accepted": "good"}.get(self.state, "bad")


@audited()
class Requirement(FirmOwned):
    """A member's margin requirement, as one revaluation worked it out."""

    member = firm_field(_("member"))
    day = models.DateField(_("date"), db_index=True)
    required = fields.amount(_("margin required"))
    posted = fields.amount(_("posted"))
    call = fields.amount(_("call"))
    workings = models.JSONField(_("workings"))

    class Meta:
        verbose_name = _("clearing margin")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.member} {self.day}"
