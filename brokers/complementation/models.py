import re
from collections.abc import Iterable
from datetime import datetime

import pgtrigger
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator, TaxStatus
from exchange.trades.models import Direction, Trade


class Account(models.TextChoices):
    CLIENT = "client", _("Third parties")
    OWN = "own", _("Own account")


class Certificate(models.TextChoices):
    """The tax certificates that circulate with a fixed-income security (CU 4.1.1.3)."""

    WITHHOLDING = "withholding", _("Withholding certificate")
    DISPOSAL = "disposal", _("Disposal certificate")


class Stage(models.TextChoices):
    PENDING = "pending", _("To complement")
    LATE = "late", _("Late")
    WAITING = "waiting", _("Awaiting the other side")
    LIQUIDATED = "liquidated", _("Ready to print")
    PRINTED = "printed", _("Printed")
    ANNULLED = "annulled", _("Annulled")


@audited()
class Side(FirmOwned):
    """One firm's half of a trade. Whoever changes a side locks its trade first."""

    trade = models.ForeignKey(Trade, models.PROTECT, verbose_name=_("trade"), related_name="sides", db_index=False)
    direction = models.CharField(_("side"), max_length=4, choices=Direction)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    other = models.ForeignKey("self", models.PROTECT, related_name="+", db_index=False)
    trade_date = models.DateField(_("trade date"))
    revision = models.PositiveIntegerField(_("revision"), default=0)  # how many times it has been complemented
    complemented_at = models.DateTimeField(_("complemented"), null=True)
    officer = models.CharField(_("responsible officer"), max_length=20, blank=True)
    pass_fee = models.BooleanField(_("pass the exchange's fee on"), default=False)
    certificate = models.CharField(_("certificate"), max_length=12, choices=Certificate, blank=True)
    certificate_date = models.DateField(_("its date"), null=True, blank=True)
    certificate_price = fields.optional_rate(_("its price %"))
    certificate_base = fields.optional_amount(_("its base"))
    certificate_rate = fields.optional_rate(_("its rate %"))
    mark = fields.line(_("linked as"), 40)  # what its receipts say of a fondeo, a swap or a carousel
    printed_at = models.DateTimeField(_("printed"), null=True)  # of its present receipts, so a correction clears it
    # When the firm first printed it, or its repurchase. No correction clears this one.
    locked_at = models.DateTimeField(_("locked by printing"), null=True)

    class Meta:
        verbose_name = _("side")
        ordering = ["trade_id", "direction"]
        constraints = [models.UniqueConstraint(name="two_sides", fields=["trade", "direction"])]
        indexes = [
            models.Index(name="blotter", fields=["member", "trade_date", "trade"]),
            models.Index(name="pending_sides", fields=["member", "trade"], condition=models.Q(revision=0)),
        ]
        triggers = [
            never_deleted(),
            pgtrigger.ReadOnly(name="fixed", fields=["trade", "direction", "member", "other"]),
            pgtrigger.Protect(
                name="stays_locked",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__locked_at__isnull=False, old__locked_at__df=pgtrigger.F("new__locked_at")),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.trade} {self.get_direction_display()}"

    def get_absolute_url(self) -> str:
        return reverse("complement", args=[self.pk])

    @property
    def selection(self) -> str:
        """How a form names this side, as the clerk sees it now."""
        return f"{self.pk}:{self.revision}"

    @staticmethod
    def selected(selections: Iterable[str]) -> dict[int, int]:
        """Read `selection` back: the revision that the clerk saw, by the side's id. Malformed ones are left out."""
        revisions = {}
        for text in selections:
            if match := re.fullmatch(r"(?P<id>[0-9]{1,18}):(?P<revision>[0-9]{1,9})", text):
                revisions[int(match["id"])] = int(match["revision"])
        return revisions

    @property
    def is_complemented(self) -> bool:
        """Whether the firm has allocated this side, to its clients or to its own account."""
        return self.revision > 0

    @property
    def is_locked(self) -> bool:
        """Printing by either firm locks both sides for good, whatever is later corrected (CU 3.5.2)."""
        return bool(self.locked_at or self.other.locked_at)

    def may_change(self, now: datetime) -> bool:
        """Whether the firm can still complement it without the exchange's approval."""
        if self.is_locked or self.trade.annulled_at or self.trade.repo_id:
            return False
        return now <= self.trade.complement_by

    def stage(self, now: datetime) -> Stage:
        if self.trade.annulled_at:
            return Stage.ANNULLED
        if not self.is_complemented and not self.trade.repo_id:  # a repurchase takes its holders from its repo
            return Stage.LATE if now > self.trade.complement_by else Stage.PENDING
        if not (self.is_complemented and self.other.is_complemented):
            return Stage.WAITING
        return Stage.PRINTED if self.printed_at else Stage.LIQUIDATED

    @staticmethod
    def at_stage(stage: str, now: datetime) -> models.Q:
        """The filter for the sides at this stage. An unknown stage selects all that are not annulled."""
        stages: dict[str, models.Q] = {
            Stage.PENDING: models.Q(revision=0, trade__repo=None, trade__complement_by__gte=now),
            Stage.LATE: models.Q(revision=0, trade__repo=None, trade__complement_by__lt=now),
            Stage.WAITING: models.Q(revision__gt=0, other__revision=0),
            Stage.LIQUIDATED: models.Q(revision__gt=0, other__revision__gt=0, printed_at=None),
            Stage.PRINTED: models.Q(printed_at__isnull=False),
        }
        if stage == Stage.ANNULLED:
            return models.Q(trade__annulled_at__isnull=False)
        return stages.get(stage, models.Q()) & models.Q(trade__annulled_at__isnull=True)


