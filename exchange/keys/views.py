import secrets
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.forms import AuthenticationForm
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core.access import OVERSEERS, PUBLIC, SIGNED_IN, Access, Faculty, guarded
from exchange.core.refusals import Refusal
from exchange.core.screens.filters import Search
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Key, Table
from exchange.core.screens.views import DetailScreen, FormScreen, ListScreen
from exchange.keys.services import issue_key
from exchange.members.models import Member, Operator
from exchange.members.views import member_filter


class SignInForm(AuthenticationForm):
    username = forms.CharField(
        label=_("Code"),
        help_text=_("The seven digits of your access key."),
        widget=forms.TextInput(attrs={"autofocus": True, "inputmode": "numeric", "autocomplete": "username"}),
    )
    error_messages = {"invalid_login": _("The code or the password is wrong.")}


class SignIn(auth_views.LoginView):
    access = PUBLIC
    form_class = SignInForm
    template_name = "keys/sign_in.html"


class PasswordForm(Form):
    current = forms.CharField(label=_("Current password"), strip=False, widget=forms.PasswordInput)
    new = forms.CharField(label=_("New password"), strip=False, min_length=12, widget=forms.PasswordInput)


class ChangePassword(FormScreen):
    access = SIGNED_IN
    title = _("Change your password")
    form_class = PasswordForm

    def perform(self, data: dict[str, Any]) -> str:
        operator = Operator.objects.get(pk=self.actor.operator_id or 0)
        if not operator.check_password(data["current"]):
            raise Refusal("wrong-password", _("The current password is wrong."), field="current")
        operator.set_password(data["new"])
        operator.save()
        update_session_auth_hash(self.request, operator)
        return "home"


class OperatorTable(Table):
    code = Key()
    name = tables.Column()
    member = tables.Column()
    faculties = tables.Column(accessor="get_faculties_display", verbose_name=_("Faculties"), orderable=False)


class OperatorList(ListScreen[Operator]):
    access = Access(OVERSEERS | {Faculty.ADMINISTER})
    title = _("Operators")
    model, table, related, add_url = Operator, OperatorTable, ("member",), "operator-add"
    filters = {"q": Search("code", "name"), "member": member_filter()}


class OperatorPage(DetailScreen[Operator]):
    access = OperatorList.access
    model, lookup = Operator, "code"
    facts = ("code", "name", "member", "document_type", "document_number", "email", "faculties")


class KeyForm(Form):
    model, borrowed = Operator, ("member", "name", "document_type", "document_number", "email", "faculties")
    member = forms.ModelChoiceField(Member.objects.all(), label=_("Member"), required=False)
    faculties = forms.MultipleChoiceField(label=_("Faculties"), choices=Faculty, widget=forms.CheckboxSelectMultiple)


class IssueKey(FormScreen):
    access = Access.only(Faculty.OPERATIONS)
    title = _("New access key")
    form_class, cancel_url = KeyForm, "operators"

    def perform(self, data: dict[str, Any]) -> str:
        password = secrets.token_urlsafe(12)
        operator = issue_key(by=self.actor, password=password, **data)
        messages.success(self.request, _("The first password is {password}").format(password=password))
        return operator.get_absolute_url()


urlpatterns = [
    path("sign-in/", SignIn.as_view(), name="sign-in"),
    path("sign-out/", guarded(PUBLIC, auth_views.LogoutView.as_view()), name="sign-out"),
    path("password/", ChangePassword.as_view(), name="password"),
    path("operators/", OperatorList.as_view(), name="operators"),
    path("operators/add/", IssueKey.as_view(), name="operator-add"),
    path("operators/<key>/", OperatorPage.as_view(), name="operator"),
]
