"""Telling, in a record's history, which request made each change."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.utils.html import format_html
from django.utils.translation import gettext as _

from exchange.core.access import Actor
from exchange.core.audit import Change
from exchange.core.screens.display import link
from exchange.members.models import Operator
from exchange.workflow.effects import approval_moment, stored_effect
from exchange.workflow.models import Request


class Approvals:
    """The approved requests about some trades, known by their numbers."""

    def __init__(self, actor: Actor, numbers: Sequence[str]) -> None:
        self.actor = actor
        approved = Request.objects.filter(summary__in=numbers, state=Request.State.APPROVED)
        self.moments = {
            request: approval_moment(request) for request in approved.select_related("filed_by", "closed_by")
        }
        self.readable = set(Request.visible_to(actor).filter(pk__in=approved).values_list("pk", flat=True))

    def behind(self, change: Change) -> Request | None:
        return next((request for request, moment in self.moments.items() if moment == change.at), None)

    def told(self, changes: Iterable[tuple[Change, Request | None]]) -> list[Change]:
        """Newest first, each with its request. The first of a request's changes also says what it did, and who."""
        ordered = sorted(changes, key=lambda pair: (pair[0].at, pair[0].action != "insert"), reverse=True)
        people = Operator.visible_to(self.actor).filter(code__in={change.who for change, _request in ordered})
        names = dict(people.values_list("code", "name"))
        described = set()
        told = []
        for change, request in ordered:
            under = self._described(request, briefly=request in described) if request else ""
            described.add(request)
            told.append(replace(change, under=under, name=names.get(change.who, "")))
        return told

    def _described(self, request: Request, *, briefly: bool) -> str:
        if request.pk not in self.readable:
            return request.get_kind_display()
        its_page = link(request.get_absolute_url(), request.get_kind_display())
        if briefly:
            return its_page
        headline = stored_effect(request).comparison.seen_by(self.actor, request.member_id).headline
        people = _("Filed by {filer}, and approved by {approver}.").format(
            filer=request.filed_by.name, approver=request.closed_by and request.closed_by.name
        )
        return format_html("{} · {} {}", its_page, headline, people)


def with_requests(changes: Iterable[Change], actor: Actor, number: str) -> list[Change]:
    """The history of the trade of that number, each change with the request that made it."""
    approvals = Approvals(actor, [number])
    return approvals.told((change, approvals.behind(change)) for change in changes)
