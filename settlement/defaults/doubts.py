"""Doubts about an advance for a default, and about what a defaulter's collateral was sold for."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from exchange.core import clock, formats
from exchange.core.doubts import Doubt, Stated, unusual
from exchange.core.money import pesos
from exchange.core.refusals import Refusal
from exchange.market.marks import Marks
from exchange.market.usual import Limits
from exchange.rulebook.book import Rulebook
from settlement.guarantees.models import Pledge
from settlement.payments.doubts import bare
from settlement.payments.models import Default


def doubts_of_advance(default: Default, amount: Decimal, reference: str, *, unpaid: Decimal) -> Iterator[Doubt]:
    debt = max(default.owed, unpaid)
    if amount > debt and Limits().doubts_price(amount, debt):
        subject = _("Advance for a default")
        yield unusual("doubtful-amount", subject, Stated.of(amount), Stated.of(debt), _("the debt"), field="amount")
    for advance in default.advances.all():
        if bare(reference) and bare(advance.reference) == bare(reference):
            cause = _("Reference {reference}, of ${amount}, is already that of an advance of ${earlier}.").format(
                reference=reference, amount=formats.money(amount), earlier=formats.money(advance.amount)
            )
            yield Doubt("repeated-reference", cause, field="reference")


def doubts_of_sale(pledge: Pledge, quantity: Decimal, proceeds: Decimal) -> Iterator[Doubt]:
    if pledge.security is None:
        return
    rulebook = Rulebook()
    marks = Marks(clock.today(), rulebook)
    try:
        value = pesos(quantity, marks.price(pledge.security), marks.factor(pledge.security))
    except Refusal:  # it cannot be valued today
        return
    if Limits(rulebook).doubts_price(proceeds, value):
        subject = _("Proceeds of {quantity} {asset}").format(quantity=formats.number(quantity), asset=pledge.asset)
        source = _("their market value")
        yield unusual("doubtful-amount", subject, Stated.of(proceeds), Stated.of(value), source, field="proceeds")
