"""Every figure that amending a trade could touch, each marked with the firm that may see it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from brokers.complementation.models import Fraction, Side
from brokers.complementation.services import CERTIFICATE_FIELDS
from exchange.core.money import ZERO
from exchange.core.screens.views import url
from exchange.trades.models import AMENDABLE, Direction, Trade
from exchange.workflow.figures import EXCHANGE_ONLY, Figure, Total, figures_of
from settlement.amendments.states import TradeState
from settlement.ledger.models import HOLDINGS, Account, Posting
from settlement.liquidation.models import FIGURES, Liquidation
from settlement.netting.figures import balance_section
from settlement.netting.models import Charge, NetBalance, Netting
from settlement.netting.services import nets_of

_OF_A_FRACTION = ("quantity", "commission_percent", "net_yield", "net_price", "tax_status", "depository_account")


def of_trade(state: TradeState) -> Iterator[Figure]:
    """Its terms, its allocations and their liquidations. A repurchase's sections bear its number."""
    trade = state.trade
    prefix = f"{trade.get_kind_display()} {trade} · " if trade.repo_id else ""
    section = prefix.removesuffix(" · ") or _("Trade")
    yield from figures_of(trade, *AMENDABLE, section=section)
    yield Figure(_("Delivery"), state.delivery.get_state_display(), section, url=state.delivery.get_absolute_url())
    liquidations = state.liquidations
    for side in sorted(state.sides, key=lambda side: side.direction):
        if not side.is_complemented:
            continue
        direction = f"{prefix}{side.get_direction_display()}"
        for fraction in state.fractions(side):
            section = f"{direction} {fraction.position} · {side.member}"
            figures = list(of_fraction(fraction))
            if liquidation := liquidations.get(fraction.pk):
                figures += _of_liquidation(liquidation)
            yield from (replace(figure, section=section, firm=side.member_id) for figure in figures)
        yield from _of_side(side, section=f"{direction} · {side.member}")


def of_fraction(fraction: Fraction) -> Iterator[Figure]:
    """What the clerk stated, and the holder's name as it was then."""
    holder = f"{fraction.name} · {fraction.client.document}" if fraction.client else fraction.holder
    yield Figure(_("Holder"), holder)
    yield from _stated(figures_of(fraction, *_OF_A_FRACTION, "package"))


def _of_side(side: Side, section: str) -> Iterator[Figure]:
    return _stated(figures_of(side, "officer", "pass_fee", *CERTIFICATE_FIELDS, section=section, firm=side.member_id))


def _stated(figures: Iterable[Figure]) -> Iterator[Figure]:
    return (figure for figure in figures if figure.value not in (None, ""))


def _of_liquidation(liquidation: Liquidation) -> Iterator[Figure]:
    yield from figures_of(liquidation, *FIGURES)
    receipt = liquidation.receipt
    if receipt.pk < 0:  # in a dry run
        yield Figure(_("Receipt"), _("A new one"))
    else:
        yield Figure(_("Receipt"), receipt.control_number, url=url("admin:receipts_receipt_change", receipt.pk))


def totals(state: TradeState, *, or_gross: bool) -> Iterator[Total]:
    """What each side's holders pay or receive. With `or_gross`, that is the gross while it is not yet liquidated."""
    trade = state.trade
    awaits_liquidation = not (state.liquidations or trade.annulled_at or trade.is_loan_leg)
    for side in sorted(state.sides, key=lambda side: side.direction):
        amounts = [row.total for row in state.liquidations.values() if row.direction == side.direction]
        if or_gross and awaits_liquidation:
            amounts = [trade.gross]
        yield Total(side.member, pays=side.direction == Direction.BUY, amount=sum(amounts, ZERO))


def net_balances(trade: Trade, netting: Netting, statements: Mapping[int, str]) -> Iterator[Figure]:
    """Both firms' nets in that netting. `statements` has their addresses, by firm."""
    members = dict.fromkeys((trade.buyer, trade.seller))
    nets = nets_of(netting, netting.liquidations().filter(member__in=list(members)))
    for member in members:
        yield Figure(
            label=str(member),
            value=nets[member.pk]["net"] if member.pk in nets else ZERO,
            section=balance_section(netting.day),
            firm=member.pk,
            places=2,
            url=statements.get(member.pk) or url("net-balances", date=netting.day),
        )


def current_statements(day: date) -> dict[int, str]:
    balances = NetBalance.objects.filter(netting__day=day, netting__current=True)
    return {balance.member_id: balance.get_absolute_url() for balance in balances}


def of_charges(charges: QuerySet[Charge]) -> Iterator[Figure]:
    """New lines of net balances, summed by day, firm and kind."""
    sums = defaultdict[tuple[date, int, str], Decimal](Decimal)
    for charge in charges.select_related("member"):
        sums[charge.day, charge.member_id, f"{charge.member} · {charge.get_kind_display()}"] += charge.amount
    for (day, member_id, label), amount in sums.items():
        yield Figure(label, amount, balance_section(day), member_id, places=2, url=url("net-balances", date=day))


def of_postings(postings: QuerySet[Posting]) -> Iterator[Figure]:
    """The holdings that these postings moved, each with the balance that they left."""
    moved = postings.filter(account__pocket__in=HOLDINGS).order_by().values_list("account").annotate(Sum("amount"))
    moved_by = {account_id: amount for account_id, amount in moved if amount}
    if not moved_by:
        return
    since = Posting.objects.filter(account__in=moved_by, id__gt=postings.latest("id").pk)
    moved_since = dict(since.order_by().values_list("account").annotate(Sum("amount")))
    for account in Account.objects.filter(pk__in=moved_by).select_related("member", "client", "security"):
        yield Figure(
            label=f"{account} · {account.get_pocket_display()}",
            value=account.balance - moved_since.get(account.pk, ZERO),
            section=_holdings_section(account),
            firm=account.member_id or EXCHANGE_ONLY,
            places=0 if account.security_id else 2,
            url=account.get_absolute_url(),
            moved_by=moved_by[account.pk],
        )


def _holdings_section(account: Account) -> str:
    parts = [_("Holdings"), account.member, account.get_place_display()]
    return " · ".join(str(part) for part in parts if part)
