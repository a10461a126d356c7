"""Doubts about a dividend that is far from the share's last one, or too large a part of its price."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from exchange.core import clock, formats
from exchange.core.doubts import Doubt, Stated, unusual
from exchange.core.money import percent_of, pesos
from exchange.market.usual import Limits, Usual
from exchange.rulebook.book import Rulebook
from exchange.trades.doubts import Quotation
from settlement.dividends import dated
from settlement.dividends.models import Dividend


def doubts_of_dividend(dividend: Dividend) -> Iterator[Doubt]:
    """Its pesos are what the issuer would pay on all its shares."""
    outstanding = dividend.security.shares_outstanding

    def stated(per_share: Decimal) -> Stated:
        return Stated(formats.number(per_share), pesos(Decimal(outstanding), per_share) if outstanding else None)

    if usual := _far_from(dividend):
        subject = _("Dividend for each share of {security}").format(security=dividend.security)
        typed = stated(dividend.per_share)
        yield unusual("doubtful-amount", subject, typed, stated(usual.value), usual.source, field="per_share")


def _far_from(dividend: Dividend) -> Usual | None:
    rulebook = Rulebook()
    today = clock.today()
    share = dividend.security
    limits = Limits(rulebook)
    if last := Dividend.objects.filter(security=share, withdrawn=False).exclude(pk=dividend.pk).first():
        smaller, larger = sorted((dividend.per_share, last.per_share))
        if limits.doubts_amount(larger, smaller):
            return Usual(last.per_share, _("the dividend of {day}").format(day=formats.day(last.paid_on)))
    price = Quotation(share).usual_price()
    percent = rulebook.value(dated.HIGHEST_USUAL_DIVIDEND, today)
    if price and dividend.per_share > percent_of(price.value, percent):
        source = _("{percent} of a price of {price}")
        source = source.format(percent=formats.percent(percent), price=formats.number(price.value))
        return Usual(percent_of(price.value, percent), source)
    return None
