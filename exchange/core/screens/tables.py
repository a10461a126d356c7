"""The table of a list or a panel, and the kinds of column that it can have."""

from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_tables2.data import TableListData

from exchange.core import formats
from exchange.core.access import Actor, actor_of, may_open
from exchange.core.screens.display import NOTHING, badge, link, shown

_FIGURES = {"cell": {"class": "figure"}}


class _Records(TableListData):
    """A list that, like a queryset, tells a table whose field names head its columns."""

    @property
    def model(self) -> type[models.Model] | None:
        if self.data and isinstance(self.data[0], models.Model):
            return type(self.data[0])
        return None


class Table(tables.Table):
    def __init__(self, data: Any, **options: Any) -> None:
        # Here and not in a Meta, which subclasses would not inherit.
        options.setdefault("template_name", "screens/table.html")
        options.setdefault("default", NOTHING)
        options.setdefault("empty_text", _("Nothing here yet."))
        if isinstance(data, list):
            data = _Records(data)  # type: ignore[no-untyped-call]
        super().__init__(data, **options)  # type: ignore[no-untyped-call]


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
        amounts = (bound_column.accessor.resolve(record) for record in table.data)
        return formats.money(sum(amount for amount in amounts if amount))


class State(Column):
    """The record's state as a badge; the record gives its `tone`."""

    def render(self, value: Any, record: Any = None) -> Any:
        return badge(value, record.tone)


class Key(Column):
    """The column that leads to the record's own page."""

    attrs = {"td": {"class": "whole"}}

    def __init__(self, **options: Any) -> None:
        options.setdefault("linkify", lambda record: record.get_absolute_url())
        super().__init__(**options)

    def render(self, value: Any) -> Any:
        return shown(value)


class Button(Column):
    """A link to act on a row, shown where it applies and to those whom its URL admits and whom it `allows`."""

    def __init__(
        self,
        label: object,
        name: str,
        *,
        when: Callable[[Any], bool],
        allows: Callable[[Actor, Any], bool] = lambda _actor, _record: True,
    ) -> None:
        super().__init__(accessor="pk", verbose_name="", orderable=False)
        self.label = label
        self.name = name
        self.when = when
        self.allows = allows

    def render(self, value: Any, record: Any = None, table: Any = None) -> Any:
        address = reverse(self.name, args=[value])
        if not self.when(record):
            return ""
        actor = actor_of(table.context["request"])
        return link(address, self.label) if may_open(actor, address) and self.allows(actor, record) else ""
