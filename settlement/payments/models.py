from django.db import models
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

    class Meta:
        verbose_name = _("payment")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.member.code} {self.day}"


@audited()
class Default(FirmOwned):
    """A member did not pay its net balance (CU 3.6.10.4)."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    day = models.DateField(_("date"))
    at = models.DateTimeField(_("declared"))
    owed = fields.amount(_("unpaid"))
    # Known at the close: one of the two is zero.
    carried = fields.optional_amount(_("carried to the next balance"))
    retained = fields.optional_amount(_("retained for its clients"))
    released_on = models.DateField(_("paid out"), null=True)
    lifted_at = models.DateTimeField(_("bar lifted"), null=True)  # until then, the member is in default

    class Meta:
        verbose_name = _("default")
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="one_default", fields=["member", "day"])]
        triggers = append_only(may_change=("carried", "retained", "released_on", "lifted_at"))

    def __str__(self) -> str:
        return f"{self.member} · {self.day}"
