from datetime import date
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.access import STAFF, Actor
from exchange.core.screens.display import NOTHING, shown
from exchange.rulebook.book import Rulebook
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
        old = Rulebook().stored(new.key, new.since) if request.state in Request.OPEN else None
        return [
            (_("Rule"), new.get_key_display()),
            (_("In force from"), formats.day(new.since)),
            (_("Replaces"), _lines(RuleValue(key=old.key, value=old.value)) if old else NOTHING),
            (_("Value"), _lines(new)),
            (_("Source"), new.article),
            (_("Assumed"), shown(new.assumed)),
        ]

    def apply(self, request: Request, by: Actor) -> None:
        self.check(request)  # its day may have gone by while it waited
        self.value(request).save()


def _lines(value: RuleValue) -> str:
    return format_html('<span class="lines">{}</span>', value.shown)


def propose_rule_value(*, by: Actor, key: str, since: date, value: str, article: str, assumed: bool = False) -> Request:
    data = {"key": key, "since": since, "value": value.strip(), "article": article, "assumed": assumed}
    return file_request(by=by, kind=RuleChange, summary=str(RULES[key].title), data=data)
