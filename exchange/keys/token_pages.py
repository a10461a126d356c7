"""The pages that list, issue and revoke API tokens."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.access import EVERYONE, SIGNED_IN, Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of, table_class
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Button, Column, State
from exchange.core.screens.views import Action, FormScreen, ListScreen, url
from exchange.keys import dated, tokens
from exchange.keys.models import Token
from exchange.rulebook.book import Rulebook

HOLDERS = EVERYONE - {Faculty.ADMINISTER}  # keys are administered on screen, never through the API


class Tokens(ListScreen[Token]):
    access = Access(EVERYONE)
    title = _("API tokens")
    model = Token
    related = ("operator",)
    add_url = "token-add"
    lead = _("A token lets a program act as you. It ends when it expires, or when your key is suspended or reset.")
    table = table_class(
        Token,
        "name",
        "operator",
        "faculties",
        "read_only",
        "expires_at",
        faculties=Column(accessor="get_faculties_display", verbose_name=_("Faculties"), orderable=False),
        state=State(verbose_name=_("State"), orderable=False),
        revoke=Button(_("Revoke"), "token-revoke", when=lambda token: token.is_live),
    )
    empty = _("No token has been issued.")

    def actions(self) -> Iterable[Action]:
        yield from super().actions()
        yield Action(_("API reference"), url("api-reference"))


class IssueToken(FormScreen):
    access = Access(HOLDERS, HOLDERS)
    title = _("Issue an API token")
    cancel_url = "tokens"
    form_class = form_of(Token, "name", "days", "faculties", "read_only", days=forms.IntegerField(label=_("Days")))

    def initial(self) -> dict[str, Any]:
        return {"days": Rulebook().value(dated.TOKEN_DAYS, clock.today()), "faculties": list(self.actor.faculties)}

    def adjust(self, form: Form) -> None:
        field = form.fields["faculties"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(faculty, faculty.label) for faculty in sorted(self.actor.faculties)]

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        lead = _("Send it as “Authorization: Bearer …”. It is not shown again.")
        secret = tokens.issue_token(by=self.actor, **data)
        context = {"heading": data["name"], "lead": lead, "secrets": [secret], "back": url("tokens")}
        return render(self.request, "keys/secrets.html", context)


class Revoke(RecordAction[Token]):
    access = SIGNED_IN
    model = Token
    title = _("Revoke")
    submit = _("Revoke")
    form_class = form_of(None)
    use_case = tokens.revoke_token
    argument = "token"

    def home_url(self) -> str:
        return url("tokens")


urlpatterns = [
    path("tokens/", Tokens.as_view(), name="tokens"),
    path("tokens/add/", IssueToken.as_view(), name="token-add"),
    path("tokens/<int:key>/revoke/", Revoke.as_view(), name="token-revoke"),
]
