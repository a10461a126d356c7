from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.money import ZERO
from exchange.core.scoping import FirmOwned, ForStaff
from exchange.members.models import Member
from exchange.trades.models import Trade
from settlement.payments.models import Default


def _default(related_name: str) -> "models.ForeignKey[Default, Default]":
    return models.ForeignKey(Default, models.PROTECT, verbose_name=_("default"), related_name=related_name)


@audited()
class Step(FirmOwned):
    """One line of a default's statement. It names no other firm, so the defaulter reads it too."""

    class Kind(models.TextChoices):
        UNPAID = "unpaid", _("Unpaid after the unwinding")
        INTEREST = "interest", _("Interest on arrears")
        DRAWN = "drawn", _("Drawn from its cash guarantees")
        RECOVERED = "recovered", _("Paid, or set off")
        # These leave the debt as it is. What a sale brings is recovered at the close of its day.
        ADVANCED = "advanced", _("Met by an advance")
        DEFERRED = "deferred", _("Deferred among the day's creditors")
        SOLD = "sold", _("Collateral sold")

    ADD_TO_THE_DEBT = (Kind.UNPAID, Kind.INTEREST)
    REDUCE_THE_DEBT = (Kind.DRAWN, Kind.RECOVERED)
    firm_paths = ("default__member",)

    default = _default("steps")
    day = models.DateField(_("date"))
    kind = models.CharField(_("step"), max_length=10, choices=Kind)
    amount = fields.amount(_("amount"))
    working = models.JSONField(_("workings"), null=True)

    class Meta:
        verbose_name = _("step of a default")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.default} · {self.get_kind_display()}"

    @property
    def change(self) -> Decimal:
        """What it adds to the debt."""
        if self.kind in self.ADD_TO_THE_DEBT:
            return self.amount
        return -self.amount if self.kind in self.REDUCE_THE_DEBT else ZERO


@audited()
class Advance(ForStaff):
    """Money that a funder makes available for one default. Each close draws on it only as far as it must."""

    default = _default("advances")
    funder = fields.line(_("funder"))
    reference = fields.line(_("the bank's reference"))
    amount = fields.amount(_("amount"))
    drawn = fields.amount(_("drawn"), default=ZERO)

    class Meta:
        verbose_name = _("advance")
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(name="within_the_advance", condition=models.Q(drawn__lte=models.F("amount")))
        ]
        triggers = append_only(may_change=("drawn",))

    def __str__(self) -> str:
        return self.funder

    def get_absolute_url(self) -> str:
        return self.default.get_absolute_url()


@audited()
class Claim(FirmOwned):
    """The part of a defaulter's debt that one party waits for. A default's claims add up to its debt."""

    class Kind(models.TextChoices):
        DEFERRED = "deferred", _("A creditor's deferred share")
        ADVANCE = "advance", _("An advance")
        # The price of cleared shares that have not come in. It is withheld from their seller, so it is no gap yet.
        NOT_DUE = "not-due", _("Sellers that have yet to deliver")
        EXCHANGE = "exchange", _("The exchange's own dues")

    default = _default("claims")
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("creditor"), related_name="+", null=True)
    advance = models.ForeignKey(Advance, models.PROTECT, verbose_name=_("funder"), related_name="+", null=True)
    day = models.DateField(_("date"))
    amount = fields.amount(_("amount"))
    principal = fields.amount(_("principal outstanding"))
    interest = fields.amount(_("interest outstanding"), default=ZERO)
    paid_on = models.DateField(_("paid in full"), null=True)
    working = models.JSONField(_("workings"), null=True)

    class Meta:
        verbose_name = _("claim on a defaulter")
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(name="claim_never_overpaid", condition=models.Q(principal__gte=0, interest__gte=0))
        ]
        triggers = append_only(may_change=("principal", "interest", "paid_on"))

    def __str__(self) -> str:
        return f"{self.holder} · {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("claim", args=[self.pk])

    @property
    def holder(self) -> str:
        return str(self.member or self.advance or self.get_kind_display())

    @property
    def outstanding(self) -> Decimal:
        return self.principal + self.interest


@audited()
class Repayment(FirmOwned):
    """What a claim's holder got back on one day."""

    firm_paths = ("claim__member",)

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="repayments")
    day = models.DateField(_("date"))  # for a member, that of the net balance which pays it
    principal = fields.amount(_("principal"))
    interest = fields.amount(_("interest"))

    class Meta:
        verbose_name = _("repayment")
        ordering = ["id"]
        triggers = append_only(may_change=("day",))

    def __str__(self) -> str:
        return f"{self.claim.holder} · {self.day}"

    @property
    def amount(self) -> Decimal:
        return self.principal + self.interest


@audited()
class CloseOut(FirmOwned):
    """A trade by which the clearing house passed a defaulter's open position to another member."""

    firm_paths = ("default__member",)

    default = _default("close_outs")
    trade = models.OneToOneField(Trade, models.PROTECT, verbose_name=_("trade"), related_name="+")
    result = fields.amount(_("result"))  # a loss is negative
    working = models.JSONField(_("workings"))

    class Meta:
        verbose_name = _("close-out of a cleared position")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.trade)


@audited()
class Stress(ForStaff):
    """One case of a day's stress test: the largest debtor pays nothing more, or the two largest."""

    day = models.DateField(_("date"), db_index=True)
    at = models.DateTimeField(_("computed"))
    first = models.ForeignKey(Member, models.PROTECT, verbose_name=_("largest debtor"), related_name="+")
    second = models.ForeignKey(Member, models.PROTECT, verbose_name=_("second largest"), related_name="+", null=True)
    unpaid = fields.amount(_("unpaid after the unwinding"))
    cash = fields.amount(_("met by cash guarantees"))
    collateral = fields.amount(_("backed by other guarantees"))
    uncovered = fields.amount(_("not covered"))
    current = models.BooleanField(default=True)

    class Meta:
        verbose_name = _("stress test")
        ordering = ["-day", "id"]
        triggers = append_only(may_change=("current",))

    def __str__(self) -> str:
        return str(self.day)

    @property
    def state(self) -> str:
        return str(_("Not covered") if self.uncovered else _("Covered"))

    @property
    def tone(self) -> str:
        return "bad" if self.uncovered else "good"
