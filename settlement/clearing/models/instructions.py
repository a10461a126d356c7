"""Settlement against the clearing house: instructions, the trades novated into them, and how they are met."""

from decimal import Decimal
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.complementation.models import Fraction
from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.money import ZERO
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Depository, Security
from exchange.trades.models import Trade
from settlement.clearing.models.columns import firm_field
from settlement.ledger.models import Key, Pocket


@audited()
class Instruction(FirmOwned):
    """What one account receives (+) or delivers (−) against the clearing house.

    Spot trades are netted into one for each security and day. A leg of a repo or a loan has its own, naming its
    `trade`.
    """

    class Account(models.TextChoices):
        OWN = "own", _("Own account")
        IDENTIFIED = "identified", _("Identified third party")
        OMNIBUS = "omnibus", _("Omnibus")

    firm_paths = ("member", "agent")

    day = models.DateField(_("date"))
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="+")
    trade = models.ForeignKey(Trade, models.PROTECT, verbose_name=_("trade"), related_name="+", null=True)
    member = firm_field(_("member"))
    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), related_name="+", null=True)
    agent = firm_field(_("agent"), null=True)
    immobilised = models.BooleanField(_("immobilised"), default=False)  # with a repo's buyer
    account = models.CharField(_("account"), max_length=10, choices=Account)
    payer = firm_field(_("cash settled by"), db_index=False)
    quantity = fields.units(_("shares"), default=ZERO)
    cash = fields.amount(_("cash"), default=ZERO)
    moved = fields.units(_("delivered"), default=ZERO)
    in_cash = fields.units(_("settled in cash"), default=ZERO)
    outstanding = fields.units(_("outstanding"), default=ZERO)
    withheld = fields.amount(_("cash withheld"), default=ZERO)

    IDENTITY = ("day", "security_id", "trade_id", "member_id", "client_id", "agent_id", "immobilised")

    class Meta:
        verbose_name = _("clearing instruction")
        ordering = ["id"]
        indexes = [models.Index(name="open_instructions", fields=["day"], condition=~models.Q(outstanding=0))]
        constraints = [
            models.UniqueConstraint(
                name="one_instruction",
                fields=["day", "security", "trade", "member", "client", "agent", "immobilised"],
                nulls_distinct=False,
            ),
            models.CheckConstraint(
                name="instruction_adds_up",
                condition=models.Q(outstanding=models.F("quantity") - models.F("moved") - models.F("in_cash")),
            ),
        ]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return f"{self.pk} · {self.security}"

    def get_absolute_url(self) -> str:
        return reverse("instruction", args=[self.pk])

    @property
    def holding(self) -> Key:
        """An agent keeps its clients' shares in its own account at the depository."""
        pocket = Pocket.PLEDGED if self.immobilised else Pocket.AVAILABLE
        if self.agent_id:
            return Key(self.agent_id, None, Depository.DECEVAL, self.security_id, pocket)
        return Key(self.member_id, self.client_id, Depository.DECEVAL, self.security_id, pocket)

    @cached_property
    def price(self) -> Decimal:
        """The mean of its trades on the side that netting left. The other side's gain or loss is no price."""
        by_trade = self.novations.order_by().values_list("trade").annotate(models.Sum("quantity"), models.Sum("cash"))
        total_shares = ZERO
        total_cash = ZERO
        for _trade, shares, cash in by_trade:
            if shares * self.quantity > 0:  # it goes the same way as the net
                total_shares += shares
                total_cash += cash
        if not total_shares:
            return ZERO
        return max(ZERO, -total_cash / total_shares)  # a loan's return pays a fee, and no price

    @property
    def lacks_account(self) -> bool:
        """Its shares wait with the clearing house until the client has an account at the depository."""
        if not self.client or self.agent_id or self.client.depository_account:
            return False
        stated = Fraction.objects.filter(client=self.client, current=True, side__trade__novations__instruction=self)
        return not stated.exclude(depository_account="").exists()


def house_of(security_id: int) -> Key:
    """The clearing house's own ledger account for a share."""
    return Key(None, None, Depository.DECEVAL, security_id, Pocket.CLEARING)


@audited()
class Novation(FirmOwned):
    """What a trade brings to an instruction. A correction adds its difference."""

    firm_paths = ("instruction__member", "instruction__agent")

    instruction = models.ForeignKey(Instruction, models.PROTECT, related_name="novations")
    trade = models.ForeignKey(Trade, models.PROTECT, verbose_name=_("trade"), related_name="novations")
    quantity = fields.units(_("shares"))
    cash = fields.amount(_("cash"))

    class Meta:
        verbose_name = _("novation")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.trade)


@audited()
class Movement(FirmOwned):
    """Shares that an instruction received (+) or delivered (−) on a day."""

    firm_paths = ("instruction__member", "instruction__agent")

    instruction = models.ForeignKey(Instruction, models.PROTECT, related_name="movements")
    day = models.DateField(_("date"))
    quantity = fields.units(_("shares"))

    class Meta:
        verbose_name = _("delivery")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.instruction} · {self.day}"


@audited()
class Difference(FirmOwned):
    """One account's part of a cash settlement for late delivery (LDRE)."""

    class Concept(models.TextChoices):
        DEBIT = "197", _("197 · Pays")
        CREDIT = "198", _("198 · Receives")

    firm_paths = ("instruction__member", "instruction__agent")

    instruction = models.ForeignKey(Instruction, models.PROTECT, related_name="differences")
    day = models.DateField(_("date"))  # of the net balance that carries it
    concept = models.CharField(_("payment concept"), max_length=3, choices=Concept)
    quantity = fields.units(_("shares"))
    amount = fields.amount(_("amount"))
    workings = models.JSONField(_("workings"))

    class Meta:
        verbose_name = _("settlement by differences")
        ordering = ["id"]
        triggers = append_only(may_change=("day",))

    def __str__(self) -> str:
        return f"{self.instruction} · {self.concept}"
