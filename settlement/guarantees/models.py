from decimal import Decimal
from functools import cached_property

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.complementation.models import Side
from exchange.core import fields, formats
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.money import PERCENT, pesos
from exchange.core.refusals import Refusal
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Security
from exchange.market.marks import Marks
from exchange.market.models import Series
from exchange.members.models import Member
from exchange.pricing.valuation import quoted_price
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from settlement.ledger.models import PESOS, Key, cash_of


class OfASide(FirmOwned):
    """A record that belongs to the firm of its side."""

    firm_paths = ("side__member",)

    class Meta:
        abstract = True


@audited()
class Pledge(FirmOwned):
    """Collateral set aside for one side alone, so that nothing is counted twice. Without a side, it is general."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    side = models.ForeignKey(Side, models.PROTECT, verbose_name=_("side"), related_name="pledges", null=True)
    owner = models.ForeignKey(Client, models.PROTECT, verbose_name=_("owner"), related_name="+", null=True)
    letter = models.BooleanField(_("commitment letter"), default=False)  # in place of any asset
    signed = models.BooleanField(_("signed"), default=True)  # a letter, or a third party's authorisation
    key = models.CharField(max_length=150, unique=True)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), null=True, related_name="+")
    quantity = fields.units(_("quantity"))
    from_outside = models.BooleanField(_("received from outside"))
    pledged_on = models.DateField(_("pledged"))
    released_on = models.DateField(_("released"), null=True)
    delivered = models.BooleanField(default=False)  # its own trade's delivery draws on it, or has done so

    class Meta:
        verbose_name = _("pledge")
        ordering = ["id"]
        triggers = append_only(may_change=("released_on", "signed", "delivered"))

    def __str__(self) -> str:
        return f"{self.side or self.member} · {self.asset}"

    def get_absolute_url(self) -> str:
        return reverse("position", args=[self.side_id]) if self.side_id else reverse("general-guarantees")

    @property
    def asset(self) -> str:
        if self.letter:
            return str(_("Commitment letter"))
        return str(self.security or PESOS)

    @property
    def account(self) -> Key:
        """Where it came from. A client's cash is in its firm's account."""
        firms_account = self.account_of(self.member_id)
        return firms_account._replace(client_id=self.owner_id) if self.security_id else firms_account

    def account_of(self, member_id: int) -> Key:
        """A firm's own ledger account for this asset."""
        if self.security:
            return Key(member_id, None, self.security.depository, self.security_id)
        return cash_of(member_id)


@audited()
class Leg(OfASide):
    """A future sale in a carousel. It is no trade, and is guaranteed under the purchase that began it (CU 3.17.6)."""

    side = models.ForeignKey(Side, models.PROTECT, verbose_name=_("side"), related_name="legs", db_index=False)
    day = models.DateField(_("date"))
    seller = models.CharField(_("seller"), max_length=230)  # document and name, as they were
    buyer = models.CharField(_("buyer"), max_length=230)
    buyer_by_letter = models.BooleanField()
    guaranteed = ArrayField(models.CharField(max_length=4, choices=Direction), verbose_name=_("guaranteed sides"))
    index = models.CharField(_("index"), max_length=5, choices=Series, blank=True)
    rate = fields.rate(_("rate, or points over the index"))
    yield_rate = fields.rate(_("yield %"))  # with the index as it stood
    ended_on = models.DateField(_("ended"), null=True)

    class Meta:
        verbose_name = _("leg")
        ordering = ["side_id", "day"]
        constraints = [
            models.UniqueConstraint(name="one_leg", fields=["side", "day"], condition=models.Q(ended_on=None))
        ]
        triggers = append_only(may_change=("ended_on",))

    def __str__(self) -> str:
        return f"{self.side.trade} · {formats.day(self.day)}"

    def get_absolute_url(self) -> str:
        return self.side.trade.get_absolute_url()

    @cached_property
    def gross(self) -> Decimal | None:
        """Not stored, so that it follows a correction of the purchase. None if the paper has no yield on that day."""
        purchase = self.side.trade
        flows = Marks(purchase.trade_date, Rulebook()).flows(purchase.security, self.day)
        if flows is None:
            return None
        return pesos(purchase.quantity, quoted_price(flows, self.yield_rate), PERCENT, purchase.unit_value)

    def as_trade(self) -> Trade:
        """The term trade that it would be, unsaved."""
        if self.gross is None:
            raise Refusal(
                "no-price", _("This trade is made by price, not by yield."), article="CU 3.17.3", field="rate"
            )
        purchase = self.side.trade
        return Trade(
            kind=Trade.Kind.TERM,
            security=purchase.security,
            quantity=purchase.quantity,
            trade_date=purchase.trade_date,
            unit_value=purchase.unit_value,
            settlement_date=self.day,
            yield_rate=self.yield_rate,
            gross=self.gross,
            workings={},
        )


