from datetime import date
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.access import STAFF, Actor
from exchange.core.screens.display import NOTHING, shown
from exchange.rulebook.models import RuleValue
from exchange.rulebook.rules import RULES
from exchange.rulebook.services import check_rule_value
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request


class RuleChange(RequestKind):
    name = "rule-change"
    title = _("Change to a dated rule")
    askers = STAFF
    deciders = STAFF

    def value(self, request: Request) -> RuleValue:
        """The proposed value, unsaved."""
        proposed = RuleValue(**request.data)
        proposed.since = date.fromisoformat(request.data["since"])
        return proposed

    def check(self, request: Request) -> None:
        value = self.value(request)
        check_rule_value(key=value.key, since=value.since, value=value.value)

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        new = self.value(request)
        old = _replaced(request, new)
        return [
            (_("Rule"), new.get_key_display()),
            (_("In force from"), formats.day(new.since)),
            (_("Replaces"), _lines(old) if old else NOTHING),
            (_("Value"), _lines(new)),
            (_("Source"), new.article),
            (_("Assumed"), shown(new.assumed)),
        ]

    def apply(self, request: Request, by: Actor) -> None:
        self.check(request)  # its day may have gone by while it waited
        self.value(request).save()


def _replaced(request: Request, new: RuleValue) -> RuleValue | None:
    """What rules the new value's first day without it: as things stand, or as they stood when it was approved."""
    values = RuleValue.objects.filter(key=new.key, since__lte=new.since).order_by("-since", "-id")
    if request.state in Request.OPEN:
        return values.first()
    # Each approval stored one row, so where the same change was approved twice they pair off in order.
    approvals = Request.objects.filter(kind=request.kind, data=request.data, state=Request.State.APPROVED)
    stored_rows = values.filter(**request.data)
    for approval, stored in zip(approvals.order_by("-closed_at", "-id"), stored_rows, strict=False):
        if approval == request:
            return values.filter(id__lt=stored.id).first()
    return None


def _lines(value: RuleValue) -> str:
    return format_html('<span class="lines">{}</span>', value.shown)


def propose_rule_value(*, by: Actor, key: str, since: date, value: str, article: str, assumed: bool = False) -> Request:
    data = {"key": key, "since": since, "value": value.strip(), "article": article, "assumed": assumed}
    return file_request(by=by, kind=RuleChange, summary=str(RULES[key].title), data=data)
