from datetime import date
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core import fields, formats
from exchange.core.audit import append_only, audited
from exchange.core.calendar import Calendar
from exchange.core.periods import Period
from exchange.core.scoping import FirmOwned, ForStaff
from exchange.listings.models import Security
from exchange.members.models import Member, Operator
from exchange.trades.models import Direction, Trade


class Book(models.Model):
    """An order book: the offers that can meet each other. Its state follows from its log of `Event`s."""

    class Mechanism(models.TextChoices):
        CONTINUOUS = "continuous", _("Continuous book")
        SERIAL = "serial", _("Serial auction")
        SHARES = "shares", _("Share market")

    class Lot(models.TextChoices):
        ROUND = "round", _("Round lot")
        ODD = "odd", _("Odd lot")
        AGREED = "agreed", "EXC"

    mechanism = models.CharField(_("mechanism"), max_length=10, choices=Mechanism)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="+")
    kind = models.CharField(_("kind"), max_length=10, choices=Trade.Kind)
    days = models.PositiveSmallIntegerField(_("open days to settle"))
    until = models.DateField(_("maturity or repurchase"), null=True)
    lot = models.CharField(_("lot"), max_length=6, choices=Lot, blank=True)
    by_rate = models.BooleanField(_("quoted by rate"))
    state = models.JSONField(default=dict)
    wakes_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        verbose_name = _("book")
        ordering = ["security__mnemonic", "id"]
        constraints = [
            models.UniqueConstraint(
                name="one_book", fields=["security", "mechanism", "kind", "days", "until", "lot"], nulls_distinct=False
            )
        ]

    def __str__(self) -> str:
        parts = [self.security.mnemonic]
        if self.until:
            parts.append(f"{self.get_kind_display()} {formats.day(self.until)}")
        elif self.mechanism != self.Mechanism.SHARES:
            parts.append(f"T+{self.days}")
        if self.lot in (self.Lot.ODD, self.Lot.AGREED):
            parts.append(str(self.get_lot_display()))
        return " · ".join(parts)

    def level(self, quote: Decimal) -> Decimal:
        """From a quote to the engines' level, or back."""
        return -quote if self.by_rate else quote

    def settles_on(self, day: date, calendar: Calendar) -> date:
        """The settlement date of a trade that is made on that day."""
        if self.kind == Trade.Kind.TERM and self.until:
            return self.until
        return calendar.add(day, self.days)


@audited()
class Agreement(FirmOwned):
    """A pre-agreed trade in shares, filed beforehand (CU 3.3.7). Its id is its filing number."""

    firm_paths = ("member", "counterparty")

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    counterparty = models.ForeignKey(Member, models.PROTECT, verbose_name=_("counterparty"), related_name="+")
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="+")
    buyer = models.CharField(_("buyer's name and document"), max_length=200)
    seller = models.CharField(_("seller's name and document"), max_length=200)
    same_owner = models.BooleanField(_("same beneficial owner"), default=False)
    price = fields.rate(_("price"))
    conditions = fields.line(_("conditions"))
    day = models.DateField(_("date"))
    filed_on = models.DateField(_("filed"))

    class Meta:
        verbose_name = _("pre-agreed trade")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"EXC {self.pk}"


