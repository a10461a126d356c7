"""The three changes themselves. Each is called inside `effects.restating`."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from brokers.complementation.models import Account, Fraction
from brokers.complementation.services import CERTIFICATE_FIELDS, FractionEntry, complement_sides
from brokers.complementation.sides import fractions_of, sides_of
from exchange.core import formats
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


def entry_of(fraction: Fraction) -> FractionEntry:
    """The stored fraction, as it would be entered."""
    side = fraction.side
    client = fraction.client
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
    """The quantity allocated to each client's document number. The firm's own account is under the empty string."""
    quantities: dict[str, Decimal] = {}
    for entry in entries:
        document = entry.document_number or ""
        holder = "" if entry.account == Account.OWN else document
        quantities[holder] = quantities.get(holder, Decimal(0)) + entry.quantity
    return quantities


def correct_complementation(entries: Sequence[FractionEntry]) -> None:
    """Allocate a side anew, on the exchange's authority."""
    if complement_sides(by=SYSTEM, entries=entries, authorised=True).unchanged:
        raise Refusal("no-change", _("This changes nothing."))


def correct_trade(trade: Trade, *, quantity: Decimal, mnemonic: str) -> None:
    """Change a trade's quantity or series, at the yield or the price that was agreed, under the rules of its date."""
    drafted = _redraft(trade, quantity, mnemonic)
    initial = trade.workings.get("initial") or {"quantity": plain(trade.quantity), "gross": plain(trade.gross)}
    _check_limits(trade, drafted, Decimal(initial["quantity"]), Decimal(initial["gross"]))
    entries = []
    for fractions in fractions_of(sides_of([trade]).values()).values():
        entries += _resized([entry_of(fraction) for fraction in fractions], quantity)

    for name in AMENDABLE:
        setattr(trade, name, getattr(drafted, name))
    trade.workings = drafted.workings | {"initial": initial, "complement_by": trade.workings["complement_by"]}
    trade.revision += 1
    trade.save()
    repurchases = list(Trade.objects.filter(repo=trade))
    for repurchase in repurchases:
        _follow_repo(repurchase, trade)

    try:
        outcome = complement_sides(by=SYSTEM, entries=entries, authorised=True)
    except Refusal:  # its own words could name the other firm's client
        cause = _("A side's complementation would not fit the corrected trade.")
        raise Refusal("does-not-fit", cause, article="CU 3.5.1", remedy=_("It must be corrected first.")) from None
    if len(outcome.changed) < 2:  # a side whose fractions stand still needs its figures and receipts anew
        liquidate_trades(trades=[trade, *repurchases], authorised=True, anew=Direction.values)


def _redraft(trade: Trade, quantity: Decimal, mnemonic: str) -> Trade:
    """An unsaved trade, as it would have been registered with this quantity and security."""
    price_follows_yield = trade.by_yield and mnemonic != trade.security.mnemonic
    entry = TradeEntry(
        reference=trade.reference,
        traded_at=trade.traded_at,
        mnemonic=mnemonic,
        buyer=trade.buyer.code,
        seller=trade.seller.code,
        quantity=quantity,
        price=None if price_follows_yield else trade.price,
        yield_rate=trade.yield_rate if trade.by_yield else None,
        kind=trade.kind,
        market=trade.market,
        depository=trade.depository,
        settlement_date=trade.settlement_date,
        by_yield=trade.by_yield,
        premium=trade.premium,
        dollar_account=trade.dollar_account,
    )
    if trade.kind == Trade.Kind.REPO:  # the same money for each unit, at the same rate
        amount = rounded(trade.gross * quantity / trade.quantity)
        entry = replace(entry, amount=amount, repo_rate=trade.repo_rate, return_date=trade.return_date)
    agreed_days = [day for day in (trade.settlement_date, trade.return_date) if day]
    return Drafter([entry], Rulebook(agreed_days=agreed_days)).draft(entry)


def _follow_repo(repurchase: Trade, repo: Trade) -> None:
    repurchase.security = repo.security
    repurchase.quantity = repo.quantity
    repurchase.revision += 1
    amount, working = repos.repurchase_value(repo, repurchase.settlement_date)
    repos.set_amount(repurchase, amount, working)
    repurchase.save()


def _resized(entries: list[FractionEntry], quantity: Decimal) -> list[FractionEntry]:
    """One side's fractions, adding up to the new quantity. The largest absorbs the whole change."""
    largest = max(entries, key=lambda entry: entry.quantity)
    rest = sum(entry.quantity for entry in entries) - largest.quantity
    return [replace(entry, quantity=quantity - rest) if entry is largest else entry for entry in entries]


def _check_limits(trade: Trade, drafted: Trade, initial_nominal: Decimal, initial_gross: Decimal) -> None:
    """Against the trade as first registered, so that small corrections cannot add up to a large one."""
    rulebook = Rulebook()
    old = trade.security
    new = drafted.security
    if (new, drafted.quantity) == (old, trade.quantity):
        raise Refusal("no-change", _("This changes nothing."))
    if (new.issuer_id, new.kind, new.unit) != (old.issuer_id, old.kind, old.unit):
        cause = _("It must be another series of the same issuer, kind and unit.")
        raise Refusal("not-equivalent", cause, article="CU 3.7.1", field="mnemonic")
    nominal_limit = rulebook.value(dated.NOMINAL_CHANGE, trade.trade_date)
    _require_within(nominal_limit, was=initial_nominal, now=drafted.quantity, field="quantity")
    # Valued at the initial nominal, so that only the change of series counts here.
    comparable_gross = drafted.gross * initial_nominal / drafted.quantity
    value_limit = rulebook.value(dated.VALUE_CHANGE, trade.trade_date)
    _require_within(value_limit, was=initial_gross, now=comparable_gross, field="mnemonic")


def _require_within(percent: Decimal, *, was: Decimal, now: Decimal, field: str) -> None:
    if abs(now - was) > percent_of(was, percent):
        cause = _("This moves {was} by more than {limit}.").format(
            was=formats.number(was), limit=formats.percent(percent)
        )
        remedy = _("Only an annulment could undo it.")
        raise Refusal("beyond-the-limit", cause, article="CU 3.7.1", field=field, remedy=remedy)


def annul(trade: Trade) -> None:
    """Annul the trade. `effects.restating` undoes what it had moved, and what it had been charged."""
    deliveries.annul(trade)
