"""The pages on which an operator signs in, changes their password and enrols a second factor."""

from base64 import b32encode
from collections.abc import Iterable
from typing import Any

import segno
from django import forms
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.signals import user_login_failed
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.safestring import mark_safe
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock
from exchange.core.access import PUBLIC, SIGNED_IN, guarded
from exchange.core.middleware import address_of
from exchange.core.refusals import Refusal
from exchange.core.screens.forms import Form, LineField
from exchange.core.screens.views import Action, FormScreen, Panel, Screen, url
from exchange.keys import dated, passwords, second_factor
from exchange.keys.sign_in import admit
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook


def password_field(label: StrOrPromise, autocomplete: str) -> forms.CharField:
    return forms.CharField(
        label=label, strip=False, max_length=200, widget=forms.PasswordInput({"autocomplete": autocomplete})
    )


def _code_field(label: StrOrPromise, *, required: bool) -> LineField:
    return LineField(
        label=label, required=required, max_length=20, widget=forms.TextInput({"autocomplete": "one-time-code"})
    )


class SignInForm(Form):
    username = LineField(
        label=_("Code"),
        max_length=20,
        help_text=_("The seven digits of your access key."),
        widget=forms.TextInput({"autofocus": True, "inputmode": "numeric", "autocomplete": "username"}),
    )
    password = password_field(_("Password"), "current-password")
    token = _code_field(_("One-time or recovery code, if you have one"), required=False)


class SignIn(FormScreen):
    access = PUBLIC
    template_name = "keys/sign_in.html"
    form_class = SignInForm

    def context(self) -> dict[str, Any]:
        return {"form": self.form, "back": self.back(field="next")}

    def perform(self, data: dict[str, Any]) -> str:
        operator = admit(
            code=data["username"], password=data["password"], token=data["token"], address=address_of(self.request)
        )
        if operator is None:
            user_login_failed.send(__name__, request=self.request, credentials={"username": data["username"]})
            remedy = _("Several failures lock a key for a while; your administrator can unlock it.")
            raise Refusal("not-admitted", _("The code, the password or the one-time code is wrong."), remedy=remedy)
        login(self.request, operator)
        second_factor.forget_pending(operator)
        return self.back(field="next")


class HolderScreen(Screen):
    access = SIGNED_IN

    @property
    def operator(self) -> Operator:
        assert isinstance(self.request.user, Operator)
        return self.request.user


class OwnKeyScreen(FormScreen, HolderScreen):
    """A form about one's own key."""


class PasswordForm(Form):
    current = password_field(_("Current password"), "current-password")
    new = password_field(_("New password"), "new-password")
    again = password_field(_("The new password again"), "new-password")
    end_tokens = forms.BooleanField(
        label=_("End my API tokens too"),
        help_text=_("Do so if someone else may have known the old password."),
        required=False,
    )


class ChangePassword(OwnKeyScreen):
    title = _("Change your password")
    form_class = PasswordForm

    def actions(self) -> Iterable[Action]:
        if not passwords.must_change(self.operator, Rulebook()):
            yield Action(_("My key"), url("own-key"))
            yield Action(_("Second factor"), url("second-factor"))

    def adjust(self, form: Form) -> None:
        if not any(token.is_live for token in self.operator.tokens.all()):
            del form.fields["end_tokens"]

    def context(self) -> dict[str, Any]:
        rulebook = Rulebook()
        today = clock.today()
        length = rulebook.value(dated.PASSWORD_LENGTH, today)
        days = rulebook.value(dated.PASSWORD_DAYS, today)
        self.lead = _(
            "Use {length} characters or more. A first password is changed at once, and any other every {days} days."
        ).format(length=length, days=days)
        return super().context()

    def perform(self, data: dict[str, Any]) -> str:
        if data["again"] != data["new"]:
            raise Refusal("passwords-differ", _("The two do not match."), field="again")
        operator = passwords.change_password(
            operator=self.operator, current=data["current"], new=data["new"], end_tokens=data.get("end_tokens", False)
        )
        update_session_auth_hash(self.request, operator)
        messages.success(self.request, _("Your password is changed."))
        return "home"


class TokenForm(Form):
    token = _code_field(_("The code that the application shows"), required=True)
    password = password_field(_("Current password"), "current-password")


class SecondFactor(OwnKeyScreen):
    title = _("Second factor")
    form_class = TokenForm
    submit = _("Turn it on")
    cancel_url = "own-key"

    @property
    def is_enrolling(self) -> bool:
        return not second_factor.is_enrolled(self.operator) or "replace" in self.request.GET

    def get_template_names(self) -> list[str]:
        return [self.template_name if self.is_enrolling else "screens/page.html"]

    def actions(self) -> Iterable[Action]:
        if not self.is_enrolling:
            yield Action(_("Replace it"), url("second-factor", replace=1))

    def panels(self) -> Iterable[Panel]:
        if self.is_enrolling:
            self.lead = _("Turning it on ends your other sign-ins, and any earlier second factor and recovery codes.")
            device = second_factor.pending_device(self.operator)
            qr_code = mark_safe(segno.make(device.config_url).svg_inline(scale=4, light="#fff"))
            secret = b32encode(device.bin_key).decode()
            yield Panel("", template="keys/enrol.html", data={"qr": qr_code, "secret": secret})
        else:
            self.lead = _("Your second factor is on. Replace it to move to a new phone, or for new recovery codes.")
            yield Panel("", facts=[(_("Recovery codes left"), self.operator.recovery_codes.count())])

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        codes = second_factor.enrol_or_replace(operator=self.operator, **data)
        update_session_auth_hash(self.request, Operator.objects.get(pk=self.operator.pk))
        lead = _("Each of these signs you in once without your phone. Keep them safe: they are not shown again.")
        return render(
            self.request, "keys/secrets.html", {"heading": _("Recovery codes"), "lead": lead, "secrets": codes}
        )


urlpatterns = [
    path("sign-in/", SignIn.as_view(), name="sign-in"),
    path("sign-out/", guarded(PUBLIC, auth_views.LogoutView.as_view()), name="sign-out"),
    path("password/", ChangePassword.as_view(), name="password"),
    path("second-factor/", SecondFactor.as_view(), name="second-factor"),
]