@audited(exclude=("leading",))
class Offer(FirmOwned):
    class Instruction(models.TextChoices):
        LEAVE = "leave", _("Match and leave")
        CANCEL = "cancel", _("Match and cancel")
        ALL = "all", _("All or none")

    class State(models.TextChoices):
        LIVE = "live", _("Live")
        FILLED = "filled", _("Matched")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        EXPIRED = "expired", _("Expired")
        CANCELLED = "cancelled", _("Cancelled")
        OUTBID = "outbid", _("Outbid")

    book = models.ForeignKey(Book, models.PROTECT, verbose_name=_("book"), related_name="offers")
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    operator = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("operator"), related_name="+", db_index=False)
    key = models.CharField(max_length=80, db_index=True)
    entered_at = models.DateTimeField(_("entered"))
    side = models.CharField(_("side"), max_length=4, choices=Direction)
    quote = fields.rate(_("price or rate"))
    quantity = fields.units(_("quantity"))
    value = fields.amount(_("value"))
    declared = fields.line(_("client"))  # as typed; only the firm and the exchange read it
    agreement = models.ForeignKey(
        Agreement, models.PROTECT, verbose_name=_("pre-agreed trade"), null=True, related_name="+"
    )
    # The engines' own: `engines.book.Order` explains them.
    rank = fields.rate(_("rank"))
    left = fields.units(_("remaining"))
    visible = fields.optional_units(_("visible"))
    instruction = models.CharField(_("instruction"), max_length=6, choices=Instruction)
    twin = models.BigIntegerField(null=True)
    lot = models.BigIntegerField(null=True)
    floor = fields.optional_rate(_("price or rate"))
    leading = fields.optional_rate(_("provisional award"))
    due = models.DateTimeField(_("until"), null=True)
    binding_until = models.DateTimeField(_("binding until"), null=True)
    matures = models.DateTimeField(_("matures"), null=True)
    state = models.CharField(_("state"), max_length=10, choices=State)

    class Meta:
        verbose_name = _("offer")
        ordering = ["-id"]
        indexes = [
            models.Index(
                name="offers_in_priority", fields=["book", "side", "rank", "id"], condition=models.Q(state="live")
            ),
            models.Index(name="offers_due", fields=["book", "due"], condition=models.Q(state="live")),
            models.Index(name="offers_of_an_operator", fields=["operator"], condition=models.Q(state="live")),
            models.Index(name="running_bids", fields=["lot"], condition=models.Q(state="live", lot__isnull=False)),
        ]
        constraints = [
            models.CheckConstraint(name="offer_is_conserved", condition=models.Q(left__range=(0, models.F("quantity"))))
        ]
        triggers = append_only(may_change=("left", "leading", "state"))

    def __str__(self) -> str:
        return f"{self.get_side_display()} {formats.number(self.quantity)} {self.book}"

    @property
    def tone(self) -> str:
        return {"live": "info", "filled": "good"}.get(self.state, "quiet")


class Event(ForStaff):
    """One command in an order book's log. It is its own audit."""

    book = models.ForeignKey(Book, models.PROTECT, related_name="events")
    command = models.JSONField()

    class Meta:
        verbose_name = _("command")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.pk)


@audited()
class Match(ForStaff):
    event = models.ForeignKey(Event, models.PROTECT, related_name="matches")
    buy = models.ForeignKey(Offer, models.PROTECT, related_name="+")
    sell = models.ForeignKey(Offer, models.PROTECT, related_name="+")
    quantity = fields.units(_("quantity"))
    quote = fields.rate(_("price or rate"))
    trade = models.OneToOneField(Trade, models.PROTECT, verbose_name=_("trade"), related_name="match")

    class Meta:
        verbose_name = _("match")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.trade)


@audited(exclude=("offer",))
class Suspension(Period):
    """No offer is taken in a security, in all shares, or in anything."""

    class Kind(models.TextChoices):
        TEMPORARY = "temporary", _("Temporary suspension")
        RELEASE = "release", _("Suspension to release the price")
        UNLIMITED = "unlimited", _("Suspension to lift every limit")
        INDEX = "index", _("Fall of the index")
        CONTINGENCY = "contingency", _("Contingency")
        FREED = "freed", _("Price freed for a martillo")  # which stops nothing (CU 3.16.2.1)

    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), null=True, related_name="+")
    offer = models.ForeignKey(Offer, models.PROTECT, null=True, related_name="+")
    price = fields.optional_rate(_("price"))
    quantity = fields.optional_units(_("quantity"))
    low = fields.optional_rate(_("lower limit"))
    high = fields.optional_rate(_("upper limit"))
    by_error = models.BooleanField(_("by error"), default=False)

    class Meta:
        verbose_name = _("trading suspension")
        ordering = ["-id"]
        triggers = append_only(may_change=("ends_at", "lifted_because", "by_error", "offer"))

    def __str__(self) -> str:
        what = self.security or _("All")
        return f"{what}: {self.get_kind_display()}"

    @property
    def crossed(self) -> Decimal:
        """The limit that its offer went beyond."""
        price = self.price or Decimal(0)
        low = self.low or Decimal(0)
        high = self.high or Decimal(0)
        return high if price > high else low
