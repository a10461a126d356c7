"""A trade's history in words: what changed, from what to what, by whom and under which request."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import zip_longest

from django.db import models
from django.utils.translation import gettext as _

from brokers.complementation.models import Fraction, Side
from exchange.core import audit
from exchange.core.access import Actor
from exchange.core.audit import Change, FieldEdit
from exchange.trades.models import Trade
from exchange.workflow.attribution import Approvals
from exchange.workflow.models import Request
from settlement.amendments.figures import of_fraction
from settlement.amendments.requests import Reprint

_BOOKKEEPING = ("revision", "workings", "complemented_at")  # they only say that something else changed
_OF_A_DELIVERY = ("due", "route", "depository")


def history_of(actor: Actor, trade: Trade) -> list[Change]:
    """Of the trade, its delivery and the sides that the actor may see, newest first."""
    approvals = Approvals(actor, [trade.number, str(trade.repo)] if trade.repo else [trade.number])
    changes: list[tuple[Change, Side | None]] = [(change, None) for change in audit.history(trade)]
    for change in audit.history(trade.delivery):
        if edits := [edit for edit in change.fields if edit.label in _labels(trade.delivery, _OF_A_DELIVERY)]:
            changes.append((replace(change, record=_("Delivery"), fields=edits), None))
    for side in Side.visible_to(actor).filter(trade=trade):
        changes += [(change, side) for change in _of_side(side)]

    telling = []
    for change, changed_side in changes:
        request = approvals.behind(change) or _by_stamp(approvals, change, changed_side)
        in_words = _without_bookkeeping(change)
        if in_words.fields or in_words.action != "update":
            telling.append((in_words, request))
    return approvals.told(telling)


def _labels(record: models.Model | type[models.Model], names: Iterable[str]) -> set[str]:
    return {str(field.verbose_name) for field in record._meta.fields if field.name in names}


def _without_bookkeeping(change: Change) -> Change:
    hidden = _labels(Trade, _BOOKKEEPING) | _labels(Side, _BOOKKEEPING)
    return replace(change, fields=[edit for edit in change.fields if edit.label not in hidden])


def _revision_before(change: Change) -> int | None:
    """None if the change made no new revision."""
    for edit in change.fields:
        if edit.label in _labels(Trade, ["revision"]) and isinstance(edit.before, int):
            return edit.before
    return None


def _of_side(side: Side) -> Iterator[Change]:
    allocations = _allocations(side)
    for change in audit.history(side):
        if change.action != "update":
            continue  # a side is created with its trade
        revision = _revision_before(change)
        edits = list(change.fields)
        if revision is not None:
            edits = [*_edits(allocations.get(revision, []), allocations.get(revision + 1, [])), *edits]
        name = f"{side.get_direction_display()} · {side.member}"
        yield replace(change, record=name, fields=edits)


def _allocations(side: Side) -> dict[int, list[Fraction]]:
    """The side's fractions at each of its revisions. Every revision stores them all anew, numbered from one."""
    by_revision: dict[int, list[Fraction]] = {}
    for fraction in side.fractions.select_related("client").order_by("id"):
        if fraction.position == 1:
            by_revision[len(by_revision) + 1] = []
        by_revision[len(by_revision)].append(fraction)
    return by_revision


def _edits(old: list[Fraction], new: list[Fraction]) -> Iterator[FieldEdit]:
    is_split = max(len(old), len(new)) > 1
    for position, (was, now) in enumerate(zip_longest(old, new), start=1):
        before = _stated(was)
        after = _stated(now)
        for label in before | after:
            if before.get(label) != after.get(label):
                numbered = f"{label} ({position})" if is_split else label
                yield FieldEdit(numbered, before.get(label), after.get(label))


def _stated(fraction: Fraction | None) -> dict[str, object]:
    return {str(figure.label): figure.value for figure in of_fraction(fraction)} if fraction else {}


def _by_stamp(approvals: Approvals, change: Change, side: Side | None) -> Request | None:
    """For an approval whose transaction did much else too: an amendment notes the revisions that it starts from."""
    revision = _revision_before(change)
    for request, moment in approvals.moments.items():
        if moment or "stamp" not in request.data or request.kind == Reprint.name:
            continue
        stamp = request.data["stamp"]  # the trade's revision and, but for an annulment, the side's
        changes_trade = not request.data["entries"]
        if side is None and changes_trade and revision == stamp[0]:
            return request
        if side and side.direction == request.data["side"] and [revision] == stamp[1:2]:
            return request
    return None
