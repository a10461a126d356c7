"""Doubts about a payment whose bank reference has been seen before."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import Func, TextField, Value
from django.db.models.functions import Upper
from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.doubts import Doubt
from exchange.members.models import Member
from exchange.workflow.models import Request
from settlement.payments.models import Payment

NOTICE = "payment"  # the kind of request with which a firm reports one
_PUNCTUATION = "[^A-Z0-9]"
_LEADING_ZEROS = "^0+"


def bare(reference: str) -> str:
    """People copy one reference as `TR-0045` and `tr 0045`, or as `0045` and `45`."""
    return re.sub(_LEADING_ZEROS, "", re.sub(_PUNCTUATION, "", reference.upper()))


def _without(text: Func, pattern: str) -> Func:
    return Func(text, Value(pattern), Value(""), Value("g"), function="regexp_replace", output_field=TextField())


def doubts_of_payment(member: Member, reference: str, amount: Decimal, *, key: str) -> Iterator[Doubt]:
    """The member's other payments with this reference, recorded or only reported. `key` is this payment's own."""
    wanted = bare(reference)
    if not wanted:
        return

    def doubt(cause: str, earlier: Decimal, day: date) -> Doubt:
        figures = {"amount": formats.money(amount), "earlier": formats.money(earlier), "day": formats.day(day)}
        cause = cause.format(reference=reference, **figures)
        return Doubt("repeated-reference", cause, field="reference", firm=member.pk)

    payments = Payment.objects.filter(member=member, amount__gt=0)
    bare_reference = _without(_without(Upper("reference"), _PUNCTUATION), _LEADING_ZEROS)
    for payment in payments.alias(bare=bare_reference).filter(bare=wanted):
        cause = _("Reference {reference}, of ${amount}, is already that of a payment of ${earlier} for {day}.")
        yield doubt(cause, payment.amount, payment.day)
    for notice in Request.objects.filter(kind=NOTICE, member=member, state__in=Request.OPEN):
        if key != f"request:{notice.pk}" and bare(notice.data["reference"]) == wanted:
            cause = _(
                "Reference {reference}, of ${amount}, is also in a report of ${earlier} for {day}, not yet confirmed."
            )
            yield doubt(cause, Decimal(notice.data["amount"]), date.fromisoformat(notice.data["day"]))
