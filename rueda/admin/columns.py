"""The columns of lists and inlines, and the facts of a record's page, shown as the product shows them."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import get_fields_from_path
from django.db import models
from django.urls import reverse
from django.utils.html import format_html
from django_stubs_ext import StrOrPromise

from exchange.core import formats
from exchange.core.screens.display import NOTHING, field_shown, link, shown
from exchange.members.models import Member


class Column:
    """What the admin takes as a callable column. Its name becomes a class of each cell, which aligns the figures."""

    def __init__(self, name: str, label: StrOrPromise, show: Callable[[Any], object], *, figure: bool = False) -> None:
        self.__name__ = f"figure-{name}" if figure else name
        self.short_description = label
        self.admin_order_field: str | None = None
        self.show = show

    def __call__(self, record: models.Model) -> object:
        return self.show(record)


def admin_url(record: models.Model) -> str:
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_change", args=[record.pk])


def linked(record: Any, label: object = None) -> str:
    """A link to the record in the admin or, if it is not there, in the product."""
    address = admin_url(record) if admin.site.is_registered(type(record)) else record.get_absolute_url()
    return link(address, label or record)


def member_code(member: Member) -> str:
    """Where there is no room for its name."""
    return format_html('<a href="{}" title="{}">{}</a>', member.get_absolute_url(), member.name, member.code)


def field(
    model: type[models.Model], path: str, label: StrOrPromise = "", *, show: Callable[[Any], object] | None = None
) -> Column:
    """The column of a field, which may be a related record's: `trade__security`. A record is shown as a link."""
    *steps, last = get_fields_from_path(model, path)

    def value_of(record: models.Model) -> object:
        for step in steps:
            record = getattr(record, step.name)
        value = getattr(record, last.name)
        if value is None:
            return NOTHING
        if show:
            return show(value)
        return linked(value) if last.is_relation else field_shown(record, last.name)

    return Column(path, label or last.verbose_name, value_of, figure=isinstance(last, models.DecimalField))


def fields(model: type[models.Model], *paths: str) -> list[Column]:
    return [field(model, path) for path in paths]


def day(model: type[models.Model], path: str) -> Column:
    """The date by which a list is sorted."""
    column = field(model, path, show=shown)
    column.admin_order_field = path
    return column


def price(value: Decimal) -> str:
    return formats.number(value, 2)
