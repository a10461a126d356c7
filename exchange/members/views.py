import django_tables2 as tables
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core.access import OVERSEERS, Access, Faculty
from exchange.core.screens.filters import Pick, Search
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Key, Money, Shown, Table
from exchange.core.screens.views import DetailScreen, ListScreen, RegisterForm
from exchange.members.files import MEMBERS
from exchange.members.models import Member

FIELDS = ("code", "name", "nit", "kind", "tax_status", "technical_equity", "for_third_parties", "for_own_account")


def member_filter(field: str = "member") -> Pick:
    return Pick(f"{field}__code", label=_("Member"), choices=member_choices)


def member_choices() -> list[tuple[str, str]]:
    return [(member.code, str(member)) for member in Member.objects.all()]


class MemberTable(Table):
    code = Key()
    name = tables.Column()
    nit = Shown()
    kind = tables.Column()
    for_third_parties = Shown()
    technical_equity = Money()


class MemberForm(Form):
    model, borrowed = Member, FIELDS


class MemberList(ListScreen[Member]):
    access = Access(OVERSEERS)
    title = _("Members")
    model, table, file_kind, add_url = Member, MemberTable, "members", "member-add"
    filters = {"q": Search("code", "name", "nit"), "kind": Pick(label=_("Kind"), choices=Member.Kind.choices)}
    empty = _("No members yet. Add the first one, or load them from a file.")


class MemberPage(DetailScreen[Member]):
    access = Access(OVERSEERS)
    model, lookup, facts, edit_url = Member, "code", FIELDS, "member-edit"


class MemberEditor(RegisterForm[Member]):
    access = Access.only(Faculty.OPERATIONS)
    title = _("New member")
    model, lookup, form_class, loader, fixed, cancel_url = Member, "code", MemberForm, MEMBERS, ("code",), "members"


urlpatterns = [
    path("members/", MemberList.as_view(), name="members"),
    path("members/add/", MemberEditor.as_view(), name="member-add"),
    path("members/<key>/", MemberPage.as_view(), name="member"),
    path("members/<key>/edit/", MemberEditor.as_view(), name="member-edit"),
]
