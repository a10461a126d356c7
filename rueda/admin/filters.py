"""The filters of the large lists. None reads the records to learn its choices."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, ClassVar

from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core.screens.forms import DateField
from exchange.members.models import Member
from exchange.members.views import member_choices
from rueda.admin.search import Paths, having

Choices = Sequence[tuple[str, StrOrPromise]]


class Filter(admin.SimpleListFilter):
    """A field of the form above a list. A value that it cannot read finds nothing, and `error` says why."""

    error = ""

    def __init__(self, request: HttpRequest, params: dict[str, Any], model: Any, model_admin: Any) -> None:
        super().__init__(request, params, model, model_admin)
        self.model = model
        self.model_admin = model_admin

    def has_output(self) -> bool:
        return True

    def condition(self, value: str) -> Q:
        raise NotImplementedError

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        value = self.value()
        if not value:
            return queryset
        try:
            return queryset.filter(self.condition(value))
        except ValidationError as error:
            self.error = error.messages[0]
            return queryset.none()


class Pick(Filter):
    template = "admin/records/pick_filter.html"
    options: ClassVar[Choices] = ()
    path: ClassVar[str]  # the field that must have the chosen value, unless `meaning` says otherwise

    def lookups(self, request: HttpRequest, model_admin: Any) -> Choices:
        return self.options

    def meaning(self, value: str) -> Q:
        return Q((self.path, value))

    def condition(self, value: str) -> Q:
        if value not in dict(self.lookup_choices):
            raise ValidationError(gettext("Choose one from the list."))
        return self.meaning(value)


def pick(name: str, label: StrOrPromise, field_path: str, choices: Choices) -> type[Pick]:
    """The filter on a field that has choices."""

    class ByField(Pick):
        title = label
        parameter_name = name
        path = field_path
        options = choices

    return ByField


class Firm(Pick):
    title = _("member")
    parameter_name = "member"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Choices:
        return member_choices()

    def meaning(self, value: str) -> Q:
        paths: Paths = self.model_admin.found_by
        firms = [Member.objects.get(code=value).pk]
        return having(self.model, dict.fromkeys(paths.firm, firms))


class Day(Filter):
    template = "admin/records/day_filter.html"
    day: date | None = None

    def lookups(self, request: HttpRequest, model_admin: Any) -> Choices:
        return ()

    def choices(self, changelist: Any) -> Iterator[Any]:
        return iter(())

    def lookup(self) -> str:
        raise NotImplementedError

    def condition(self, value: str) -> Q:
        self.day = DateField().clean(value)
        return Q((self.lookup(), self.day))


class From(Day):
    title = _("From")
    parameter_name = "from"

    def lookup(self) -> str:
        return f"{self.model_admin.dated_by}__gte"


class To(Day):
    title = _("To")
    parameter_name = "to"

    def lookup(self) -> str:
        return f"{self.model_admin.dated_by}__lte"


class SettlementDate(Day):
    title = _("settlement date")
    parameter_name = "settles"

    def lookup(self) -> str:
        return "settlement_date"

    def condition(self, value: str) -> Q:
        """Nothing settles before it is traded. Saying so spares a list, which goes by trade date, the later days."""
        settles_then = super().condition(value)
        return settles_then & Q((f"{self.model_admin.dated_by}__lte", self.day))
