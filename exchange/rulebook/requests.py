from datetime import date, timedelta
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from exchange.core import db, formats
from exchange.core.access import STAFF, Actor
from exchange.core.screens.display import shown
from exchange.rulebook.models import RuleValue
from exchange.rulebook.rules import RULES
from exchange.rulebook.services import check_rule_value
from exchange.workflow.figures import Figure, Reader, Reading, Subject, figures_of
from exchange.workflow.history import NOW, AsOf, AuditedKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request


class RuleChange(AuditedKind):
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
        return [
            (_("Rule"), new.get_key_display()),
            (_("In force from"), formats.day(new.since)),
            (_("Value"), _lines(new)),
            (_("Source"), new.article),
            (_("Assumed"), shown(new.assumed)),
        ]

    def apply(self, request: Request, by: Actor) -> None:
        self.check(request)  # its day may have gone by while it waited
        self.value(request).save()

    def watch(self, request: Request) -> Reader:
        """Without the lock, two approvals at once would each say that it replaced the same value."""
        db.lock(f"rule:{request.data['key']}")
        return super().watch(request)

    def concerns(self, request: Request) -> RuleValue | None:
        return _in_force(self.value(request), NOW)

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        new = self.value(request)
        old = _in_force(new, as_of)
        names = {"rule": new.get_key_display(), "day": formats.day(new.since)}
        if old and _is_brief(old) and _is_brief(new):
            sentence = _("Changes “{rule}” from {old} to {new}, starting on {day}")
            return Subject(sentence.format(old=old.shown, new=new.shown, **names))
        return Subject(_("Changes “{rule}”, starting on {day}").format(**names))

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        new = self.value(request)
        if value := _in_force(new, as_of):
            yield Figure(_("Value"), value.shown)
            yield from figures_of(value, "since", "article", "assumed")
        if later := as_of.each(RuleValue.objects.filter(key=new.key, since__gt=new.since)):
            yield Figure(_("In force until"), min(value.since for value in later) - timedelta(days=1))


def _in_force(new: RuleValue, as_of: AsOf) -> RuleValue | None:
    """What rules the new value's first day."""
    values = as_of.each(RuleValue.objects.filter(key=new.key, since__lte=new.since))
    return max(values, key=lambda value: (value.since, value.pk), default=None)


def _is_brief(value: RuleValue) -> bool:
    """A table, or a long list, does not fit in a sentence."""
    text = str(value.shown)
    return len(text) <= 30 and "\n" not in text


def _lines(value: RuleValue) -> str:
    return format_html('<span class="lines">{}</span>', value.shown)


def propose_rule_value(*, by: Actor, key: str, since: date, value: str, article: str, assumed: bool = False) -> Request:
    data = {"key": key, "since": since, "value": value.strip(), "article": article, "assumed": assumed}
    return file_request(by=by, kind=RuleChange, summary=str(RULES[key].title), data=data)
