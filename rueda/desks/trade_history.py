"""A trade's history in words: what changed, from what to what, by whom and under which request."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from itertools import zip_longest

from django.db import models
from django.utils.html import format_html
from django.utils.translation import gettext as _

from brokers.complementation.models import Fraction, Side
from exchange.core import audit
from exchange.core.access import Actor
from exchange.core.audit import Change, FieldEdit
from exchange.core.screens.display import link
from exchange.trades.models import Trade
from exchange.workflow.effects import approval_moment, stored_effect
from exchange.workflow.models import Request
from settlement.amendments.figures import of_fraction
from settlement.amendments.requests import Reprint

_BOOKKEEPING = ("revision", "workings", "complemented_at")  # they only say that something else changed
_OF_A_DELIVERY = ("due", "route", "depository")


def history_of(actor: Actor, trade: Trade) -> list[Change]:
    """Of the trade, its delivery and the sides that the actor may see, newest first."""
    approvals = _Approvals(actor, trade)
    changes = [approvals.explained(change) for change in audit.history(trade)]
    for change in audit.history(trade.delivery):
        if edits := [edit for edit in change.fields if edit.label in _labels(trade.delivery, _OF_A_DELIVERY)]:
            changes.append(approvals.explained(replace(change, record=_("Delivery"), fields=edits)))
    for side in Side.visible_to(actor).filter(trade=trade):
        changes += _of_side(side, approvals)
    in_words = [_without_bookkeeping(change) for change in changes]
    telling = [change for change in in_words if change.fields or change.action != "update"]
    return sorted(telling, key=lambda change: (change.at, change.action != "insert"), reverse=True)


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


def _of_side(side: Side, approvals: "_Approvals") -> Iterator[Change]:
    allocations = _allocations(side)
    for change in audit.history(side):
        if change.action != "update":
            continue  # a side is created with its trade
        revision = _revision_before(change)
        edits = list(change.fields)
        if revision is not None:
            edits = [*_edits(allocations.get(revision, []), allocations.get(revision + 1, [])), *edits]
        name = f"{side.get_direction_display()} · {side.member}"
        yield approvals.explained(replace(change, record=name, fields=edits), side=side)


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


class _Approvals:
    """The approved requests about a trade, to tell which of them made a change."""

    def __init__(self, actor: Actor, trade: Trade) -> None:
        self.actor = actor
        numbers = [trade.number, str(trade.repo)] if trade.repo else [trade.number]
        approved = Request.objects.filter(summary__in=numbers, state=Request.State.APPROVED)
        self.requests = list(approved.select_related("filed_by", "closed_by"))
        self.readable = set(Request.visible_to(actor).filter(pk__in=approved).values_list("pk", flat=True))
        self.moments: dict[Request, datetime | None] = {request: approval_moment(request) for request in self.requests}

    def explained(self, change: Change, *, side: Side | None = None) -> Change:
        for request in self.requests:
            if self.moments[request] == change.at or self._by_stamp(request, change, side):
                return replace(change, under=self._described(request))
        return change

    def _by_stamp(self, request: Request, change: Change, side: Side | None) -> bool:
        """Where one transaction did much else too: an amendment notes the revisions that it starts from."""
        if self.moments[request] or "stamp" not in request.data or request.kind == Reprint.name:
            return False
        trade_revision, *side_revisions = request.data["stamp"]
        if side is None:
            changes_trade = not request.data["entries"]
            return changes_trade and _revision_before(change) == trade_revision
        return bool(side.direction == request.data["side"] and _revision_before(change) == side_revisions[0])

    def _described(self, request: Request) -> str:
        if request.pk not in self.readable:
            return request.get_kind_display()
        headline = stored_effect(request).comparison.seen_by(self.actor, request.member_id).headline
        people = _("Filed by {filer}, and approved by {approver}.").format(
            filer=request.filed_by.name, approver=request.closed_by and request.closed_by.name
        )
        return format_html("{} · {} {}", link(request.get_absolute_url(), request.get_kind_display()), headline, people)
