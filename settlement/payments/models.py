from datetime import datetime

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member


class Means(models.TextChoices):
    """How a payment is made (CU 3.6.9)."""

    TRANSFER = "transfer", _("Transfer at the clearing bank")
    CASHIERS_CHEQUE = "cashiers-cheque", _("Cashier's cheque")
    CHEQUE = "cheque", _("Cheque")
    SEBRA = "sebra", _("From the central bank (SEBRA)")


@audited()
class Payment(FirmOwned):
    """Money for one day's net balance. It is positive from the member, and negative from the exchange."""

    key = models.CharField(max_length=120, unique=True)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    day = models.DateField(_("date"), db_index=True)
    at = models.DateTimeField(_("recorded"))
    amount = fields.amount(_("amount"))
    means = models.CharField(_("means"), max_length=20, choices=Means, default=Means.TRANSFER)
    reference = fields.line(_("the bank's reference"))
    # What a defaulter's collateral brought. It never pays for the day's new business.
    for_debt = models.BooleanField(_("towards an earlier debt"), default=False, db_default=False)

    class Meta:
        verbose_name = _("payment")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.member.code} {self.day}"


@audited()
class Default(FirmOwned):
    """A member did not pay a day's net balance (CU 3.6.10.4). It stays one default while that sum is unpaid."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    day = models.DateField(_("date"))
    at = models.DateTimeField(_("declared"))
    owed = fields.amount(_("unpaid"))
    # Known at the close: one of the two is zero.
    carried = fields.optional_amount(_("carried to the next balance"))
    retained = fields.optional_amount(_("retained for its clients"))
    released_on = models.DateField(_("paid out"), null=True)
    # Its debt stays in each net balance until it is paid.
    due = models.DateField(_("asked for in the balance of"), null=True)
    accrued_to = models.DateField(_("interest charged up to"), null=True)
    paid_on = models.DateField(_("debt paid"), null=True)
    lifted_at = models.DateTimeField(_("bar lifted"), null=True)  # until then, the member is in default

    class Meta:
        verbose_name = _("default")
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="one_default", fields=["member", "day"])]
        triggers = append_only(
            may_change=("carried", "retained", "released_on", "due", "accrued_to", "paid_on", "lifted_at")
        )

    def __str__(self) -> str:
        return f"{self.member} · {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("default", args=[self.pk])

    def bars(self, traded_at: datetime) -> bool:
        """While it stands, it bars a trade of any date. Once lifted, only one that was made under it."""
        return self.lifted_at is None or self.at < traded_at < self.lifted_at

    @property
    def state(self) -> str:
        if self.lifted_at:
            return str(_("Ended"))
        if self.paid_on:
            return str(_("Paid, and still barred"))
        return str(_("Being collected") if self.due else _("Declared"))

    @property
    def tone(self) -> str:
        if self.lifted_at:
            return "quiet"
        return "wait" if self.paid_on else "bad"
