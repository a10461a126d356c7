from collections import defaultdict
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


def _rebooked_or_own(field: str, rebooked: dict[int, bool] | dict[int, str]) -> models.Case:
    """A liquidation's field, unless `rebooked` has another value for it under its trade's id."""
    trades_by_value = defaultdict(list)
    for trade_id, value in rebooked.items():
        trades_by_value[value].append(trade_id)
    whens = [models.When(trade__in=trade_ids, then=models.Value(value)) for value, trade_ids in trades_by_value.items()]
    return models.Case(*whens, default=field)


@audited()
class Netting(models.Model):
    """One computation of a day's net balance. A later one for the same day replaces it."""

    day = models.DateField(_("date"), db_index=True)
    since = models.DateField()  # what was due on closed days from here on falls due on `day`
    mark = models.BigIntegerField()  # a high-water mark: it summed the liquidations as they stood at this id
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
        """Exactly the rows that were summed, whatever has happened since.

        Each has two aliases that allow for rebookings: `nets` for its `netted`, and `held_at` for its `depository`.
        """
        not_yet_superseded = models.Q(superseded=None) | models.Q(superseded__gt=self.mark)
        stood_then = models.Q(id__lte=self.mark) & not_yet_superseded
        rebookings = self.rebookings().filter(stood_then)
        moved = list(rebookings)
        moved_here = [rebooking for rebooking in moved if rebooking.day and self.since <= rebooking.day <= self.day]

        agreed_for_here = models.Q(settlement_date__range=(self.since, self.day))
        was_moved = models.Q(trade__in=[rebooking.trade_id for rebooking in moved])
        was_moved_here = models.Q(trade__in=[rebooking.trade_id for rebooking in moved_here])
        due = Liquidation.objects.filter(stood_then, (agreed_for_here & ~was_moved) | was_moved_here)
        return due.alias(
            nets=_rebooked_or_own("netted", {rebooking.trade_id: rebooking.netted for rebooking in moved_here}),
            held_at=_rebooked_or_own(
                "depository", {rebooking.trade_id: rebooking.depository for rebooking in moved_here}
            ),
        )

    def rebookings(self) -> models.QuerySet[Rebooking]:
        """Every rebooking of a trade out of, or into, the days that it covers."""
        period = (self.since, self.day)
        return Rebooking.objects.filter(models.Q(agreed__range=period) | models.Q(day__range=period))

    def charges(self) -> models.QuerySet["Charge"]:
        return Charge.objects.filter(day__range=(self.since, self.day), id__lte=self.mark)


@audited()
class Charge(FirmOwned):
    """A line of a net balance that is not a liquidation. Its id comes from their sequence.

    The member owes a negative amount, and receives a positive one.
    """

    class Kind(models.TextChoices):
        FINE = "fine", _("Fine")
        DEBT = "debt", _("Unpaid from an earlier day")
        ARREARS = "arrears", _("Interest on an unpaid debt")
        CARRIED = "carried", _("Carried to the next balance")
        HELD = "held", _("Held against a debt")
        DEFERRED = "deferred", _("Deferred by a member's default")
        REPAID = "repaid", _("Deferred share recovered")
        INTEREST = "interest", _("Interest on a late delivery")
        DIVIDEND = "dividend", _("Dividend claim")

        CLOSE_OUT = "close-out", _("Close-out of a failed trade")
        CORRECTION = "correction", _("Correction of a closed day")
        CORRECTED_FEES = "fees", _("Corrected fees and taxes")
        LATE_CHANGE = "later", _("Late change, left for the next balance")
        PAID_DIRECTLY = "direct", _("Correction of cash paid directly")
        CLEARED = "cleared", _("Settled by an agent or a general clearing member")
        HOUSE_DIVIDEND = "house", _("Dividend claim through the clearing house")
        WITHHELD = "withheld", _("Withheld until delivery")
        LATE_DEBIT = "197", _("197 · Late delivery, to pay")
        LATE_CREDIT = "198", _("198 · Late delivery, to receive")

    DUES = (Kind.FINE, Kind.CORRECTED_FEES)  # the exchange keeps these, so it alone waits if they go unpaid
    OF_A_DEBT = (Kind.DEBT, Kind.ARREARS, Kind.CARRIED)
    # The others pass between members.
    TO_THE_EXCHANGE = (
        Kind.FINE,
        *OF_A_DEBT,
        Kind.HELD,
        Kind.DEFERRED,
        Kind.REPAID,
        Kind.CORRECTED_FEES,
        Kind.LATE_CHANGE,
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
        """The two unsaved charges by which one member pays another. `of` tells apart several of a kind on one trade."""
        if payer == payee:
            return []
        prefix = f"{kind}:{of}:{trade.pk}"
        return [
            cls(key=f"{prefix}:pays", member_id=payer, day=day, kind=kind, trade=trade, amount=-amount),
            cls(key=f"{prefix}:gets", member_id=payee, day=day, kind=kind, trade=trade, amount=amount),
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
