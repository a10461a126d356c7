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
    """Short of the minimum, unless the bidder takes less, only a rival's bids stand (CU 3.16.1.1.8)."""
    offering = services.at_stage(by, offering, Stage.ACCEPTING)
    tenders = list(offering.tenders.select_related("member", "rival"))
    won = [each for each in tenders if (each.rival_price or 0) <= each.price]
    parts = rules.in_turn(offering.quantity, [each.quantity for each in won])
    if below_minimum or sum(parts) >= (offering.minimum or 0):
        for each, part in zip(won, parts, strict=True):
            each.awarded = part
    for each in tenders:
        if each.awarded:
            services.trade(offering, offering.member, each.member, each.awarded, each.price, excluded=each.excluded)
        if each.rival and each.rival_price and each.awarded < each.quantity:
            services.trade(
                offering, each.rival, each.member, each.quantity - each.awarded, each.rival_price, counts=False
            )
    if offering.paid_with:
        _pay_in_kind(offering, [each for each in tenders if each.awarded])
    db.update_all(tenders, "awarded", "paid_in_kind")
    services.end(offering)


def _pay_in_kind(offering: Offering, awards: list[Tender]) -> None:
    """The bidder sells the securities that it pays with, so only the cash share is left in the net balance."""
    assert offering.paid_with
    assert offering.paid_at
    by_owner, whole = defaultdict[str, list[Tender]](list), offering.quantity * offering.price
    for each in awards:
        by_owner[each.owner].append(each)
    amounts = {owner: sum((pesos(each.awarded, each.price) for each in own), ZERO) for owner, own in by_owner.items()}
    largest = percent_of(whole, Rulebook().value(dated.SMALL_AWARD, offering.day))
    cash, pending = rules.cash_first(amounts, percent_of(whole, offering.cash_percent or ZERO), largest), Decimal(0)
    terms = {"kind": Trade.Kind.TERM, "settlement_date": offering.paid_on} if offering.paid_on else {}
    for owner, own in by_owner.items():
        # What one waives is not passed on to another (CU 3.16.1.4).
        units = rules.in_securities(
            amounts[owner], ZERO if any(e.waives_cash for e in own) else cash[owner], offering.paid_at
        )
        for each, part in zip(own, share_units(units, [each.awarded * each.price for each in own]), strict=True):
            each.paid_in_kind, pending = part, pending + pesos(part, offering.paid_at)
            if part:
                paid = {"mnemonic": offering.paid_with.mnemonic, "excluded": True, "counts": False, **terms}
                services.trade(offering, each.member, offering.member, part, offering.paid_at, **paid)  # type: ignore[arg-type]
    cause = _("Securities that are delivered later need a guarantee of {amount}.").format(amount=formats.money(pending))
    require(not offering.paid_on or (offering.guarantee or 0) >= pending, "no-guarantee", cause, "CU 3.16.1.10")
