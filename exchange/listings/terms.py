"""The financial terms of fixed income: their fields, and what makes a set of them possible."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import fields, formats
from exchange.core.batches import Entry, check_figure
from exchange.core.money import plain
from exchange.core.refusals import Refusal
from exchange.pricing.flows import periods
from exchange.pricing.terms import PAR, Schedule, Terms

ARTICLE = "CU 3.4.1"
_STEP = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2}) ?[=:] ?(-?[0-9]{1,3}(?:[.,][0-9]{1,6})?)")
_SCHEDULE_HELP = _("Dates and percentages: 2027-03-15=25 2028-03-15=25.")
_LOWEST_MARGIN = -20  # over an index, in percent; a fixed rate cannot be negative


class FinancialTerms(models.Model):
    class DayBasis(models.TextChoices):
        COMMERCIAL = "360", "360"
        REAL = "365", "365"
        NO_LEAP = "365-B", "365-B"

    class Compounding(models.TextChoices):
        SIMPLE = "simple", _("Simple")
        COMPOUND = "compound", _("Compound")
        REINVESTED = "reinvested", _("Reinvested")

    class Discounting(models.TextChoices):
        NO_LEAP = "nl365", _("Without 29 February")
        ACTUAL = "actual", _("Real days, to an open day")

    class Index(models.TextChoices):
        DTF = "DTF", "DTF"
        IPC = "IPC", "IPC"
        IBR = "IBR", "IBR"

    class Margin(models.TextChoices):
        ADDITIVE = "additive", _("Additive")
        MULTIPLICATIVE = "multiplicative", _("Multiplicative")

    class Fixing(models.TextChoices):
        PREVIOUS = "previous", _("At the start of the period")
        CURRENT = "current", _("On the trade date")

    issue_date = models.DateField(_("issue date"), null=True, blank=True)
    maturity_date = models.DateField(_("maturity date"), null=True, blank=True)
    discounting = models.CharField(_("discounting"), max_length=6, choices=Discounting, blank=True)
    redemption = fields.optional_rate(_("redemption value %"))
    coupon_rate = fields.optional_rate(_("coupon rate or margin %"))
    coupon_months = models.PositiveSmallIntegerField(
        _("months between coupons"), null=True, blank=True, help_text=_("0 pays everything at maturity.")
    )
    day_basis = models.CharField(_("day basis"), max_length=5, choices=DayBasis, blank=True)
    compounding = models.CharField(_("compounding"), max_length=10, choices=Compounding, blank=True)
    rate_months = models.PositiveSmallIntegerField(
        _("months of the rate's period"),
        null=True,
        blank=True,
        help_text=_("Of reinvestment, or of the index's quotation."),
    )
    in_advance = models.BooleanField(_("interest in advance"), default=False)
    first_coupon_date = models.DateField(_("first coupon, if irregular"), null=True, blank=True)
    end_of_month = models.BooleanField(_("coupons at month end"), default=False)
    index = models.CharField(_("index"), max_length=3, choices=Index, blank=True)
    margin = models.CharField(_("margin"), max_length=14, choices=Margin, blank=True)
    fixing = models.CharField(_("fixing"), max_length=8, choices=Fixing, blank=True)
    amortisations = models.CharField(_("amortisations"), max_length=4000, blank=True, help_text=_SCHEDULE_HELP)
    rate_steps = models.CharField(_("rate steps"), max_length=4000, blank=True, help_text=_SCHEDULE_HELP)

    class Meta:
        abstract = True

    @property
    def pays_coupons(self) -> bool:
        return bool(self.coupon_rate or self.index or self.rate_steps)

    @cached_property
    def terms(self) -> Terms | None:
        """None for paper without dates, which has a price and no yield."""
        if not (self.issue_date and self.maturity_date):
            return None
        # IBR is a nominal rate, quoted for the coupon's period. The other indices are effective.
        index_months = self.coupon_months if self.index == self.Index.IBR else None
        coupon_rate = None
        if self.pays_coupons:
            coupon_rate = self.coupon_rate or Decimal(0)
        # One of these that is left empty takes the default of `Terms`.
        optional = {
            "discounting": self.discounting,
            "redemption": self.redemption,
            "day_basis": self.day_basis,
            "compounding": self.compounding,
            "rate_months": self.rate_months or index_months,
            "first_coupon_date": self.first_coupon_date,
            "index": self.index,
            "margin": self.margin,
            "fixing": self.fixing,
        }
        return Terms(
            self.issue_date,
            self.maturity_date,
            coupon_rate=coupon_rate,
            coupon_months=self.coupon_months or 0,
            in_advance=self.in_advance,
            end_of_month=self.end_of_month,
            amortisations=read_schedule(self.amortisations, "amortisations"),
            rate_steps=read_schedule(self.rate_steps, "rate_steps"),
            **{name: value for name, value in optional.items() if value},  # type: ignore[arg-type]
        )

    @property
    def coupon_summary(self) -> str:
        """The coupon in words, such as "DTF + 2% quarterly, in advance"."""
        if not self.pays_coupons:
            return gettext("No coupon")
        rate = formats.percent(self.coupon_rate or 0)
        if self.index:
            operator = "×" if self.margin == self.Margin.MULTIPLICATIVE else "+"
            rate = f"{self.index} {operator} {rate}".replace("+ −", "− ")  # a negative margin is subtracted
        named_periods = {0: _("at maturity"), 1: _("monthly"), 3: _("quarterly"), 6: _("half-yearly"), 12: _("yearly")}
        unnamed_period = gettext("every {count} months").format(count=self.coupon_months)
        period = named_periods.get(self.coupon_months or 0, unnamed_period)
        summary = f"{rate} {period}"
        if self.in_advance:
            summary += ", " + gettext("in advance")
        return summary


TERM_FIELDS = tuple(field.name for field in FinancialTerms._meta.fields)


@dataclass(frozen=True, kw_only=True)
class TermsEntry(Entry):
    issue_date: date | None = None
    maturity_date: date | None = None
    discounting: str | None = None
    redemption: Decimal | None = None
    coupon_rate: Decimal | None = None
    coupon_months: int | None = None
    day_basis: str | None = None
    compounding: str | None = None
    rate_months: int | None = None
    in_advance: bool | None = None
    first_coupon_date: date | None = None
    end_of_month: bool | None = None
    index: str | None = None
    margin: str | None = None
    fixing: str | None = None
    amortisations: str | None = None
    rate_steps: str | None = None


def read_schedule(text: str, field: str) -> Schedule:
    """Amortisations or rate steps, from text such as "2027-03-15=25 2028-03-15=25", in order of date."""
    if not text:
        return ()
    try:
        steps = [(date.fromisoformat(day), Decimal(share.replace(",", "."))) for day, share in _STEP.findall(text)]
    except ValueError:
        steps = []
    unread_text = _STEP.sub("", text).strip(" ;,|")
    repeats_a_date = len(dict(steps)) != len(steps)
    if not steps or unread_text or repeats_a_date:
        raise _impossible(gettext("The schedule cannot be read.") + f" {_SCHEDULE_HELP}", field)
    return tuple(sorted(steps))


def check_terms(paper: FinancialTerms) -> None:
    """Refuse financial terms that are incomplete or contradict each other."""
    vars(paper).pop("terms", None)  # drop the cached property, since the fields may have changed
    terms = paper.terms
    if terms is None:
        if any(getattr(paper, name) for name in TERM_FIELDS if name != "discounting"):
            missing = "maturity_date" if paper.issue_date else "issue_date"
            raise _impossible(gettext("These terms need both an issue date and a maturity date."), missing)
        return
    if not 0 < (terms.maturity_date - terms.issue_date).days <= 100 * 366:
        raise _impossible(gettext("Maturity must come after issue, and within a hundred years."), "maturity_date")
    if paper.redemption is not None:
        check_figure(paper.redemption, field="redemption", places=6, least=PAR, most=1000)
    if paper.pays_coupons:
        _check_coupons(paper, terms)
    elif paper.in_advance or paper.margin or (paper.coupon_months and paper.coupon_rate is None):
        raise _impossible(gettext("These terms need a coupon rate or an index."), "coupon_rate")
    _check_schedules(terms)


def _check_schedules(terms: Terms) -> None:
    """Amortisations and rate steps fall on coupon dates, and the amortisations repay exactly the principal."""
    coupon_dates = {end for _start, end in periods(terms)}

    def require_coupon_date(day: date, field: str) -> None:
        if day not in coupon_dates:
            raise _impossible(gettext("{day} is not a coupon date.").format(day=formats.day(day)), field)

    for day, share in terms.amortisations:
        require_coupon_date(day, "amortisations")
        check_figure(share, field="amortisations", places=6, most=100)
    for day, rate in terms.rate_steps:
        require_coupon_date(day, "rate_steps")
        _check_rate(rate, terms, "rate_steps")
    repaid_early = sum(share for day, share in terms.amortisations if day < terms.maturity_date)
    remainder = PAR - repaid_early
    repaid_at_maturity = dict(terms.amortisations).get(terms.maturity_date, remainder)
    if remainder <= 0 or repaid_at_maturity != remainder:
        cause = gettext("The amortisations before maturity add up to {total}%, and maturity must pay the rest.")
        raise _impossible(cause.format(total=plain(Decimal(repaid_early))), "amortisations")


def _check_rate(rate: Decimal, terms: Terms, field: str) -> None:
    check_figure(rate, field=field, places=6, least=_LOWEST_MARGIN if terms.index else 0, most=99)


def _check_coupons(paper: FinancialTerms, terms: Terms) -> None:
    _check_rate(paper.coupon_rate or Decimal(0), terms, "coupon_rate")
    if paper.coupon_months is None or paper.coupon_months > 12:
        raise _impossible(gettext("A coupon needs its period: 1 to 12 months, or 0 for maturity."), "coupon_months")
    if not paper.day_basis:
        raise _impossible(gettext("A coupon needs its day basis."), "day_basis")
    if paper.rate_months is not None and not 1 <= paper.rate_months <= 12:
        raise _impossible(gettext("The rate's period is 1 to 12 months."), "rate_months")
    if terms.compounding == paper.Compounding.REINVESTED:
        pays_at_maturity = terms.coupon_months == 0  # then any period is shorter
        if not paper.rate_months or not (pays_at_maturity or paper.rate_months < terms.coupon_months):
            raise _impossible(gettext("Reinvestment needs a period shorter than the coupon's."), "rate_months")
    first_coupon = terms.first_coupon_date
    if first_coupon and not terms.issue_date < first_coupon <= terms.maturity_date:
        raise _impossible(gettext("The first coupon must fall between issue and maturity."), "first_coupon_date")


def _impossible(cause: str, field: str) -> Refusal:
    return Refusal("bad-terms", cause, article=ARTICLE, field=field)
