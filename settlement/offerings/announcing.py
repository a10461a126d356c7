"""Announcing a takeover bid or a martillo, and the checks of its terms."""

from collections.abc import Sequence
from datetime import date, time, timedelta
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.doubts import raise_doubts
from exchange.core.money import PERCENT, ZERO
from exchange.core.refusals import about
from exchange.listings.services import Securities
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.rulebook.dated import MINIMUM_WAGE
from exchange.trades.dated import LONGEST_TERM
from exchange.trades.doubts import Quotation
from exchange.trading.models import Suspension
from settlement.offerings import dated
from settlement.offerings.models import Offering
from settlement.offerings.services import Stage, require


@transaction.atomic
def announce_offering(
    *, by: Actor, mnemonic: str, member: str, paid_with: str = "", lots: Sequence[tuple[int, bool]] = (), **terms: Any
) -> Offering:
    """Record a public offer. A lot is its shares and whether it is all or none; `terms` are fields of `Offering`."""
    by.require(Faculty.OPERATIONS)
    rulebook = Rulebook()
    securities = Securities({mnemonic, paid_with})
    offering = Offering(
        security=securities.get(mnemonic), member=Members().get(member), lots=[list(lot) for lot in lots], **terms
    )
    with about("paid_with"):
        offering.paid_with = securities.get(paid_with) if paid_with else None
    _check_common_terms(offering, rulebook)
    if offering.is_martillo:
        _check_martillo(offering, rulebook)
    else:
        _check_takeover(offering, rulebook)
    db.lock("offerings")
    running = Offering.objects.filter(security=offering.security, day=offering.day).exclude(stage__in=Offering.ENDED)
    require(not running.exists(), "exists", _("{record} already exists.").format(record=offering), "", "day")
    raise_doubts(Quotation(offering.security, offering.quantity).doubts_of_price(offering.price))
    if offering.paid_with and offering.paid_at:
        raise_doubts(Quotation(offering.paid_with).doubts_of_price(offering.paid_at, field="paid_at"))
    offering.stage = Stage.PRIVATE if offering.admission else Stage.ANNOUNCED
    offering.save()
    if offering.is_martillo:
        _lift_price_band(offering, rulebook)
    return offering


def _lift_price_band(martillo: Offering, rulebook: Rulebook) -> None:
    """The share trades without a band from shortly before its martillo until that day ends."""
    first_day = rulebook.calendar.add(martillo.day, -rulebook.value(dated.FREED_DAYS, martillo.day))
    Suspension.objects.create(
        kind=Suspension.Kind.FREED,
        security=martillo.security,
        reason=str(martillo),
        starts_at=clock.at(first_day, time()),
        ends_at=clock.at(martillo.day + timedelta(days=1), time()),
    )


def _check_common_terms(offering: Offering, rulebook: Rulebook) -> None:
    require(offering.security.is_share, "not-a-share", _("A public offer is for shares."), "CU 3.16.1.1", "mnemonic")
    rulebook.require_open(offering.day, "day")
    require(offering.day >= clock.today(), "past", _("That day has passed."), "", "day")
    check_figure(offering.price, field="price", places=2, most=10**9, article="CU 3.16.1.1")
    for name in ("quantity", "minimum", "retail", "retail_cap", "least_private", "most_private"):
        shares = getattr(offering, name)
        if shares is not None:
            check_figure(shares, field=name, places=0, most=offering.security.shares_outstanding or 10**12)


def _choose_another_day(first: date, last: date) -> str:
    return _("Choose another day, from {first} to {last}.").format(first=formats.day(first), last=formats.day(last))


def _check_takeover(offering: Offering, rulebook: Rulebook) -> None:
    minimum_fits = offering.minimum and offering.minimum <= offering.quantity
    require(minimum_fits, "bad-minimum", _("State the fewest shares, no more than the most."), "CU 3.16.1.1", "minimum")
    pays_in_kind = bool(offering.paid_with and offering.paid_with.is_share and offering.paid_at)
    is_exchange_offer = offering.kind == Offering.Kind.OPI
    cause = _("An exchange offer, and no other, names the listed share that it pays with and its price.")
    require(pays_in_kind == is_exchange_offer, "bad-payment", cause, "CU 3.16.1.2", "paid_with")
    if pays_in_kind:
        check_figure(offering.paid_at or ZERO, field="paid_at", places=2, most=10**9)
        least = rulebook.value(dated.LEAST_CASH, offering.day)
        check_figure(
            offering.cash_percent or ZERO, field="cash_percent", places=2, least=least, most=100, article="CU 3.16.1.4"
        )
    if offering.paid_on:
        rulebook.require_open(offering.paid_on, "paid_on")
        first = rulebook.calendar.add(offering.day, 1)
        last = offering.day + timedelta(days=rulebook.value(LONGEST_TERM, offering.day))
        may_pay_then = pays_in_kind and first <= offering.paid_on <= last
        require(may_pay_then, "bad-range", _choose_another_day(first, last), "CU 3.16.1.9", "paid_on")


def _check_martillo(offering: Offering, rulebook: Rulebook) -> None:
    """If no lots were stated, all but the retail tranche becomes one lot."""
    highest_step = rulebook.value(dated.MOST_STEP, offering.day)
    check_figure(offering.step or ZERO, field="step", places=2, most=highest_step, article="RES 3.2.3.6")
    retail = offering.retail or ZERO
    if not offering.lots:
        all_or_none = bool(offering.admission)
        offering.lots = [[int(offering.quantity - retail), all_or_none]]
    sizes = [size for size, _all_or_none in offering.lots]
    adds_up = min(sizes) > 0 and sum(sizes) + retail == offering.quantity
    cause = _("The lots and the retail tranche must add up to the shares offered.")
    require(adds_up, "bad-lots", cause, "RES 3.2.3.7", "lots")
    _check_retail_tranche(offering, rulebook)
    if offering.admission:
        _check_admission(offering)


def _check_retail_tranche(offering: Offering, rulebook: Rulebook) -> None:
    day = offering.day
    retail = offering.retail or ZERO
    if offering.purpose == Offering.Purpose.PRIMARY or retail:
        large_above = rulebook.value(dated.LARGE, day) * rulebook.value(MINIMUM_WAGE, day)
        is_large = offering.quantity * offering.price > large_above
        least = offering.quantity * rulebook.value(dated.LARGE_RETAIL if is_large else dated.RETAIL, day) * PERCENT
        check_figure(retail, field="retail", places=0, least=least, article="RES 3.2.3.19")
        most = offering.quantity * rulebook.value(dated.RETAIL_CAP, day) * PERCENT
        check_figure(offering.retail_cap or ZERO, field="retail_cap", places=0, most=most, article="RES 3.2.3.19")
    if offering.retail_on:
        first = rulebook.open_days_after(day, dated.RETAIL_SOONEST)
        last = rulebook.open_days_after(day, dated.RETAIL_LATEST)
        may_be_then = retail and first <= offering.retail_on <= last
        require(may_be_then, "bad-range", _choose_another_day(first, last), "RES 3.2.3.19", "retail_on")
        rulebook.require_open(offering.retail_on, "retail_on")


def _check_admission(offering: Offering) -> None:
    _size, all_or_none = offering.lots[0]
    is_one_whole_lot = len(offering.lots) == 1 and all_or_none
    fits = offering.purpose == Offering.Purpose.PRIVATISATION and offering.most_private and is_one_whole_lot
    cause = _("Private sellers join only a privatisation of one all-or-none lot, up to a stated number of shares.")
    require(fits, "bad-admission", cause, "RES 3.2.3.22", "admission")
