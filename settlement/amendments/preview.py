"""Before and after, found by making the change for real and rolling it back. So it cannot differ from the approval."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.screens.display import NOTHING, facts_of, shown
from exchange.rulebook.book import Rulebook
from exchange.trades.models import AMENDABLE, Trade
from settlement.amendments.effects import lock
from settlement.ledger.models import HOLDINGS, Account, Posting
from settlement.liquidation.models import FIGURES, Liquidation
from settlement.netting.models import Charge
from settlement.netting.services import as_it_stands, nets_of

Snapshot = dict[tuple[str, str], object]  # by section and label


@dataclass(frozen=True)
class Line:
    label: str
    before: object
    after: object

    @property
    def changes(self) -> bool:
        return self.before != self.after


def totals_of(trade: Trade) -> dict[int, Decimal]:
    """What each firm's side of the trade is liquidated for."""
    current = Liquidation.objects.filter(trade=trade, superseded=None).order_by()
    return dict(current.values_list("member").annotate(Sum("total")))


def trial(trade_id: int, change: Callable[[Trade], object]) -> dict[int, Decimal]:
    """By how much each firm's total would move. It refuses whatever the change would."""
    with transaction.atomic():
        trade = lock(trade_id)
        before = totals_of(trade)
        change(trade)
        moved = {member: total - before.get(member, total) for member, total in totals_of(trade).items()}
        transaction.set_rollback(True)
    return moved


def before_and_after(trade_id: int, change: Callable[[Trade], object]) -> dict[str, list[Line]]:
    """Every figure that the change could touch, by section."""
    with transaction.atomic():
        trade = lock(trade_id)
        before = _snapshot(trade)
        last_posting = Posting.objects.order_by("-id").values_list("id", flat=True).first() or 0
        last_charge = Charge.objects.order_by("-id").values_list("id", flat=True).first() or 0
        old_liquidations = set(Liquidation.objects.filter(trade=trade).values_list("id", flat=True))
        change(trade)
        after = _snapshot(Trade.objects.get(pk=trade_id), old_liquidations)
        posted_to = Account.objects.filter(postings__id__gt=last_posting, pocket__in=HOLDINGS)
        for account in posted_to.annotate(change=Sum("postings__amount")).exclude(change=0):
            section = _("Holdings")
            label = f"{account} · {account.get_pocket_display()}"
            before[section, label] = shown(account.balance - account.change)
            after[section, label] = shown(account.balance)
        after |= _charges_since(last_charge)
        transaction.set_rollback(True)
    sections = defaultdict(list)
    for section, label in before | after:
        line = Line(label, before.get((section, label), NOTHING), after.get((section, label), NOTHING))
        sections[section].append(line)
    return dict(sections)


def _charges_since(last_id: int) -> Snapshot:
    totals = defaultdict[tuple[str, str], Decimal](Decimal)
    for charge in Charge.objects.filter(id__gt=last_id):
        section = _("Net balance of {day}").format(day=formats.day(charge.day))
        totals[section, f"{charge.member} · {charge.get_kind_display()}"] += charge.amount
    return {line: formats.money(total) for line, total in totals.items()}


def _snapshot(trade: Trade, old_liquidations: set[int] | None = None) -> Snapshot:
    """After the change, `old_liquidations` tells which receipts are new."""
    facts = [*facts_of(trade, *AMENDABLE), (_("Delivery"), trade.delivery.get_state_display())]
    snapshot: Snapshot = {(_("Trade"), str(label)): str(value) for label, value in facts}
    for liquidation in Liquidation.objects.filter(trade=trade, trade__annulled_at=None, superseded=None):
        is_new = old_liquidations is not None and liquidation.pk not in old_liquidations
        snapshot |= _liquidation_section(liquidation, is_new=is_new)
    return snapshot | _net_balance_section(trade)


def _liquidation_section(liquidation: Liquidation, *, is_new: bool) -> Snapshot:
    fraction = liquidation.fraction
    section = f"{liquidation.get_direction_display()} {fraction.position} · {liquidation.member}"
    lines: dict[str, object] = {
        _("Holder"): fraction.client.label if fraction.client else fraction.holder,
        _("Depository account"): shown(fraction.depository_account),
        _("Quantity"): shown(liquidation.quantity),
        _("Tax status"): liquidation.get_tax_status_display(),
    }
    labels = {field.name: capfirst(field.verbose_name) for field in Liquidation._meta.fields}
    for name in FIGURES:
        lines[str(labels[name])] = formats.money(getattr(liquidation, name))
    lines[_("Receipt")] = _("A new one") if is_new else str(liquidation.receipt)
    return {(section, label): value for label, value in lines.items()}


def _net_balance_section(trade: Trade) -> Snapshot:
    day = Rulebook().calendar.following(trade.delivery.due)
    netting = as_it_stands(day)
    nets = nets_of(netting, netting.liquidations().filter(member__in=(trade.buyer_id, trade.seller_id)))
    section = _("Net balance of {day}").format(day=formats.day(day))
    snapshot: Snapshot = {}
    for member in (trade.buyer, trade.seller):
        net = nets[member.pk]["net"] if member.pk in nets else 0
        snapshot[section, str(member)] = formats.money(net)
    return snapshot
