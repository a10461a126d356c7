from typing import Any

import django_filters
from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core.screens.forms import DateField


class Search(django_filters.CharFilter):
    """Finds the records that have every word in one of the fields, whatever its case or accents."""

    def __init__(self, *fields: str, **options: Any) -> None:
        widget = forms.SearchInput(attrs={"data-key": "/", "autocomplete": "off"})
        super().__init__(label=_("Search"), max_length=100, widget=widget, **options)
        self.fields = fields

    def filter(self, qs: models.QuerySet[Any], value: Any) -> models.QuerySet[Any]:
        return matching(qs, self.fields, value or "")


def matching(records: models.QuerySet[Any], fields: tuple[str, ...], text: str) -> models.QuerySet[Any]:
    for word in text.split()[:8]:
        spellings = {word, word.replace(".", "") or word}  # document numbers are typed with dots
        lookups = [(f"{field}__unaccent__icontains", each) for field in fields for each in spellings]
        records = records.filter(models.Q(*lookups, _connector=models.Q.OR))
    return records


class Day(django_filters.DateFilter):
    field_class = DateField


class Pick(django_filters.ChoiceFilter):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, empty_label=_("All"), **options)
