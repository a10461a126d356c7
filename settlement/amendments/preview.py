"""Before and after, found by making the change for real and rolling it back. So it cannot differ from the approval."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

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

Snapshot = dict[tuple[str, str], Any]  # by section and label


@dataclass(frozen=True)
class Line:
    label: str
    before: Any
    after: Any

    @property
    def changes(self) -> bool:
        return bool(self.before != self.after)


def totals_of(trade: Trade) -> dict[int, Decimal]:
    current = Liquidation.objects.filter(trade=trade, superseded=None).order_by()
    return dict(current.values_list("member").annotate(Sum("total")))


def trial(trade_id: int, change: Callable[[Trade], object]) -> dict[int, Decimal]:
    """By how much each firm's total would move. It refuses whatever the change would."""
    with transaction.atomic():
        before = totals_of(trade := lock(trade_id))
        change(trade)
        moved = {member: total - before.get(member, total) for member, total in totals_of(trade).items()}
        transaction.set_rollback(True)
    return moved


def before_and_after(trade_id: int, change: Callable[[Trade], object]) -> dict[str, list[Line]]:
    with transaction.atomic():
        before = _snapshot(trade := lock(trade_id))
        marks = [model.objects.order_by("-id").values_list("id", flat=True).first() or 0 for model in (Posting, Charge)]
        known = set(Liquidation.objects.filter(trade=trade).values_list("id", flat=True))
        change(trade)
        after = _snapshot(Trade.objects.get(pk=trade_id), known)
        moved = Account.objects.filter(postings__id__gt=marks[0], pocket__in=HOLDINGS).annotate(
            change=Sum("postings__amount")
        )
        for account in moved.exclude(change=0):
            key = _("Holdings"), f"{account} · {account.get_pocket_display()}"
            before[key], after[key] = shown(account.balance - account.change), shown(account.balance)
        for charge in Charge.objects.filter(id__gt=marks[1]):
            section = _("Net balance of {day}").format(day=formats.day(charge.day))
            after[section, f"{charge.member} · {charge.get_kind_display()}"] = formats.money(charge.amount)
        transaction.set_rollback(True)
    sections = defaultdict(list)
    for section, label in before | after:
        sections[section].append(
            Line(label, before.get((section, label), NOTHING), after.get((section, label), NOTHING))
        )
    return dict(sections)


def _snapshot(trade: Trade, known: set[int] | None = None) -> Snapshot:
    delivery, names = trade.delivery, {field.name: capfirst(field.verbose_name) for field in Liquidation._meta.fields}
    facts = [*facts_of(trade, *AMENDABLE), (_("Delivery"), delivery.get_state_display())]
    snapshot: Snapshot = {(_("Trade"), str(label)): str(value) for label, value in facts}
    for each in Liquidation.objects.filter(trade=trade, trade__annulled_at=None, superseded=None):
        fraction = each.fraction
        section = f"{each.get_direction_display()} {fraction.position} · {each.member}"
        lines = {_("Holder"): fraction.client.label if fraction.client else fraction.holder}
        lines |= {_("Depository account"): shown(fraction.depository_account), _("Quantity"): shown(each.quantity)}
        lines[_("Tax status")] = each.get_tax_status_display()
        lines |= {str(names[name]): formats.money(getattr(each, name)) for name in FIGURES}
        lines[_("Receipt")] = str(each.receipt) if known is None or each.pk in known else _("A new one")
        snapshot |= {(section, label): value for label, value in lines.items()}
    netting = as_it_stands(day := Rulebook().calendar.following(delivery.due))
    nets = nets_of(netting, netting.liquidations().filter(member__in=(trade.buyer_id, trade.seller_id)))
    section = _("Net balance of {day}").format(day=formats.day(day))
    return snapshot | {
        (section, str(m)): formats.money(nets.get(m.pk, {}).get("net", 0)) for m in (trade.buyer, trade.seller)
    }
