"""A holder's own pages: setting a password with a code, reading their key's changes, confirming their address."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.signals import user_login_failed
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock
from exchange.core.access import PUBLIC
from exchange.core.middleware import address_of
from exchange.core.refusals import Refusal
from exchange.core.screens.declare import table_of
from exchange.core.screens.display import facts_of, shown
from exchange.core.screens.forms import Form, LineField
from exchange.core.screens.tables import Column
from exchange.core.screens.views import Action, Command, FormScreen, Panel, url
from exchange.keys import dated, handovers, mailboxes, notices
from exchange.keys.models import Notice
from exchange.keys.sign_in_pages import HolderScreen, OwnKeyScreen, password_field
from exchange.rulebook.book import Rulebook

MOST_NOTICES = 50


def _typed_code(label: StrOrPromise) -> LineField:
    attributes = {"autocomplete": "off", "autocapitalize": "none", "spellcheck": "false"}
    return LineField(label=label, max_length=40, widget=forms.TextInput(attributes))


class SetPasswordForm(Form):
    username = LineField(
        label=_("Code"),
        max_length=20,
        help_text=_("The seven digits of your access key."),
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "username"}),
    )
    one_half = _typed_code(_("One half"))
    other_half = _typed_code(_("The other half"))
    new = password_field(_("New password"), "new-password")
    again = password_field(_("The new password again"), "new-password")


class SetPassword(FormScreen):
    access = PUBLIC
    title = _("Set your password")
    template_name = "keys/set_password.html"
    form_class = SetPasswordForm

    def adjust(self, form: Form) -> None:
        length = Rulebook().value(dated.PASSWORD_LENGTH, clock.today())
        form.fields["new"].help_text = _("A password needs {count} characters or more.").format(count=length)

    def perform(self, data: dict[str, Any]) -> str:
        if data["again"] != data["new"]:
            raise Refusal("passwords-differ", _("The two do not match."), field="again")
        try:
            handovers.set_password(
                code=data["username"],
                halves=(data["one_half"], data["other_half"]),
                new=data["new"],
                address=address_of(self.request),
            )
        except Refusal as refusal:
            if refusal.code == "wrong-code":  # an attempt on the key, like a wrong password
                user_login_failed.send(__name__, request=self.request, credentials={"username": data["username"]})
            raise
        messages.success(self.request, _("Your password is set. Sign in with it."))
        return "sign-in"


class OwnKey(HolderScreen):
    title = _("My key")

    def actions(self) -> Iterable[Action]:
        if newest := self.operator.notices.filter(is_read=False).first():
            yield Action(_("I have read these"), url("notices-read"), primary=True, post={"up_to": str(newest.pk)})
        if mailboxes.awaits_confirmation(self.operator):
            yield Action(_("Confirm my e-mail address"), url("email-code"), post={})
        yield Action(_("Change your password"), url("password"))
        yield Action(_("Second factor"), url("second-factor"))

    def panels(self) -> Iterable[Panel]:
        operator = self.operator
        facts = [
            *facts_of(operator, "code", "name", "faculties", "email"),
            (_("E-mail confirmed"), shown(mailboxes.is_confirmed(operator))),
            *facts_of(operator, "allowed_addresses", "has_second_factor", "password_set_at"),
        ]
        yield Panel("", facts=facts)
        latest = operator.notices.select_related("asked_by", "made_by")[:MOST_NOTICES]
        if latest:
            table = table_of(
                latest,
                Notice,
                "at",
                "text",
                "authors",
                "is_read",
                text=Column(verbose_name=_("Change")),
                authors=Column(verbose_name=_("Who")),
            )
            advice = _("If you did not expect this, tell the exchange at once.")
            is_news = any(not notice.is_read for notice in latest)
            yield Panel(_("Changes to your key"), warning=advice if is_news else "", table=table)


class ReadNotices(Command, HolderScreen):
    def perform(self) -> str:
        up_to = self.request.POST.get("up_to", "")
        if up_to.isdecimal() and len(up_to) < 18:
            notices.mark_read(operator=self.operator, up_to=int(up_to))
        return "own-key"


class SendConfirmation(Command, HolderScreen):
    def perform(self) -> str:
        mailboxes.send_confirmation(operator=self.operator)
        return "email-confirm"


class ConfirmationForm(Form):
    code = _typed_code(_("The code in the message"))
    password = password_field(_("Current password"), "current-password")


class ConfirmEmail(OwnKeyScreen):
    title = _("Confirm my e-mail address")
    form_class = ConfirmationForm
    submit = _("Confirm")
    cancel_url = "own-key"

    def panels(self) -> Iterable[Panel]:
        warning = _("Confirm {email} only if nobody else reads it: a link that sets your password may be sent there.")
        yield Panel("", warning=warning.format(email=self.operator.email))

    def perform(self, data: dict[str, Any]) -> str:
        mailboxes.confirm(operator=self.operator, **data)
        messages.success(self.request, _("Your e-mail address is confirmed."))
        return "own-key"


urlpatterns = [
    path("set-password/", SetPassword.as_view(), name="set-password"),
    path("my-key/", OwnKey.as_view(), name="own-key"),
    path("my-key/read/", ReadNotices.as_view(), name="notices-read"),
    path("my-key/send-code/", SendConfirmation.as_view(), name="email-code"),
    path("my-key/confirm/", ConfirmEmail.as_view(), name="email-confirm"),
]