@audited()
class Fraction(FirmOwned):
    """An allocation: the part of a side that belongs to one client, or to the firm. Complementing again replaces it."""

    firm_paths = ("side__member",)

    side = models.ForeignKey(Side, models.PROTECT, related_name="fractions")
    position = models.PositiveSmallIntegerField()
    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), null=True, related_name="fractions")
    quantity = fields.units(_("quantity"))
    commission_percent = fields.rate(_("commission %"))
    # Where the commission was agreed as one of these, the percentage only follows from it.
    net_yield = fields.optional_rate(_("net yield %"))
    net_price = fields.optional_rate(_("net price %"))
    depository_account = models.CharField(_("depository account"), max_length=30, blank=True)
    package = fields.line(_("package reference"), 3)  # for a custodian (CRCC 4.4.6.2)
    # The holder as then known, so that saving again after correcting the client's file is a change.
    name = models.CharField(_("name"), max_length=200)
    tax_status = models.CharField(_("tax status"), max_length=20, choices=TaxStatus)
    current = models.BooleanField(default=True)

    class Meta:
        verbose_name = _("fraction")
        ordering = ["side_id", "position"]
        constraints = [
            models.UniqueConstraint(name="one_current", fields=["side", "position"], condition=models.Q(current=True)),
            models.CheckConstraint(name="fraction_is_positive", condition=models.Q(quantity__gt=0)),
        ]
        triggers = append_only(may_change=("current", "depository_account"))  # the account follows the depository

    def __str__(self) -> str:
        return f"{self.side} {self.position}"

    def get_absolute_url(self) -> str:
        return self.side.trade.get_absolute_url()

    @property
    def summary(self) -> str:
        return f"{self.side} · {self.name}"

    @property
    def account(self) -> Account:
        return Account.CLIENT if self.client_id else Account.OWN

    @property
    def holder(self) -> str:
        return self.client.name if self.client else str(Account.OWN.label)


@audited()
class CommissionLimit(FirmOwned):
    """The commission above which a firm's clerks are asked to confirm. A firm's latest one is in force."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    percent = fields.optional_rate(_("doubt commissions above, %"))
    set_at = models.DateTimeField(_("since"))
    set_by = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("set by"), related_name="+")

    class Meta:
        verbose_name = _("commission limit")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.member)
