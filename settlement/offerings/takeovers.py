"""A takeover bid's session (CU 3.16.1)."""

from collections import defaultdict
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import db, formats
from exchange.core.access import Actor
from exchange.core.money import ZERO, percent_of, pesos, share_units
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from settlement.offerings import dated, rules, services
from settlement.offerings.models import Offering, Tender
from settlement.offerings.services import Stage, require


def open_session(offering: Offering) -> None:
    require(offering.notices.exists(), "no-notice", _("Its notice has not been published."), "CU 3.16.1.1")
    offering.stage = Stage.ACCEPTING


@transaction.atomic
def award(*, by: Actor, offering: Offering, below_minimum: bool = False) -> None:
    """Close the session. The bidder buys the acceptances in turn, and a rival buys the rest of those that it bid for.

    Short of the minimum, unless the bidder takes less, only a rival's bids stand (CU 3.16.1.1.8).
    """
    offering = services.at_stage(by, offering, Stage.ACCEPTING)
    tenders = list(offering.tenders.select_related("member", "rival"))
    not_outbid = [tender for tender in tenders if (tender.rival_price or 0) <= tender.price]
    parts = rules.in_turn(offering.quantity, [tender.quantity for tender in not_outbid])
    if below_minimum or sum(parts) >= (offering.minimum or 0):
        for tender, part in zip(not_outbid, parts, strict=True):
            tender.awarded = part
    for tender in tenders:
        seller = tender.member
        if tender.awarded:
            services.trade(offering, offering.member, seller, tender.awarded, tender.price, excluded=tender.excluded)
        unsold = tender.quantity - tender.awarded
        if tender.rival and tender.rival_price and unsold > 0:
            services.trade(offering, tender.rival, seller, unsold, tender.rival_price, counts=False)
    if offering.paid_with:
        _pay_in_kind(offering, [tender for tender in tenders if tender.awarded])
    db.update_all(tenders, "awarded", "paid_in_kind")
    services.end(offering)


def _pay_in_kind(offering: Offering, awarded: list[Tender]) -> None:
    """The bidder sells the securities that it pays with, so only the cash share is left in the net balance."""
    assert offering.paid_with
    assert offering.paid_at
    by_owner: dict[str, list[Tender]] = defaultdict(list)
    for tender in awarded:
        by_owner[tender.owner].append(tender)
    amounts = {owner: _value_of(tenders) for owner, tenders in by_owner.items()}
    cash = _cash_by_owner(offering, amounts)
    terms: dict[str, object] = {"mnemonic": offering.paid_with.mnemonic, "excluded": True}
    if offering.paid_on:
        terms.update(kind=Trade.Kind.TERM, settlement_date=offering.paid_on)
    value_in_kind = Decimal(0)
    for owner, tenders in by_owner.items():
        waives_cash = any(tender.waives_cash for tender in tenders)
        in_cash = ZERO if waives_cash else cash[owner]  # what one waives is not passed on to another (CU 3.16.1.4)
        units = rules.in_securities(amounts[owner], in_cash, offering.paid_at)
        parts = share_units(units, [tender.awarded * tender.price for tender in tenders])
        for tender, part in zip(tenders, parts, strict=True):
            tender.paid_in_kind = part
            value_in_kind += pesos(part, offering.paid_at)
            if part:
                services.trade(offering, tender.member, offering.member, part, offering.paid_at, counts=False, **terms)
    if offering.paid_on:
        _require_guarantee(offering, value_in_kind)


def _value_of(tenders: list[Tender]) -> Decimal:
    return sum((pesos(tender.awarded, tender.price) for tender in tenders), ZERO)


def _cash_by_owner(offering: Offering, amounts: dict[str, Decimal]) -> dict[str, Decimal]:
    offer_value = offering.quantity * offering.price
    pool = percent_of(offer_value, offering.cash_percent or ZERO)
    largest = percent_of(offer_value, Rulebook().value(dated.SMALL_AWARD, offering.day))
    return rules.cash_first(amounts, pool, largest)


def _require_guarantee(offering: Offering, amount: Decimal) -> None:
    cause = _("Securities that are delivered later need a guarantee of {amount}.").format(amount=formats.money(amount))
    require((offering.guarantee or 0) >= amount, "no-guarantee", cause, "CU 3.16.1.10")
