from typing import Any, ClassVar

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import translation
from django.utils.html import escape, format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock, formats
from exchange.core.access import actor_of
from exchange.core.admin_site import ExtendableAdmin
from exchange.core.identifiers import folded
from exchange.core.refusals import Refusal
from exchange.core.screens.display import NOTHING, badge
from exchange.core.screens.forms import DateField, add_refusal
from exchange.rulebook import services
from exchange.rulebook.models import Closure, RuleValue, TimetableValue
from exchange.rulebook.requests import propose_rule_value
from exchange.rulebook.rules import RULES, Rule

MOST_WORDS = 12


def _format_of(rule: Rule[Any] | None) -> str:
    return str(rule.shape.help if rule else _("Choose the rule to see how its value is written."))


def _words_of(rule: Rule[Any]) -> str:
    """What a rule is found by: its key, and its title in every language."""
    texts = [rule.key]
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts.append(str(rule.title))
    return folded(" ".join(texts))


class RuleSelect(forms.Select):
    """Each option carries its rule's format, which the script shows under the value."""

    class Media:
        js = ["rule_format.js"]

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        option["attrs"]["data-format"] = _format_of(RULES.get(value))
        return option


class Standing(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, StrOrPromise]]:
        return [
            ("in-force", _("In force")),
            ("future", _("Future")),
            ("replaced", _("Replaced")),
            ("assumed", _("Assumed")),
        ]

    def queryset(self, request: HttpRequest, queryset: models.QuerySet[RuleValue]) -> models.QuerySet[RuleValue]:
        in_force = models.Q(pk=models.F("prevailing"))
        future = models.Q(since__gt=clock.today())
        conditions = {
            "in-force": in_force,
            "future": future,
            "replaced": ~in_force & ~future,
            "assumed": models.Q(assumed=True),
        }
        return queryset.filter(conditions.get(self.value() or "", models.Q()))


class RuleForm(forms.ModelForm[RuleValue]):
    key = forms.ChoiceField(label=_("Rule"))
    since = DateField(label=_("In force from"))

    def clean(self) -> None:
        if not self.errors:
            try:
                services.check_rule_value(**{name: self.cleaned_data[name] for name in ("key", "since", "value")})
            except Refusal as refusal:
                add_refusal(self, refusal)


