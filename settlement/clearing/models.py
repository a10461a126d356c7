from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.clients.models import Client
from brokers.complementation.models import Fraction
from exchange.core import fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.money import ZERO
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Depository, Security
from exchange.members.models import Member
from exchange.trades.models import Trade
from settlement.ledger.models import Key, Pocket


def _firm(label: StrOrPromise, **options: Any) -> Any:
    return models.ForeignKey(Member, models.PROTECT, verbose_name=label, related_name="+", **options)


@audited()
class Participant(FirmOwned):
    """A firm's place in the clearing house: a member that clears or is cleared for, or a custodian (an agent)."""

    class Kind(models.TextChoices):
        CLEARING = "clearing", _("Clearing member")
        GENERAL = "general", _("General clearing member")
        NON_CLEARING = "non-clearing", _("Non-clearing member")
        AGENT = "agent", _("Agent")

    firm_paths = ("member", "general")

    member = models.OneToOneField(Member, models.PROTECT, verbose_name=_("member"), related_name="participant")
    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.CLEARING)
    general = models.ForeignKey(
        Member, models.PROTECT, verbose_name=_("clears through"), related_name="+", null=True, blank=True
    )
    active = models.BooleanField(_("active"), default=True)
    limit = fields.optional_amount(_("limit on open trades"))

    class Meta:
        verbose_name = _("participant")
        ordering = ["member__code"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(self.member)

    def get_absolute_url(self) -> str:
        return reverse("participant", args=[self.member.code])


@audited()
class Asset(models.Model):
    """A share that the clearing house takes. Its fluctuation is both its margin rate and its haircut."""

    security = models.OneToOneField(Security, models.PROTECT, verbose_name=_("security"), related_name="+")
    fluctuation = fields.rate(_("fluctuation %"))
    authorised = models.BooleanField(_("authorised"), default=True)

    class Meta:
        verbose_name = _("cleared asset")
        ordering = ["security__mnemonic"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(self.security)

    def get_absolute_url(self) -> str:
        return reverse("cleared-assets")


@audited()
class Allocation(FirmOwned):
    """The part of its general clearing member's intraday cap that a non-clearing member has. The latest stands."""

    firm_paths = ("member", "general")

    member = _firm(_("member"))
    general = _firm(_("clears through"))
    amount = fields.amount(_("amount"))
    since = models.DateField(_("from"))

    class Meta:
        verbose_name = _("share of the intraday cap")
        ordering = ["since", "id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.member} {self.since}"


@audited()
class Omnibus(FirmOwned):
    """A client that stands for holders abroad who are not known."""

    member = _firm(_("member"))
    client = models.OneToOneField(Client, models.PROTECT, verbose_name=_("client"), related_name="+")

    class Meta:
        verbose_name = _("omnibus account")
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.client)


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
    member = _firm(_("member"))
    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), related_name="+", null=True)
    agent = _firm(_("agent"), null=True)
    immobilised = models.BooleanField(_("immobilised"), default=False)  # with a repo's buyer
    account = models.CharField(_("account"), max_length=10, choices=Account)
    payer = _firm(_("cash settled by"), db_index=False)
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
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.instruction} · {self.concept}"


@audited()
class Requirement(FirmOwned):
    """A member's margin requirement, as one revaluation worked it out."""

    member = _firm(_("member"))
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


@audited()
class Package(FirmOwned):
    """Fractions that a firm hands to a custodian, to settle under it (CRCC 4.4.6)."""

    class State(models.TextChoices):
        DRAFT = "draft", _("To be transferred")
        TRANSFERRED = "transferred", _("Awaiting the agent")
        ADMITTED = "admitted", _("Admitted")
        REJECTED = "rejected", _("Rejected")
        RETURNED = "returned", _("Returned")
        LAPSED = "lapsed", _("Not admitted in time")
        DISSOLVED = "dissolved", _("Dissolved")

    LIVE = (State.DRAFT, State.TRANSFERRED, State.ADMITTED)
    firm_paths = ("member", "agent")

    member = _firm(_("member"))
    number = models.PositiveIntegerField(_("number"), unique=True)
    reference = fields.line(_("package reference"), 3)
    state = models.CharField(_("state"), max_length=12, choices=State, default=State.DRAFT)
    agent = _firm(_("agent"), null=True)
    fund_manager = fields.line(_("fund manager's code"), 20)
    admit_by = models.DateTimeField(_("admit by"))
    reason = fields.line(_("reason"))

    class Meta:
        verbose_name = _("package")
        ordering = ["-id"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(_("Package {number}")).format(number=self.number)

    def get_absolute_url(self) -> str:
        return reverse("package", args=[self.pk])

    @property
    def tone(self) -> str:
        return {"draft": "wait", "transferred": "info", "admitted": "good", "dissolved": "quiet"}.get(self.state, "bad")


@audited()
class Packed(FirmOwned):
    """One fraction in a package."""

    firm_paths = ("package__member", "package__agent")

    package = models.ForeignKey(Package, models.PROTECT, related_name="contents")
    fraction = models.ForeignKey(Fraction, models.PROTECT, related_name="packed")

    class Meta:
        verbose_name = _("packaged fraction")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.fraction)
