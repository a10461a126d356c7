"""Doubts about a currency trade's rate, and about the commission in a party's price."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from brokers.complementation.commissions import Commissions
from brokers.fx.models import Deal, Party
from exchange.core import formats
from exchange.core.doubts import Doubt, Stated, unusual
from exchange.core.money import pesos, rounded
from exchange.market.models import Rate, Series
from exchange.market.usual import FRESH, Limits, Usual, usual_rate


def doubts_of_rate(deal: Deal) -> Iterator[Doubt]:
    usual = _usual_rate(deal)
    if usual and Limits().doubts_currency(deal.rate, usual.value):
        yield unusual(
            "doubtful-rate",
            _("Exchange rate for US${dollars}").format(dollars=formats.number(deal.dollars)),
            Stated(formats.number(deal.rate), deal.pesos),
            Stated(formats.number(usual.value), pesos(deal.dollars, usual.value)),
            usual.source,
            field="rate",
        )


def _usual_rate(deal: Deal) -> Usual | None:
    """The TRM, or the register's last trade if no recent one has been loaded."""
    trm = Rate.objects.filter(series=Series.TRM, day__lte=deal.day).first()
    if trm and deal.day - trm.day <= FRESH:
        return usual_rate(trm)
    if last := Deal.confirmed().exclude(pk=deal.pk).first():
        return Usual(last.rate, _("as in the last trade"))
    return usual_rate(trm) if trm else None


def doubts_of_party(party: Party, prefix: str = "") -> Iterator[Doubt]:
    """`prefix` is that of the party's fields on the form."""
    if party.price is None:
        return
    deal = party.deal
    margin = abs(party.price - deal.rate)
    percent = rounded(100 * margin / deal.rate, 4)
    commissions = Commissions()
    if commissions.is_doubtful(party.member_id, percent):
        subject = _("Commission in the price of {price}").format(price=formats.number(party.price))
        amount = pesos(deal.dollars, margin)
        yield commissions.doubt(
            party.member_id, subject, percent, gross=deal.pesos, amount=amount, field=f"{prefix}price"
        )
