"""The API's fields: for what is sent, and, from a model's own, for what is read."""

import base64
import re
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.core.files.base import ContentFile
from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from exchange.core.calendar import YEARS
from exchange.core.identifiers import ungrouped
from exchange.core.tabular import columns
from exchange.core.tabular.columns import tidy

Field = serializers.Field[Any, Any, Any, Any]
_DECIMAL = r"^-?[0-9]{1,18}(\.[0-9]{1,12})?$"


class Strict(serializers.Serializer[Any]):
    """A misspelt name is refused, since ignoring it could leave out a commission."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            unknown = sorted(data.keys() - self.fields.keys())
            if unknown:
                raise serializers.ValidationError({tidy(name)[:60]: _("There is no such field.") for name in unknown})
        return super().to_internal_value(data)


def serializer(name: str, declared: Mapping[str, Field], base: type[serializers.Serializer[Any]] = Strict) -> Any:
    """A serializer class with these fields. The schema shows `net-balances-page` as `NetBalancesPage`."""
    class_name = name.title().replace("-", "").replace("/", "")
    return type(class_name, (base,), dict(deepcopy(declared)))


@extend_schema_field({"type": "string", "format": "decimal", "pattern": _DECIMAL})
class Figure(Field):
    """Always a string: a JSON number may have lost centavos before it arrives."""

    def to_internal_value(self, data: Any) -> Decimal:
        if not (isinstance(data, str) and re.fullmatch(_DECIMAL, data)):
            raise serializers.ValidationError(_('Send a decimal as a string, such as "1234.56".'))
        return Decimal(data)

    def to_representation(self, value: Decimal) -> str:
        return f"{value:f}"


class Line(serializers.CharField):
    def __init__(self, longest: int = 200, clean: Callable[[str], str] = str, **options: Any) -> None:
        super().__init__(max_length=longest, **options)
        self.clean = clean

    def to_internal_value(self, data: Any) -> str:
        text = tidy(super().to_internal_value(data))
        if not text:
            self.fail("blank")
        return self.clean(text)


def _within_reason(value: date) -> None:
    if value.year not in YEARS:
        raise serializers.ValidationError(_("The year is out of range."))


def day(**options: Any) -> Field:
    return serializers.DateField(validators=[_within_reason], **options)


def moment(**options: Any) -> Field:
    return serializers.DateTimeField(validators=[_within_reason], **options)


def one_of(choices: Iterable[str], **options: Any) -> Field:
    return serializers.ChoiceField([str(choice) for choice in choices], **options)


def whole(most: int = 2**62, **options: Any) -> Field:
    return serializers.IntegerField(min_value=0, max_value=most, **options)


def ids(**options: Any) -> Field:
    return serializers.ListField(child=whole(), min_length=1, max_length=5000, **options)


@extend_schema_field({"type": "string", "format": "byte"})
class Upload(Field):
    """A PDF, in base 64."""

    def to_internal_value(self, data: Any) -> "ContentFile[bytes]":
        try:
            return ContentFile(base64.b64decode(data, validate=True), name="documento.pdf")
        except (TypeError, ValueError):
            raise serializers.ValidationError(_("Send a PDF in base 64.")) from None


def of_columns(declared: Iterable[columns.Column]) -> dict[str, Field]:
    """A file's columns, so that an entry is the same by file and by API."""
    return {column.attribute or column.name: _of_column(column) for column in declared}


def _of_column(column: columns.Column) -> Field:
    options: dict[str, Any] = {"required": column.required}
    match column:
        case columns.Identifier():
            return Line(column.longest, ungrouped, **options)
        case columns.Text():
            return Line(column.longest, str.upper if column.upper else str, **options)
        case columns.Choice():
            return one_of(column.choices.values, **options)
        case columns.Flag():
            return serializers.BooleanField(**options)
        case columns.Count():
            return whole(10**6, **options)
        case columns.DateTime():
            return moment(**options)
        case columns.Date():
            return day(**options)
    return Figure(**options)


def of_path(records: QuerySet[Any], path: str, *, asked: bool = False) -> Field:
    """The field for a queryset's column: as it is read, or with `asked` as a filter takes it."""
    source, null = _model_field(records, path)
    if source.is_relation:
        source = source.target_field
    options: dict[str, Any] = {"required": False} if asked else {"allow_null": null}
    match source:
        case models.DecimalField():
            return Figure(**options)
        case models.DateTimeField():
            return moment(**options)
        case models.DateField():
            return day(**options)
        case models.BooleanField():
            return serializers.BooleanField(**options)
        case models.IntegerField():
            return whole(**options) if asked else serializers.IntegerField(**options)
        case models.JSONField() | ArrayField():
            return serializers.JSONField(**options)
    if source.choices:
        return one_of(dict(source.flatchoices), allow_blank=not asked and source.blank, **options)
    return Line(**options) if asked else serializers.CharField(allow_blank=True, **options)


def _model_field(records: QuerySet[Any], path: str) -> tuple[Any, bool]:
    """The field of an annotation, or at the end of a path such as `trade__buyer__code`, and whether it may be null."""
    if annotation := records.query.annotations.get(path):
        return annotation.output_field, True
    model = records.model
    null = False
    for name in path.split("__"):
        field = model._meta.get_field(name)
        model = field.related_model
        null = null or field.null
    return field, null
