"""The base of a form whose action is under a control."""

import secrets
from functools import cached_property, partial
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.core.files import File
from django.http import HttpResponseBase
from django.shortcuts import resolve_url
from django.utils.translation import gettext as _

from exchange.controls.acts import Act, Sheet
from exchange.controls.kinds import Control
from exchange.controls.models import SoleAct
from exchange.controls.services import has_an_approver, send_act
from exchange.core.screens.display import shown
from exchange.core.screens.forms import Form, LineField
from exchange.core.screens.views import FormScreen, Screen
from exchange.workflow.models import Request
from exchange.workflow.request_pages import show_outcome

NOTE = "why"
KEY = "sending"


class Controlled(FormScreen):
    """Put it first among a form's bases, and name its `control`.

    `perform` then also runs at an approval, with no browser behind it: it may use its data, `actor`, `record` and
    `day`, and add messages, but not read the form or the posted values.
    """

    control: ClassVar[type[Control]]
    note_field = NOTE  # or the form's own field that says why
    sheet: Sheet | None = None

    def is_under_control(self) -> bool:
        """For a form that serves some users outside the control."""
        return True

    @cached_property
    def form(self) -> Form:
        form = super().form
        if not self.is_under_control():
            return form
        if self.note_field == NOTE:
            form.fields[NOTE] = LineField(label=_("Note for the second person"), required=False, max_length=500)
        form.fields[self.note_field].help_text = self.control().advice()
        form.fields[KEY] = forms.CharField(
            widget=forms.HiddenInput, required=False, max_length=32, initial=partial(secrets.token_hex, 16)
        )
        return form

    def carry_out(self, data: dict[str, Any]) -> str:
        page = self.perform(data)
        assert isinstance(page, str)
        return page

    def send(self, data: dict[str, Any]) -> str | HttpResponseBase:
        if not self.is_under_control():
            return super().send(data)
        return self.send_under_control({name: value for name, value in data.items() if name not in (NOTE, KEY)})

    def act(self, typed: dict[str, Any]) -> Act:
        match = self.request.resolver_match
        assert match
        return Act(self.actor, match.view_name, self.kwargs, self.day, typed)

    def send_under_control(self, typed: dict[str, Any]) -> str:
        act = self.act(typed)
        sent = send_act(
            control=self.control(),
            act=act,
            key=self.form.cleaned_data[KEY] or secrets.token_hex(16),
            note=self.form.cleaned_data[self.note_field],
            note_field=self.note_field,
            facts=partial(self.typed_facts, typed),
            do_now=lambda: resolve_url(self.carry_out(act.fresh_data())),
        )
        return sent.result_url if isinstance(sent, SoleAct) else show_filed(self, sent)

    def typed_facts(self, data: dict[str, Any]) -> list[tuple[str, str]]:
        """Each field that was filled in, as the form names it."""
        facts = []
        for field in self.form.visible_fields():
            value = data.get(field.name)
            if value in (None, "") or isinstance(value, File) or field.name == self.note_field:
                continue
            if type(field.field) in (forms.ChoiceField, forms.TypedChoiceField):
                labels = {str(choice): label for choice, label in field.field.choices}  # type: ignore[attr-defined]
                value = labels.get(str(value), value)
            facts.append((str(field.label), str(shown(value))))
        return facts


def show_filed(screen: Screen, request: Request) -> str:
    if request.state in Request.OPEN and not has_an_approver(request):
        faculties = " / ".join(sorted(str(faculty.label) for faculty in request.rules.deciders))
        warning = _("Nobody else has a key that can approve it. It waits until someone has one of: {faculties}.")
        messages.warning(screen.request, warning.format(faculties=faculties))
    return show_outcome(screen, request)
