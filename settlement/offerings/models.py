from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.core import fields, formats
from exchange.core.audit import append_only, audited
from exchange.core.disclosure import PersonalData
from exchange.core.money import ZERO, percent_of
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Security
from exchange.members.models import Member
from exchange.trades.models import Trade


@audited()
class Offering(models.Model):
    """A takeover bid or a martillo. Its terms are those of its notice, and public."""

    class Kind(models.TextChoices):
        OPA = "opa", _("Takeover bid for cash (OPA)")
        OPI = "opi", _("Takeover bid for securities (OPI)")
        MARTILLO = "martillo", _("Martillo")

    class Stage(models.TextChoices):
        PRIVATE = "private", _("Taking private sellers")
        ANNOUNCED = "announced", _("Announced")
        ACCEPTING = "accepting", _("Taking acceptances")
        RETAIL = "retail", _("Retail tranche")
        BIDDING = "bidding", _("Taking bids")
        AWARDED = "awarded", _("Awarded")
        DESERTED = "deserted", _("Deserted")
        REVOKED = "revoked", _("Revoked")

    class Purpose(models.TextChoices):
        SECONDARY = "secondary", _("A holder's sale")
        PRIMARY = "primary", _("New shares")
        PRIVATISATION = "privatisation", _("Privatisation")
        SOLIDARITY = "solidarity", _("Privatisation, for the solidarity sector")

    class Admission(models.TextChoices):
        BY_HEAD = "by-head", _("Equal quotas")
        PRO_RATA = "pro-rata", _("In proportion")
        IN_TURN = "in-turn", _("First come")

    ENDED = (Stage.AWARDED, Stage.DESERTED, Stage.REVOKED)

    kind = models.CharField(_("kind"), max_length=8, choices=Kind)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("through member"), related_name="+")
    principal = models.CharField(_("bidder or seller"), max_length=200)
    president = models.CharField(_("who presides"), max_length=200)
    day = models.DateField(_("date"))
    quantity = fields.units(_("shares"))
    price = fields.rate(_("price"))
    # A takeover's.
    minimum = fields.optional_units(_("fewest shares"))
    paid_with = models.ForeignKey(
        Security, models.PROTECT, verbose_name=_("paid with"), related_name="+", null=True, blank=True
    )
    paid_at = fields.optional_rate(_("at a price of"))
    paid_on = models.DateField(_("delivered later, on"), null=True, blank=True)
    cash_percent = fields.optional_rate(_("cash %"))
    guarantee = fields.optional_amount(_("guarantee received"))
    # A martillo's.
    purpose = models.CharField(_("purpose"), max_length=14, choices=Purpose, default=Purpose.SECONDARY)
    step = fields.optional_rate(_("rise between rounds %"))
    lots = models.JSONField(_("lots"), default=list)  # each one's shares, and whether it is all or none
    retail = fields.optional_units(_("shares for the public"))
    retail_cap = fields.optional_units(_("a retail order is below"))
    retail_on = models.DateField(_("retail tranche later, on"), null=True, blank=True)
    admission = models.CharField(_("admission of private sellers"), max_length=8, choices=Admission, blank=True)
    least_private = fields.optional_units(_("fewest private shares"))
    most_private = fields.optional_units(_("most private shares"))
    # Its progress.
    stage = models.CharField(_("state"), max_length=10, choices=Stage)
    lot = models.PositiveSmallIntegerField(_("lot"), default=1)
    round = models.PositiveSmallIntegerField(_("round"), default=1)
    ended_on = models.DateField(_("ended"), null=True)
    minutes = models.PositiveIntegerField(_("minutes no."), null=True, unique=True)

    class Meta:
        verbose_name = _("public offer")
        ordering = ["-day", "-id"]
        triggers = append_only(may_change=("stage", "lot", "round", "ended_on", "minutes", "guarantee"))

    def __str__(self) -> str:
        return f"{'Martillo' if self.is_martillo else self.kind.upper()} {self.security} {formats.day(self.day)}"

    def get_absolute_url(self) -> str:
        return reverse("offering", args=[self.pk])

    @property
    def is_martillo(self) -> bool:
        return self.kind == self.Kind.MARTILLO

    @property
    def tone(self) -> str:
        return {"awarded": "good", "deserted": "quiet", "revoked": "quiet", "announced": "info"}.get(self.stage, "wait")

    def price_in(self, round_: int) -> Decimal:
        """The price in a round of a martillo: every round adds the step to the price of the one before."""
        price = self.price
        for _later in range(1, round_):
            price += percent_of(price, self.step or ZERO)
        return price


