"""Announcing a takeover bid or a martillo, and the checks of its terms."""

from collections.abc import Sequence
from datetime import time, timedelta
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.money import PERCENT, ZERO
from exchange.core.refusals import about
from exchange.listings.services import Securities
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.rulebook.dated import MINIMUM_WAGE
from exchange.trades.dated import LONGEST_TERM
from exchange.trading.models import Suspension
from settlement.offerings import dated
from settlement.offerings.models import Offering
from settlement.offerings.services import Stage, require


@transaction.atomic
def announce_offering(
    *, by: Actor, mnemonic: str, member: str, paid_with: str = "", lots: Sequence[tuple[int, bool]] = (), **terms: Any
) -> Offering:
    by.require(Faculty.OPERATIONS)
    book, securities = Rulebook(), Securities({mnemonic, paid_with})
    offering = Offering(
        security=securities.get(mnemonic), member=Members().get(member), lots=[list(each) for each in lots], **terms
    )
    with about("paid_with"):
        offering.paid_with = securities.get(paid_with) if paid_with else None
    require(offering.security.is_share, "not-a-share", _("A public offer is for shares."), "CU 3.16.1.1", "mnemonic")
    book.require_open(offering.day, "day")
    require(offering.day >= clock.today(), "past", _("That day has passed."), "", "day")
    check_figure(offering.price, field="price", places=2, most=10**9, article="CU 3.16.1.1")
    for name in ("quantity", "minimum", "retail", "retail_cap", "least_private", "most_private"):
        if (shares := getattr(offering, name)) is not None:
            check_figure(shares, field=name, places=0, most=offering.security.shares_outstanding or 10**12)
    (_check_martillo if offering.is_martillo else _check_takeover)(offering, book)
    db.lock("offerings")
    running = Offering.objects.filter(security=offering.security, day=offering.day).exclude(stage__in=Offering.ENDED)
    require(not running.exists(), "exists", _("{record} already exists.").format(record=offering), "", "day")
    offering.stage = Stage.PRIVATE if offering.admission else Stage.ANNOUNCED
    offering.save()
    if offering.is_martillo:
        span = {
            "starts_at": clock.at(book.calendar.add(offering.day, -book.value(dated.FREED_DAYS, offering.day)), time()),
            "ends_at": clock.at(offering.day + timedelta(days=1), time()),
        }
        Suspension.objects.create(kind=Suspension.Kind.FREED, security=offering.security, reason=str(offering), **span)
    return offering


def _check_takeover(offering: Offering, book: Rulebook) -> None:
    require(
        offering.minimum and offering.minimum <= offering.quantity,
        "bad-minimum",
        _("State the fewest shares, no more than the most."),
        "CU 3.16.1.1",
        "minimum",
    )
    in_kind = bool(offering.paid_with and offering.paid_with.is_share and offering.paid_at)
    cause = _("An exchange offer, and no other, names the listed share that it pays with and its price.")
    require(in_kind == (offering.kind == Offering.Kind.OPI), "bad-payment", cause, "CU 3.16.1.2", "paid_with")
    if in_kind:
        check_figure(offering.paid_at or ZERO, field="paid_at", places=2, most=10**9)
        least = book.value(dated.LEAST_CASH, offering.day)
        check_figure(
            offering.cash_percent or ZERO, field="cash_percent", places=2, least=least, most=100, article="CU 3.16.1.4"
        )
    if offering.paid_on:
        book.require_open(offering.paid_on, "paid_on")
        first, last = (
            book.calendar.add(offering.day, 1),
            offering.day + timedelta(book.value(LONGEST_TERM, offering.day)),
        )
        cause = _("Choose another day, from {first} to {last}.").format(
            first=formats.day(first), last=formats.day(last)
        )
        require(in_kind and first <= offering.paid_on <= last, "bad-range", cause, "CU 3.16.1.9", "paid_on")


def _check_martillo(offering: Offering, book: Rulebook) -> None:
    day, retail = offering.day, offering.retail or ZERO
    check_figure(
        offering.step or ZERO, field="step", places=2, most=book.value(dated.MOST_STEP, day), article="RES 3.2.3.6"
    )
    offering.lots = offering.lots or [[int(offering.quantity - retail), bool(offering.admission)]]
    whole = (
        all(size > 0 for size, _whole in offering.lots)
        and sum(size for size, _whole in offering.lots) + retail == offering.quantity
    )
    require(
        whole,
        "bad-lots",
        _("The lots and the retail tranche must add up to the shares offered."),
        "RES 3.2.3.7",
        "lots",
    )
    if offering.purpose == Offering.Purpose.PRIMARY or retail:
        large = offering.quantity * offering.price > book.value(dated.LARGE, day) * book.value(MINIMUM_WAGE, day)
        least = offering.quantity * book.value(dated.LARGE_RETAIL if large else dated.RETAIL, day) * PERCENT
        check_figure(retail, field="retail", places=0, least=least, article="RES 3.2.3.19")
        most = offering.quantity * book.value(dated.RETAIL_CAP, day) * PERCENT
        check_figure(offering.retail_cap or ZERO, field="retail_cap", places=0, most=most, article="RES 3.2.3.19")
    if offering.retail_on:
        first, last = (book.open_days_after(day, each) for each in (dated.RETAIL_SOONEST, dated.RETAIL_LATEST))
        cause = _("Choose another day, from {first} to {last}.").format(
            first=formats.day(first), last=formats.day(last)
        )
        require(retail and first <= offering.retail_on <= last, "bad-range", cause, "RES 3.2.3.19", "retail_on")
        book.require_open(offering.retail_on, "retail_on")
    if offering.admission:
        fits = (
            offering.purpose == Offering.Purpose.PRIVATISATION
            and offering.most_private
            and offering.lots == [[offering.lots[0][0], True]]
        )
        cause = _("Private sellers join only a privatisation of one all-or-none lot, up to a stated number of shares.")
        require(fits, "bad-admission", cause, "RES 3.2.3.22", "admission")