@admin.register(RuleValue)
class RuleAdmin(ExtendableAdmin):
    timetables: ClassVar[bool] = False
    form = RuleForm
    change_form_template = "admin/rule.html"
    fields = ["key", "since", "value", "article", "assumed"]
    list_display = ["rule", "shown_value", "shown_since", "article", "standing"]
    search_fields = ["key", "article"]
    search_help_text = _("Words of a rule's title, in English or Spanish, or its source.")
    list_filter = [Standing]
    show_facets = admin.ShowFacets.NEVER
    list_per_page = 500

    def rules(self) -> list[Rule[Any]]:
        rules = [rule for rule in RULES.values() if rule.is_timetable == self.timetables]
        return sorted(rules, key=lambda rule: str(rule.title))

    def get_queryset(self, request: HttpRequest) -> Any:
        prevailing = RuleValue.objects.filter(key=models.OuterRef("key"), since__lte=clock.today())
        values = super().get_queryset(request).filter(key__in=[rule.key for rule in self.rules()])
        return values.annotate(prevailing=models.Subquery(prevailing.order_by("-since", "-id").values("id")[:1]))

    def get_search_results(
        self, request: HttpRequest, queryset: models.QuerySet[RuleValue], search_term: str
    ) -> tuple[models.QuerySet[RuleValue], bool]:
        """Titles are in the code and its catalogue, not in the database."""
        words_by_key = {rule.key: _words_of(rule) for rule in self.rules()}
        for word in search_term.split()[:MOST_WORDS]:
            keys = [key for key, words in words_by_key.items() if folded(word) in words]
            queryset = queryset.filter(models.Q(key__in=keys) | models.Q(article__unaccent__icontains=word))
        return queryset, False

    def get_fields(self, request: HttpRequest, obj: RuleValue | None = None) -> Any:
        return ["rule", "shown_since", "shown_value", "article", "standing"] if obj else self.fields

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **options: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **options)
        if obj is None:
            asked_for = [rule for rule in self.rules() if rule.key == request.GET.get("key")]
            rules = asked_for or self.rules()
            choices = [(rule.key, rule.title) for rule in rules]
            if not asked_for:
                choices.insert(0, ("", NOTHING))
            form.base_fields["key"] = forms.ChoiceField(label=_("Rule"), choices=choices, widget=RuleSelect)
            chosen = RULES.get(request.POST.get("key") or request.GET.get("key", ""))
            form.base_fields["value"].help_text = escape(_format_of(chosen))
            form.base_fields["value"].widget.attrs["rows"] = 4
        return form

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """File a request instead of saving. `response_add` gets the same object, and leads to the request."""
        obj.proposal = propose_rule_value(by=actor_of(request), **form.cleaned_data)

    def log_addition(self, request: HttpRequest, obj: RuleValue, message: Any) -> Any:
        """Nothing is added until a second person approves."""

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> HttpResponse:
        self.message_user(request, _("The change takes effect once a second person approves it."))
        return redirect(obj.proposal)

    @admin.display(description=_("Rule"), ordering="key")
    def rule(self, value: RuleValue) -> str:
        return value.get_key_display()

    @admin.display(description=_("Value"))
    def shown_value(self, value: RuleValue) -> str:
        return format_html('<span class="lines">{}</span>', value.shown)

    @admin.display(description=_("In force from"), ordering="since")
    def shown_since(self, value: RuleValue) -> str:
        return formats.day(value.since)

    @admin.display(description=_("State"))
    def standing(self, value: Any) -> str:
        if value.since > clock.today():
            state = badge(_("Future"), "info")
        elif value.prevailing == value.pk:
            state = badge(_("In force"), "good")
        else:
            state = badge(_("Replaced"), "quiet")
        return format_html("{} {}", state, badge(_("Assumed"), "wait") if value.assumed else "")


@admin.register(TimetableValue)
class TimetableAdmin(RuleAdmin):
    timetables = True


class ClosureForm(forms.ModelForm[Closure]):
    day = DateField(label=_("Date"), help_text=_("What is due on that day falls due on the next open one."))

    def clean(self) -> None:
        if not self.errors:
            try:
                services.check_closure(day=self.cleaned_data["day"])
            except Refusal as refusal:
                add_refusal(self, refusal)


@admin.register(Closure)
class ClosureAdmin(ExtendableAdmin):
    form = ClosureForm
    list_display = ["shown_day", "reason", "shown_declared_on"]

    @admin.display(description=_("date"), ordering="day")
    def shown_day(self, closure: Closure) -> str:
        return formats.day(closure.day)

    @admin.display(description=_("declared"), ordering="declared_on")
    def shown_declared_on(self, closure: Closure) -> str:
        return formats.day(closure.declared_on) if closure.declared_on else NOTHING

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_add_permission(request) and obj is not None and obj.day > clock.today()

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        try:
            return super().add_view(request, form_url, extra_context)
        except Refusal as refusal:
            return self._refused(request, refusal)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        try:
            return super().delete_view(request, object_id, extra_context)
        except Refusal as refusal:
            return self._refused(request, refusal)

    def _refused(self, request: HttpRequest, refusal: Refusal) -> HttpResponse:
        """Settlement may object to a change of the calendar, which the form cannot know."""
        self.message_user(request, str(refusal), messages.ERROR)
        return redirect("admin:rulebook_closure_changelist")

    def save_model(self, request: HttpRequest, obj: Closure, form: Any, change: bool) -> None:
        obj.pk = services.close_market(by=actor_of(request), **form.cleaned_data).pk

    def delete_model(self, request: HttpRequest, obj: Closure) -> None:
        services.lift_closure(by=actor_of(request), closure=obj)
