"""Small tables and forms, declared by naming a model's fields."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core.fields import Amount
from exchange.core.screens.forms import Form, LineField
from exchange.core.screens.tables import Column, Figure, Money, Shown, Table
from exchange.core.screens.views import FormScreen, M, ModelScreen


def column_for(field: Any) -> Column:
    """The kind of column that suits a model's field."""
    label = field.verbose_name
    if isinstance(field, Amount):
        return Money(verbose_name=label)
    is_count = isinstance(field, models.IntegerField) and not field.choices and not field.unique
    if is_count or isinstance(field, models.DecimalField):
        return Figure(verbose_name=label)
    if isinstance(field, models.DateField | models.BooleanField):
        return Shown(verbose_name=label)
    return Column(verbose_name=label)


def table_class(model: type[models.Model], *names: str, **columns: Column) -> type[Table]:
    """Each name is a field of the model or one of `columns`; the other `columns` come last."""
    named = {name: columns.get(name) or column_for(model._meta.get_field(name)) for name in names}
    meta = type("Meta", (), {"sequence": (*names, "...")})
    return type(f"{model.__name__}Table", (Table,), {**named, **columns, "Meta": meta})


def table_of(records: Iterable[object], model: type[models.Model], *names: str, **columns: Column) -> Table:
    """A table of these records, in the order in which they come."""
    declared = table_class(model, *names, **columns)
    return declared(list(records), orderable=False)


def form_of(
    model: type[models.Model] | None, *names: str, base: type[Form] = Form, **fields: forms.Field
) -> type[Form]:
    """A form class. Each name is a field of the model or one of `fields`; the other `fields` come last."""
    return type("DeclaredForm", (base,), {"model": model, "borrowed": names, **fields})


class RecordAction(FormScreen, ModelScreen[M]):
    """A form that calls a use case on one record, and returns to that record's page."""

    use_case: ClassVar[Callable[..., object]]
    argument: ClassVar[str]  # under which name the use case takes the record

    def heading(self) -> str:
        return f"{self.title}: {self.record}"

    def home_url(self) -> str:
        return self.address_of(self.record)

    def context(self) -> dict[str, Any]:
        return super().context() | {"back": self.back(self.home_url())}

    def perform(self, data: dict[str, Any]) -> str:
        use_case = type(self).use_case  # from the class, or it would be bound like a method
        use_case(by=self.actor, **{self.argument: self.record}, **data)
        messages.success(self.request, _("Saved."))
        return self.back(self.home_url())


def reason_form() -> type[Form]:
    return form_of(None, reason=LineField(label=_("Reason"), max_length=200))


class UseCaseForm(FormScreen):
    """A form whose fields are a use case's arguments. It goes on to the record that this gives, or else back."""

    use_case: ClassVar[Callable[..., object]]

    def perform(self, data: dict[str, Any]) -> str:
        use_case = type(self).use_case  # from the class, or it would be bound like a method
        result = use_case(by=self.actor, **data)
        messages.success(self.request, _("Saved."))
        return self.address_of(result) or self.back(self.cancel_url)