@audited()
class Recovery(OfASide):
    """What a firm got back for a repurchase that it paid in its client's place (CU 3.14.14.5)."""

    side = models.OneToOneField(Side, models.PROTECT, verbose_name=_("side"), related_name="recovery")
    surplus = fields.amount(_("surplus for the client"))
    working = models.JSONField(_("workings"))

    class Meta:
        verbose_name = _("recovery")
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.side)


@audited()
class Extra(OfASide):
    """More guarantee, demanded by the exchange (MEC 2.5.2.3.12). The latest demand stands."""

    side = models.ForeignKey(Side, models.PROTECT, verbose_name=_("side"), related_name="extras")
    amount = fields.amount(_("amount"))
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("extra guarantee")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.side)


@audited()
class Margin(models.Model):
    """A term trade's solvency margin, fixed once for both sides (MEC 2.5.2.3.10), and again if it is corrected."""

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="margins", db_index=False)
    revision = models.PositiveSmallIntegerField()
    points = models.DecimalField(max_digits=28, decimal_places=20)

    class Meta:
        verbose_name = _("solvency margin")
        constraints = [models.UniqueConstraint(name="one_margin", fields=["trade", "revision"])]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.trade)


@audited(exclude=("workings", "flags"))  # which never change
class Cover(OfASide):
    """A side's guarantees on a day, with what they were worked out from. Without figures, it could not be valued."""

    side = models.ForeignKey(Side, models.PROTECT, verbose_name=_("side"), related_name="covers")
    day = models.DateField(_("date"), db_index=True)
    basic = fields.optional_amount(_("basic"))
    variation = fields.optional_amount(_("variation"))
    posted = fields.optional_amount(_("posted"))
    call = fields.optional_amount(_("call"))
    flags = models.JSONField(default=list)
    workings = models.JSONField(_("workings"), default=dict)
    current = models.BooleanField(default=True)

    class Meta:
        verbose_name = _("cover")
        ordering = ["-day", "side_id"]
        constraints = [
            models.UniqueConstraint(name="one_cover", fields=["side", "day"], condition=models.Q(current=True))
        ]
        triggers = append_only(may_change=("current",))

    def __str__(self) -> str:
        return f"{self.side} {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("position", args=[self.side_id])

    @property
    def is_whole(self) -> bool:
        """Nothing is lacking, not even what is too little to be called."""
        if self.posted is None:
            return False
        return "letter" in self.workings or self.posted >= (self.basic or 0) + (self.variation or 0)

    @property
    def state(self) -> str:
        if self.call is None:
            return str(_("Not valued"))
        if self.call:
            return str(_("Called"))
        if self.flags:
            return str(_("Flagged"))
        return str(_("Covered"))

    @property
    def tone(self) -> str:
        if self.call:
            return "bad"
        return "wait" if self.flags else "good"


@audited()
class Call(OfASide):
    """A margin call: a demand for more collateral. Its amount follows the valuation; its deadline stays."""

    class Ending(models.TextChoices):
        TERMINATED = "terminated", _("Terminate, and keep the other side's guarantees")
        ADVANCED = "advanced", _("Settle early, at the agreed price")
        SOLD = "sold", _("Have the securities sold")

    side = models.ForeignKey(Side, models.PROTECT, verbose_name=_("side"), related_name="calls")
    amount = fields.amount(_("amount"))
    raised_on = models.DateField(_("raised"))
    due = models.DateField(_("due"))
    missed = models.BooleanField(_("missed"), default=False)
    cleared_on = models.DateField(_("cleared"), null=True)
    choose_by = models.DateTimeField(_("choose by"), null=True)
    ending = models.CharField(_("choice"), max_length=10, choices=Ending, blank=True)
    signed_by = fields.line(_("legal representative who decided"))

    class Meta:
        verbose_name = _("guarantee call")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(name="one_open_call", fields=["side"], condition=models.Q(cleared_on=None))
        ]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(self.side)

    @property
    def at_stake(self) -> Trade:
        """The trade that ends if the call is missed: the term trade itself, or a repo's repurchase."""
        trade = self.side.trade
        return trade.repurchase if trade.kind == Trade.Kind.REPO else trade

    @property
    def endings(self) -> list[Ending]:
        """What the other side may choose once the call is missed."""
        return [self.Ending.TERMINATED, self.Ending.SOLD if self.at_stake.repo_id else self.Ending.ADVANCED]