@audited()
class Notice(models.Model):
    """One publication of an offer's terms in a newspaper."""

    offering = models.ForeignKey(Offering, models.PROTECT, related_name="notices")
    day = models.DateField(_("published"))
    medium = models.CharField(_("newspaper"), max_length=200)

    class Meta:
        verbose_name = _("notice")
        ordering = ["day"]
        constraints = [models.UniqueConstraint(name="one_notice", fields=["offering", "day"])]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.offering} · {formats.day(self.day)}"


class Standing(models.Manager["Tender"]):
    """A tender that was struck out counts for nothing, and stays only in the minutes."""

    def get_queryset(self) -> models.QuerySet["Tender"]:
        return super().get_queryset().filter(struck="")


@audited()
class Tender(PersonalData):
    """A firm's acceptance, bid, retail order or offer to sell in a public offer, and what it was awarded."""

    class Role(models.TextChoices):
        ACCEPTANCE = "acceptance", _("Acceptance")
        BID = "bid", pgettext_lazy("noun", "Bid")
        RETAIL = "retail", _("Retail order")
        PRIVATE = "private", _("Private seller")
        STANDING = "standing", _("Standing offer")

    offering = models.ForeignKey(Offering, models.PROTECT, verbose_name=_("public offer"), related_name="tenders")
    key = models.CharField(max_length=80, unique=True)
    at = models.DateTimeField(_("entered"))
    role = models.CharField(_("kind"), max_length=10, choices=Role)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")
    holder = models.CharField(
        _("beneficial owner's document"), max_length=200, blank=True, help_text=_("Empty for the firm's own account.")
    )
    lot = models.PositiveSmallIntegerField(_("lot"), default=1)
    round = models.PositiveSmallIntegerField(_("round"), default=1)
    quantity = fields.units(_("shares"))
    minimum = fields.optional_units(_("fewest shares"))
    price = fields.rate(_("price"))
    rival = models.ForeignKey(
        Member, models.PROTECT, verbose_name=_("rival bidder"), related_name="+", null=True, blank=True
    )
    rival_price = fields.optional_rate(_("its price"))
    waives_cash = models.BooleanField(_("waives the cash"), default=False, blank=True)
    excluded = models.BooleanField(_("pre-agreed (EXC)"), default=False, blank=True)
    admitted = fields.optional_units(_("shares admitted"))  # of a seller's shares, into the martillo
    awarded = fields.units(_("awarded"), default=Decimal(0))
    paid_in_kind = fields.units(_("securities received"), default=Decimal(0))
    struck = fields.line(_("struck out because"))

    preview: Decimal | None = None  # not stored: what it would win now, for the console's table

    objects = Standing()
    recorded = models.Manager()  # with those that were struck out

    class Meta:
        verbose_name = _("tender")
        ordering = ["id"]
        triggers = append_only(may_change=("minimum", "admitted", "awarded", "paid_in_kind", "struck"))

    def __str__(self) -> str:
        return f"{self.get_role_display()} {self.pk}"

    def get_absolute_url(self) -> str:
        return self.offering.get_absolute_url()

    @property
    def owner(self) -> str:
        """Identifies the beneficial owner. A client is the same owner through any firm."""
        return self.holder or f"own {self.member_id}"


@audited()
class Award(FirmOwned):
    """A trade that a public offer gave rise to."""

    firm_paths = ("trade__buyer", "trade__seller")

    offering = models.ForeignKey(Offering, models.PROTECT, related_name="awards")
    trade = models.OneToOneField(Trade, models.PROTECT, verbose_name=_("trade"), related_name="award")
    counts = models.BooleanField(default=True)  # towards the offer: not a rival's purchase, nor a payment in kind

    class Meta:
        verbose_name = _("award")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.trade)
