"""The pages that list, issue, collect, review and revoke API tokens."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.access import EVERYONE, SIGNED_IN, STAFF, Access, Faculty
from exchange.core.screens.declare import RecordAction, form_of, table_class, table_of
from exchange.core.screens.display import facts_of
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Button, Column, Key, State
from exchange.core.screens.views import Action, FormScreen, ListScreen, ModelScreen, Panel, Screen, url
from exchange.keys import dated, token_requests, tokens
from exchange.keys.models import HARMLESS, Token, is_powerful
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request
from exchange.workflow.request_pages import RequestForm, show_outcome

HOLDERS = EVERYONE - {Faculty.ADMINISTER}  # keys are administered on screen, never through the API


def _at_stage(records: QuerySet[Token], _name: str, stage: str) -> QuerySet[Token]:
    wanted = [token.pk for token in records if (token.awaits_review if stage == "unreviewed" else token.is_live)]
    return records.filter(pk__in=wanted)


class Tokens(ListScreen[Token]):
    access = Access(EVERYONE)
    title = _("API tokens")
    model = Token
    related = ("operator", "reviewed_by")
    add_url = "token-add"
    lead = _("A token lets a program act as you. It ends when it expires, or when your key is suspended or reset.")
    filters = {
        "q": Search("name", "operator__code", "operator__name"),
        "state": Pick(
            label=_("State"),
            choices=[("active", _("Active")), ("unreviewed", _("Active, not reviewed"))],
            method=_at_stage,
        ),
    }
    table = table_class(
        Token,
        "name",
        "operator",
        "faculties",
        "read_only",
        "expires_at",
        "reviewed_by",
        faculties=Column(accessor="get_faculties_display", verbose_name=_("Faculties"), orderable=False),
        state=State(verbose_name=_("State"), orderable=False),
        keep=Button(_("Keep"), "token-keep", when=lambda token: token.awaits_review, allows=tokens.may_keep_token),
        revoke=Button(_("Revoke"), "token-revoke", when=lambda token: token.is_live, allows=tokens.may_revoke),
    )
    empty = _("No token has been issued.")

    def actions(self) -> Iterable[Action]:
        yield from super().actions()
        yield Action(_("Acts of API tokens"), url("token-acts"))
        yield Action(_("API reference"), url("api-reference"))

    def panels(self) -> Iterable[Panel]:
        waiting = token_requests.asked_by(self.actor).filter(state__in=Request.OPEN)
        if asked := [*token_requests.to_collect(self.actor), *waiting]:
            table = table_of(
                asked,
                Request,
                "summary",
                "filed_at",
                summary=Key(verbose_name=_("Name")),
                state=State(verbose_name=_("State")),
                collect=Button(_("Collect"), "token-collect", when=lambda request: request.state not in Request.OPEN),
            )
            yield Panel(_("Tokens that you have asked for"), table=table)


def _show_secret(screen: Screen, name: str, secret: str) -> HttpResponse:
    lead = _("Send it as “Authorization: Bearer …”. It is not shown again.")
    context = {"heading": name, "lead": lead, "secrets": [secret], "back": url("tokens")}
    return render(screen.request, "keys/secrets.html", context)


class IssueToken(FormScreen):
    access = Access(HOLDERS, HOLDERS)
    title = _("Issue an API token")
    lead = _(
        "A token that only reads is issued at once. One that can move money or securities, change a price or grant a "
        "right needs a second person's approval, and then you collect it."
    )
    cancel_url = "tokens"
    form_class = form_of(
        Token, "name", "days", "faculties", "read_only", base=RequestForm, days=forms.IntegerField(label=_("Days"))
    )

    def initial(self) -> dict[str, Any]:
        return {"days": Rulebook().value(dated.TOKEN_DAYS, clock.today()), "faculties": list(self.actor.faculties)}

    def adjust(self, form: Form) -> None:
        field = form.fields["faculties"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(faculty, faculty.label) for faculty in sorted(self.actor.faculties)]
        form.fields["key"].required = False

    def perform(self, data: dict[str, Any]) -> str | HttpResponse:
        key = data.pop("key", "")
        if not is_powerful(data["faculties"], data["read_only"]):
            return _show_secret(self, data["name"], tokens.issue_token(by=self.actor, **data))
        del data["read_only"]
        return show_outcome(self, token_requests.ask_token(by=self.actor, key=key, **data))


class Collect(FormScreen, ModelScreen[Request]):
    access = Access(HOLDERS - HARMLESS, HOLDERS - HARMLESS)
    model = Request
    lead = _("Its secret is made now, and shown once, to you alone. Its days count from now.")
    submit = _("Collect")
    cancel_url = "tokens"
    form_class = form_of(None)

    def records(self) -> QuerySet[Request]:
        return token_requests.asked_by(self.actor)

    def heading(self) -> str:
        return str(self.record)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        secret = token_requests.collect_token(by=self.actor, request=self.record)
        return _show_secret(self, self.record.summary, secret)


class Keep(RecordAction[Token]):
    access = Access.only(Faculty.ADMINISTER, *STAFF)
    model = Token
    title = _("Keep")
    lead = _("Its holder issued it alone. Keep it if you know what it is for, and otherwise revoke it.")
    submit = _("Keep")
    form_class = form_of(None)
    use_case = tokens.keep_token
    argument = "token"

    def home_url(self) -> str:
        return url("tokens")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Revoke"), url("token-revoke", self.record.pk))

    def panels(self) -> Iterable[Panel]:
        yield Panel("", facts=facts_of(self.record, "operator", "faculties", "expires_at"))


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
    path("tokens/collect/<int:key>/", Collect.as_view(), name="token-collect"),
    path("tokens/<int:key>/keep/", Keep.as_view(), name="token-keep"),
    path("tokens/<int:key>/revoke/", Revoke.as_view(), name="token-revoke"),
]
