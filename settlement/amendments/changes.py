"""The three changes themselves. Each is called inside `effects.restating`."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from brokers.complementation.models import Account, Fraction
from brokers.complementation.services import CERTIFICATE_FIELDS, FractionEntry, complement_sides
from brokers.complementation.sides import fractions_of, sides_of
from exchange.core import clock, formats
from exchange.core.access import SYSTEM
from exchange.core.money import percent_of, plain, rounded
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.trades import repos
from exchange.trades.models import AMENDABLE, Direction, Trade
from exchange.trades.terms import Drafter, TradeEntry
from settlement.amendments import dated
from settlement.delivery import services as deliveries
from settlement.liquidation.services import liquidate_trades
from settlement.netting.bookings import book, next_balance
from settlement.netting.models import Charge


def entry_of(fraction: Fraction) -> FractionEntry:
    """The stored fraction, as it would be entered."""
    side, client = fraction.side, fraction.client
    of_side: dict[str, Any] = {
        name: getattr(side, name) or None for name in ("officer", "pass_fee", *CERTIFICATE_FIELDS)
    }
    return FractionEntry(
        trade=side.trade.number,
        side=side.direction,
        member=side.member.code,
        quantity=fraction.quantity,
        account=fraction.account,
        document_type=client.document_type if client else None,
        document_number=client.document_number if client else None,
        commission_percent=fraction.commission_percent if fraction.net_price is None else None,
        net_yield=fraction.net_yield,
        net_price=fraction.net_price if fraction.net_yield is None else None,
        depository_account=fraction.depository_account,
        package=fraction.package,
        **of_side,
    )


def holders(entries: Sequence[FractionEntry]) -> dict[str, Decimal]:
    """How much each document has, with the firm's own account under none."""
    quantities: dict[str, Decimal] = {}
    for each in entries:
        holder = "" if each.account == Account.OWN else each.document_number or ""
        quantities[holder] = quantities.get(holder, Decimal(0)) + each.quantity
    return quantities


def correct_complementation(entries: Sequence[FractionEntry]) -> None:
    if complement_sides(by=SYSTEM, entries=entries, authorised=True).unchanged:
        raise Refusal("no-change", _("This changes nothing."))


def correct_trade(trade: Trade, *, quantity: Decimal, mnemonic: str) -> None:
    """At the yield or the price that was agreed, and under the rules of the trade's own date."""
    entry = TradeEntry(
        reference=trade.reference,
        traded_at=trade.traded_at,
        mnemonic=mnemonic,
        buyer=trade.buyer.code,
        seller=trade.seller.code,
        quantity=quantity,
        price=None if trade.by_yield and mnemonic != trade.security.mnemonic else trade.price,
        yield_rate=trade.yield_rate if trade.by_yield else None,
        **{
            name: getattr(trade, name)
            for name in ("kind", "market", "depository", "settlement_date", "by_yield", "premium", "dollar_account")
        },
    )
    if trade.kind == Trade.Kind.REPO:  # the same money for each unit, at the same rate
        amount = rounded(trade.gross * quantity / trade.quantity)
        entry = replace(entry, amount=amount, repo_rate=trade.repo_rate, return_date=trade.return_date)
    drafted = Drafter([entry]).draft(entry)
    initial = trade.workings.get("initial") or {"quantity": plain(trade.quantity), "gross": plain(trade.gross)}
    _check_limits(trade, drafted, Decimal(initial["quantity"]), Decimal(initial["gross"]))
    sides = sides_of([trade]).values()
    entries = [_resized(list(map(entry_of, each)), quantity) for each in fractions_of(sides).values()]
    for name in AMENDABLE:
        setattr(trade, name, getattr(drafted, name))
    trade.workings = drafted.workings | {"initial": initial, "complement_by": trade.workings["complement_by"]}
    trade.revision += 1
    trade.save()
    repurchases = [_follow(each, trade) for each in Trade.objects.filter(repo=trade)]
    try:
        outcome = complement_sides(
            by=SYSTEM, entries=[each for of_side in entries for each in of_side], authorised=True
        )
    except Refusal:  # its own words could name the other firm's client
        cause = _("A side's complementation would not fit the corrected trade.")
        raise Refusal("does-not-fit", cause, article="CU 3.5.1", remedy=_("It must be corrected first.")) from None
    if len(outcome.changed) < 2:  # a side whose fractions stand still needs its figures and receipts anew
        liquidate_trades(trades=[trade, *repurchases], authorised=True, anew=Direction.values)


def _follow(repurchase: Trade, repo: Trade) -> Trade:
    repurchase.security, repurchase.quantity = repo.security, repo.quantity
    repurchase.revision += 1
    repos.set_amount(repurchase, *repos.repurchase_value(repo, repurchase.settlement_date))
    repurchase.save()
    return repurchase


def _resized(entries: list[FractionEntry], quantity: Decimal) -> list[FractionEntry]:
    """The largest fraction takes the difference."""
    largest = max(entries, key=lambda each: each.quantity)
    rest = sum(each.quantity for each in entries) - largest.quantity
    return [replace(each, quantity=quantity - rest) if each is largest else each for each in entries]


def _check_limits(trade: Trade, drafted: Trade, nominal: Decimal, gross: Decimal) -> None:
    """Against the trade as first registered, so that small corrections cannot add up to a large one."""
    book, old, new = Rulebook(), trade.security, drafted.security
    if (new, drafted.quantity) == (old, trade.quantity):
        raise Refusal("no-change", _("This changes nothing."))
    if (new.issuer_id, new.kind, new.unit) != (old.issuer_id, old.kind, old.unit):
        cause = _("It must be another series of the same issuer, kind and unit.")
        raise Refusal("not-equivalent", cause, article="CU 3.7.1", field="mnemonic")
    for rule, field, was, now in (
        (dated.NOMINAL_CHANGE, "quantity", nominal, drafted.quantity),
        (dated.VALUE_CHANGE, "mnemonic", gross, drafted.gross * nominal / drafted.quantity),
    ):
        if abs(now - was) > percent_of(was, limit := book.value(rule, trade.trade_date)):
            cause = _("This moves {was} by more than {limit}.").format(
                was=formats.number(was), limit=formats.percent(limit)
            )
            raise Refusal(
                "beyond-the-limit", cause, article="CU 3.7.1", field=field, remedy=_("Only an annulment could undo it.")
            )


def annul(trade: Trade) -> None:
    """With any claims that it gave rise to."""
    deliveries.annul(trade)
    day, claims = (
        next_balance(clock.today()),
        Charge.objects.filter(trade=trade, kind__in=(Charge.Kind.DIVIDEND, Charge.Kind.INTEREST)),
    )
    book(
        [
            Charge(key=f"undo:{c.pk}", member_id=c.member_id, day=day, kind=c.kind, trade=trade, amount=-c.amount)
            for c in claims
        ]
    )
