from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_tables2.data import TableListData

from exchange.core import formats
from exchange.core.access import actor_of, may_open
from exchange.core.screens.display import NOTHING, badge, link, shown

_FIGURES = {"cell": {"class": "figure"}}


class _Records(TableListData):
    """A list that, like a queryset, tells a table whose field names head its columns."""

    @property
    def model(self) -> type[models.Model] | None:
        return type(self.data[0]) if self.data and isinstance(self.data[0], models.Model) else None


class Table(tables.Table):
    def __init__(self, data: Any, **options: Any) -> None:
        # Here and not in a Meta, which subclasses would not inherit.
        usual = {"template_name": "screens/table.html", "default": NOTHING, "empty_text": _("Nothing here yet.")}
        super().__init__(_Records(data) if isinstance(data, list) else data, **usual | options)  # type: ignore[no-untyped-call]


class Column(tables.Column):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)  # type: ignore[no-untyped-call]


class Shown(Column):
    """A date, a time or a yes and no."""

    attrs = {"td": {"class": "whole"}}

    def render(self, value: Any) -> Any:
        return shown(value)


class Figure(Column):
    attrs = _FIGURES

    def __init__(self, *, places: int = 0, **options: Any) -> None:
        super().__init__(**options)
        self.places = places

    def render(self, value: Any) -> Any:
        return formats.number(value, self.places)


class Money(Column):
    attrs = _FIGURES

    def render(self, value: Any) -> Any:
        return formats.money(value)


class TotalledMoney(Money):
    def render_footer(self, bound_column: Any, table: Any) -> str:
        return formats.money(sum(bound_column.accessor.resolve(record) or 0 for record in table.data))


class State(Column):
    """The record's state as a badge; the record gives its `tone`."""

    def render(self, value: Any, record: Any = None) -> Any:
        return badge(value, record.tone)


class Key(Column):
    """The column that leads to the record's own page."""

    attrs = {"td": {"class": "whole"}}

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"linkify": lambda record: record.get_absolute_url(), **options})

    def render(self, value: Any) -> Any:
        return shown(value)


class Button(Column):
    """A link to act on a row, shown where it applies and to those whom its URL admits."""

    def __init__(self, label: object, name: str, *, when: Callable[[Any], bool]) -> None:
        super().__init__(accessor="pk", verbose_name="", orderable=False)
        self.label, self.name, self.when = label, name, when

    def render(self, value: Any, record: Any = None, table: Any = None) -> Any:
        address = reverse(self.name, args=[value])
        return (
            link(address, self.label)
            if self.when(record) and may_open(actor_of(table.context["request"]), address)
            else ""
        )
