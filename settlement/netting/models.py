from datetime import date
from decimal import Decimal

import pgtrigger
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Depository, Security
from exchange.members.models import Member
from exchange.trades.models import Trade
from settlement.liquidation.models import Liquidation, Rebooking

CASH = ("bought", "sold", "transfers", "withholding", "fees", "fee_vat")
CHARGED = ("charges", "claims")


@audited()
class Netting(models.Model):
    """One computation of a day's net balance. A later one for the same day replaces it."""

    day = models.DateField(_("date"), db_index=True)
    since = models.DateField()  # what was due on closed days from here on falls due on `day`
    mark = models.BigIntegerField()  # the liquidations as they stood at this number
    computed_at = models.DateTimeField(_("computed"))
    current = models.BooleanField(default=True)
    final = models.BooleanField(_("final"), default=False)  # the day is closed
    closed_at = models.DateTimeField(_("closed"), null=True)

    class Meta:
        verbose_name = _("netting")
        constraints = [models.UniqueConstraint(name="one_netting", fields=["day"], condition=models.Q(current=True))]
        triggers = [
            *append_only(may_change=("current", "final", "closed_at")),
            pgtrigger.Protect(name="final", operation=pgtrigger.Update, condition=pgtrigger.Q(old__final=True)),
        ]

    def __str__(self) -> str:
        return str(self.day)

    def liquidations(self) -> models.QuerySet[Liquidation]:
        """Exactly the rows that were summed, whatever has happened since. `nets` and `held_at` allow for rebookings."""
        then = models.Q(id__lte=self.mark) & (models.Q(superseded=None) | models.Q(superseded__gt=self.mark))
        moved = [*self.rebookings().filter(then).values_list("trade", "day", "netted", "depository", named=True)]
        here = [each for each in moved if each.day and self.since <= each.day <= self.day]
        agreed = models.Q(settlement_date__range=(self.since, self.day)) & ~models.Q(trade__in=[e.trade for e in moved])

        def rebooked(name: str) -> models.Case:
            values = {getattr(each, name) for each in here}
            whens = (
                models.When(trade__in=[e.trade for e in here if getattr(e, name) == v], then=models.Value(v))
                for v in values
            )
            return models.Case(*whens, default=name)

        due = Liquidation.objects.filter(then, agreed | models.Q(trade__in=[each.trade for each in here]))
        return due.alias(nets=rebooked("netted"), held_at=rebooked("depository"))

    def rebookings(self) -> models.QuerySet[Rebooking]:
        period = (self.since, self.day)
        return Rebooking.objects.filter(models.Q(agreed__range=period) | models.Q(day__range=period))

    def charges(self) -> models.QuerySet["Charge"]:
        return Charge.objects.filter(day__range=(self.since, self.day), id__lte=self.mark)


@audited()
class Charge(FirmOwned):
    """A line of a net balance that is not a liquidation. Its id comes from their sequence; negative means paid."""

    class Kind(models.TextChoices):
        FINE = "fine", _("Fine")
        DEBT = "debt", _("Unpaid from an earlier day")
        INTEREST = "interest", _("Interest on a late delivery")
        DIVIDEND = "dividend", _("Dividend claim")

        CLOSE_OUT = "close-out", _("Close-out of a failed trade")
        CORRECTION = "correction", _("Correction of a closed day")
        CORRECTED_FEES = "fees", _("Corrected fees and taxes")
        CLEARED = "cleared", _("Settled by an agent or a general clearing member")
        HOUSE_DIVIDEND = "house", _("Dividend claim through the clearing house")
        WITHHELD = "withheld", _("Withheld until delivery")
        LATE_DEBIT = "197", _("197 · Late delivery, to pay")
        LATE_CREDIT = "198", _("198 · Late delivery, to receive")

    # The others pass between members.
    TO_THE_EXCHANGE = (
        Kind.FINE,
        Kind.DEBT,
        Kind.CORRECTED_FEES,
        Kind.WITHHELD,
        Kind.LATE_DEBIT,
        Kind.LATE_CREDIT,
        Kind.HOUSE_DIVIDEND,
    )

    key = models.CharField(max_length=100, unique=True)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    day = models.DateField(_("date"), db_index=True)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    trade = models.ForeignKey(Trade, models.PROTECT, verbose_name=_("trade"), null=True, related_name="+")
    amount = fields.amount(_("amount"))

    class Meta:
        verbose_name = _("charge")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.key

    @classmethod
    def between(
        cls, kind: str, trade: Trade, amount: Decimal, *, day: date, payer: int, payee: int, of: object = ""
    ) -> list["Charge"]:
        ends = (("pays", payer, -amount), ("gets", payee, amount)) if payer != payee else ()
        return [
            cls(key=f"{kind}:{of}:{trade.pk}:{role}", member_id=pk, day=day, kind=kind, trade=trade, amount=each)
            for role, pk, each in ends
        ]


@audited()
class NetBalance(FirmOwned):
    """A member's cash for the day (CU 3.6.2). A positive net is received."""

    netting = models.ForeignKey(Netting, models.PROTECT, related_name="balances", db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    bought = fields.amount(_("bought"))
    sold = fields.amount(_("sold"))
    transfers = fields.amount(_("transfers"))
    withholding = fields.amount(_("withholding"))
    fees = fields.amount(_("exchange's fees"))
    fee_vat = fields.amount(_("VAT on fees"))
    charges = fields.amount(_("other charges"))
    claims = fields.amount(_("other claims"))
    net = fields.amount(_("net"))

    class Meta:
        verbose_name = _("net balance")
        ordering = ["netting__day", "member__code"]
        constraints = [
            models.UniqueConstraint(name="one_balance", fields=["netting", "member"]),
            models.CheckConstraint(
                name="net_adds_up",
                condition=models.Q(
                    net=models.F("sold")
                    - models.F("bought")
                    + models.F("transfers")
                    - models.F("withholding")
                    - models.F("fees")
                    - models.F("fee_vat")
                    - models.F("charges")
                    + models.F("claims")
                ),
            ),
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.netting} {self.member.code}"

    def get_absolute_url(self) -> str:
        return reverse("statement", args=[self.pk])

    @property
    def due(self) -> Decimal:
        return abs(self.net)


@audited()
class NetPosition(FirmOwned):
    """What a member receives or delivers of one security."""

    netting = models.ForeignKey(Netting, models.PROTECT, related_name="positions", db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="+", db_index=False)
    depository = models.CharField(_("depository"), max_length=12, choices=Depository)
    bought = fields.units(_("bought"))
    sold = fields.units(_("sold"))

    class Meta:
        verbose_name = _("net position")
        ordering = ["netting__day", "member__code", "security__mnemonic"]
        constraints = [
            models.UniqueConstraint(name="one_position", fields=["netting", "member", "security", "depository"])
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.netting} {self.member.code} {self.security}"

    @property
    def net(self) -> Decimal:
        return self.bought - self.sold
