"""The filters above a list."""

from itertools import product
from typing import Any, TypeVar

import django_filters
from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core.scoping import any_of
from exchange.core.screens.forms import DateField, NumberField

M = TypeVar("M", bound=models.Model)
MOST_WORDS = 8


class Search(django_filters.CharFilter):
    """Finds the records that have every word in one of the fields, whatever its case or accents."""

    def __init__(self, *fields: str, **options: Any) -> None:
        widget = forms.SearchInput(attrs={"data-key": "/", "autocomplete": "off"})
        super().__init__(label=_("Search"), max_length=100, widget=widget, **options)
        self.fields = fields

    def filter(self, qs: models.QuerySet[Any], value: Any) -> models.QuerySet[Any]:
        return matching(qs, self.fields, value or "")


def matching(records: models.QuerySet[M], fields: tuple[str, ...], text: str) -> models.QuerySet[M]:
    """The records that have every word of the text in one of the fields."""
    lookups = [f"{field}__unaccent__icontains" for field in fields]
    for word in text.split()[:MOST_WORDS]:
        spellings = {word}
        if without_dots := word.replace(".", ""):  # document numbers are typed with dots
            spellings.add(without_dots)
        records = records.filter(any_of(product(lookups, spellings)))
    return records


class Day(django_filters.DateFilter):
    field_class = DateField


class Number(django_filters.Filter):
    field_class = NumberField


class Pick(django_filters.ChoiceFilter):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, empty_label=_("All"), **options)
