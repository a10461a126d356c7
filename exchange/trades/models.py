from datetime import date
from decimal import Decimal
from functools import lru_cache

import pgtrigger
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.calendar import Calendar
from exchange.core.scoping import FirmOwned
from exchange.listings.models import LOCAL_DEPOSITORIES, Depository, Security
from exchange.members.models import Member
from exchange.pricing.flows import Fixing, Flows, flows_after
from exchange.pricing.terms import Terms

AMENDABLE = ("security", "quantity", "price", "yield_rate", "unit_value", "gross")
QUOTED_PLACES = 3  # of a fixed-income price or yield (CU 3.9.7)


@lru_cache(maxsize=1024)
def _flows_at(
    fixings: tuple[tuple[str, str], ...],
    terms: Terms,
    settlement_date: date,
    calendar: Calendar,
    trade_date: date,
    first_interest: bool,
) -> Flows:
    """The cash flows at stored fixings, each a day and a value. Cached, since most of a batch's trades share them."""
    value_by_day = {date.fromisoformat(day): Decimal(value) for day, value in fixings}
    return flows_after(
        terms,
        settlement_date,
        calendar,
        trade_date=trade_date,
        fixing=value_by_day.__getitem__,
        first_interest=first_interest,
    )


class TaxRegime(models.TextChoices):
    """Which part of CU 4.1 governs a trade."""

    NONE = "none"
    DISCOUNT = "discount"  # and interest in advance
    ARREARS = "arrears"
    COUPON = "coupon"


class Direction(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


@audited()
class Trade(FirmOwned):
    class Kind(models.TextChoices):
        SPOT = "spot", _("Spot")
        TERM = "term", _("Term trade")
        REPO = "repo", _("Repo")
        REPURCHASE = "repurchase", _("Repurchase")  # a repo's second leg, which only the repo creates
        LOAN = "loan", _("Securities loan")
        RETURN = "return", _("Return of a loan")  # likewise

    class Market(models.TextChoices):
        EXCHANGE = "exchange", _("On the exchange")
        REGISTERED = "registered", _("Off the system")
        PRIMARY = "primary", _("Primary")
        OFFERING = "offering", _("Public offer")
        FUTURES = "futures", _("From an expired future")
        CLOSE_OUT = "close-out", _("Close-out of a defaulter's position")

    firm_paths = ("buyer", "seller")

    number = models.CharField(_("number"), max_length=20, unique=True)
    reference = models.CharField(_("reference"), max_length=60, unique=True)
    traded_at = models.DateTimeField(_("traded at"))
    trade_date = models.DateField(_("trade date"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.SPOT)
    market = models.CharField(_("market"), max_length=10, choices=Market, default=Market.EXCHANGE)
    excluded = models.BooleanField(_("pre-agreed, and left out of the prices"), default=False)  # CU 3.3.7
    premium = models.BooleanField(_("the issuer gives a premium"), default=False)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), related_name="trades")
    depository = models.CharField(_("depository"), max_length=12, choices=Depository)
    dollar_account = models.CharField(
        _("the seller's account abroad"), max_length=200, blank=True, help_text=_("Only if it is paid in dollars.")
    )
    buyer = models.ForeignKey(Member, models.PROTECT, verbose_name=_("buyer"), related_name="+", db_index=False)
    seller = models.ForeignKey(Member, models.PROTECT, verbose_name=_("seller"), related_name="+", db_index=False)
    quantity = fields.units(_("quantity"))
    price = fields.rate(_("price"))
    yield_rate = fields.optional_rate(_("yield %"))
    by_yield = models.BooleanField(_("made by yield"), default=False)
    unit_value = fields.rate(_("pesos for one unit"), default=Decimal(1))
    gross = fields.amount(_("gross"))
    settlement_date = models.DateField(_("settlement date"), db_index=True)
    repo_rate = fields.optional_rate(_("repo rate %"))
    return_date = models.DateField(_("repurchase date"), null=True, blank=True)
    recall = models.BooleanField(_("the lender may recall"), default=False)
    repo = models.OneToOneField("self", models.PROTECT, verbose_name=_("repo"), null=True, related_name="repurchase")
    complement_by = models.DateTimeField(_("complement by"))
    workings = models.JSONField(_("workings"))
    revision = models.PositiveSmallIntegerField(_("revision"), default=0)  # how many approved amendments it has had
    annulled_at = models.DateTimeField(_("annulled"), null=True)

    class Meta:
        verbose_name = _("trade")
        ordering = ["-trade_date", "-id"]
        indexes = [
            models.Index(name="trades_of_a_day", fields=["trade_date", "id"]),
            models.Index(name="annulled_trades", fields=["annulled_at"], condition=models.Q(annulled_at__isnull=False)),
        ]
        constraints = [
            models.CheckConstraint(
                name="trade_is_positive", condition=models.Q(quantity__gt=0, price__gt=0, gross__gt=0)
            )
        ]
        triggers = [
            *append_only(
                may_change=(*AMENDABLE, "settlement_date", "depository", "workings", "revision", "annulled_at")
            ),
            pgtrigger.Protect(
                name="only_by_amendment",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition("NEW.revision <> OLD.revision + 1 OR OLD.annulled_at IS NOT NULL"),
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("trade", args=[self.number])

    @property
    def is_primary(self) -> bool:
        return self.market == self.Market.PRIMARY

    @property
    def is_repo_leg(self) -> bool:
        """Whether it is a leg of a repo or of a securities loan, which has two legs in the same way."""
        return self.repo_rate is not None

    @property
    def is_loan_leg(self) -> bool:
        return self.kind in (self.Kind.LOAN, self.Kind.RETURN)

    def immobilises(self, direction: str) -> bool:
        """Whether this side's securities are those held with a repo's buyer (CU 3.14.7)."""
        if direction == Direction.BUY:
            return self.kind == self.Kind.REPO
        return self.kind == self.Kind.REPURCHASE

    @property
    def settles_abroad(self) -> bool:
        """Whether it is paid in dollars, or delivered at a foreign depository (CU 3.8.1)."""
        return bool(self.dollar_account) or self.depository not in LOCAL_DEPOSITORIES

    @property
    def tax_regime(self) -> TaxRegime:
        security = self.security
        if security.is_share or security.tax_exempt or self.is_primary or security.strip == Security.Strip.PRINCIPAL:
            return TaxRegime.NONE
        if self.is_repo_leg:
            return TaxRegime.NONE
        if security.strip == Security.Strip.COUPON:
            return TaxRegime.COUPON
        return TaxRegime.ARREARS if security.pays_coupons and not security.in_advance else TaxRegime.DISCOUNT

    def flows(self, calendar: Calendar, fixing: Fixing | None = None) -> Flows | None:
        """What the buyer will be paid, by default at the fixings kept with the trade. None if it has only a price."""
        terms = self.security.terms
        if terms is None or self.is_repo_leg or self.security.by_price or terms.maturity_date <= self.settlement_date:
            return None
        first_interest = self.is_primary and terms.issue_date >= self.trade_date
        if fixing:
            return flows_after(
                terms,
                self.settlement_date,
                calendar,
                trade_date=self.trade_date,
                fixing=fixing,
                first_interest=first_interest,
            )
        fixings = tuple((working["wanted"], working["value"]) for working in self.workings.get("fixings", ()))
        return _flows_at(fixings, terms, self.settlement_date, calendar, self.trade_date, first_interest)
