from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Certificate, Fraction
from exchange.core import fields, formats
from exchange.core.access import Actor
from exchange.core.audit import append_only, audited
from exchange.core.money import ZERO
from exchange.core.scoping import FirmOwned
from exchange.core.workings import Explanation, explain
from exchange.listings.models import Depository, Security
from exchange.members.models import Member, TaxStatus
from exchange.trades.models import Direction, TaxRegime, Trade

FIGURES = ("gross", "commission", "vat", "fee", "fee_vat", "withholding", "transfer", "total")

_FEE_PASSED_ON = models.Case(
    models.When(fee_passed=True, then=models.F("fee") + models.F("fee_vat")),
    default=models.Value(0, models.DecimalField()),
)
_CHARGES = models.F("commission") + models.F("vat") + models.F("withholding") + _FEE_PASSED_ON
_BASE = models.F("gross") + models.F("transfer")


@audited(exclude=("workings",))  # which never change
class Liquidation(FirmOwned):
    """What one fraction pays or receives. It repeats a few of the trade's terms, so that netting needs no join."""

    fraction = models.ForeignKey(Fraction, models.PROTECT, related_name="liquidations")
    trade = models.ForeignKey(Trade, models.PROTECT, verbose_name=_("trade"), related_name="liquidations")
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+", db_index=False)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="+", db_index=False)
    direction = models.CharField(_("side"), max_length=4, choices=Direction)
    settlement_date = models.DateField(_("settlement date"))
    depository = models.CharField(_("depository"), max_length=12, choices=Depository)
    netted = models.BooleanField(_("paid through the net balance"))
    tax_status = models.CharField(_("tax status"), max_length=20, choices=TaxStatus)  # as it was then (MEC 2.7.5)
    quantity = fields.units(_("quantity"))
    gross = fields.amount(_("gross"))
    commission = fields.amount(_("commission"))
    vat = fields.amount(_("VAT"))
    fee = fields.amount(_("exchange's fee"))
    fee_vat = fields.amount(_("VAT on the fee"))
    fee_passed = models.BooleanField(_("fee passed on"))
    withholding = fields.amount(_("withholding"))
    transfer = fields.amount(_("transfer"))
    total = fields.amount(_("total"))
    tax_base = fields.amount(_("tax base"))
    certificate = models.CharField(_("certificate"), max_length=12, choices=Certificate, blank=True)  # issued with it
    net_yield = fields.optional_rate(_("net yield %"))
    whole_commission = fields.optional_amount(_("commission of both sides"))  # only the first release kept it
    whole_points = fields.optional_rate(_("in yield points"))  # while `dated.WHOLE_COMMISSION` is on
    workings = models.JSONField(_("workings"))
    # A number from the ids' own sequence, so that any past state of the table is "everything up to a number".
    superseded = models.BigIntegerField(null=True)

    lacks_other_side = False  # true only of a preview

    class Meta:
        verbose_name = _("liquidation")
        ordering = ["trade_id", "direction", "id"]
        indexes = [
            models.Index(name="liquidations_due", fields=["settlement_date", "member"]),
            models.Index(name="superseded_at", fields=["superseded"], condition=models.Q(superseded__isnull=False)),
        ]
        constraints = [
            models.UniqueConstraint(name="liquidated_once", fields=["fraction"], condition=models.Q(superseded=None)),
            models.CheckConstraint(
                name="total_adds_up",
                condition=models.Q(direction="buy", total=_BASE + _CHARGES)
                | models.Q(direction="sell", total=_BASE - _CHARGES),
            ),
        ]
        triggers = append_only(may_change=("superseded",))

    def __str__(self) -> str:
        return str(self.fraction)

    @classmethod
    def standing(cls, actor: Actor) -> models.QuerySet["Liquidation"]:
        """The current ones, but for those of a trade that has failed."""
        failed = Rebooking.objects.filter(superseded=None, day=None)
        return cls.visible_to(actor).filter(superseded=None).exclude(trade__in=failed.values("trade"))

    @property
    def awaits_tax(self) -> bool:
        """True of a preview whose tax depends on a side that is not yet in."""
        return self.lacks_other_side and self.trade.tax_regime != TaxRegime.NONE

    @property
    def points(self) -> Decimal | None:
        """The commission, as the gap between the registered yield and the net one."""
        registered = self.trade.yield_rate
        return None if self.net_yield is None or registered is None else abs(self.net_yield - registered)

    @property
    def passed_on(self) -> Decimal:
        """What the client pays of the exchange's fee, with its VAT."""
        return self.fee + self.fee_vat if self.fee_passed else ZERO

    def explanations(self) -> list[Explanation]:
        """Each figure with its arithmetic and its article."""
        labels = {field.name: field.verbose_name for field in self._meta.fields}
        shown = (name for name in FIGURES if name in self.workings)
        lines = [explain(labels[name], formats.money(getattr(self, name)), self.workings[name]) for name in shown]
        if self.net_yield is not None:
            lines.append(explain(labels["net_yield"], formats.number(self.net_yield, 3), self.workings["net_yield"]))
        return lines


@audited()
class Rebooking(models.Model):
    """A trade's liquidations count on another day, in another way, or not at all. The latest one stands.

    Its ids come from the liquidations' sequence, so one number identifies a state of both tables.
    """

    trade = models.ForeignKey(Trade, models.PROTECT, verbose_name=_("trade"), related_name="rebookings")
    agreed = models.DateField(_("settlement date"), db_index=True)
    day = models.DateField(_("date"), null=True, db_index=True)  # none for a failed trade
    netted = models.BooleanField(_("paid through the net balance"))
    depository = models.CharField(_("depository"), max_length=12, choices=Depository, blank=True)
    superseded = models.BigIntegerField(null=True)

    class Meta:
        verbose_name = _("rebooking")
        constraints = [
            models.UniqueConstraint(name="rebooked_once", fields=["trade"], condition=models.Q(superseded=None))
        ]
        triggers = append_only(may_change=("superseded",))

    def __str__(self) -> str:
        return str(self.trade)
