"""How any stored value is shown on a page."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from exchange.core import formats
from exchange.core.access import Actor, may_open
from exchange.core.fields import Amount

NOTHING = "—"

Fact = tuple[StrOrPromise, object]  # a label, and the value shown beside it


def shown(value: object) -> Any:
    """The value as text. Anything else, such as a record or HTML, is left for the template to render."""
    if value is None or value == "" or value == []:
        return NOTHING
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, Decimal | int):
        return formats.number(value)
    if isinstance(value, datetime):
        return formats.moment(value)
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, list | tuple):
        return ", ".join(str(shown(item)) for item in value)
    return value


def field_shown(record: models.Model, name: str) -> Any:
    display = getattr(record, f"get_{name}_display", None)
    value = display() if display else getattr(record, name)
    if isinstance(value, Decimal):
        is_money = any(field.name == name and isinstance(field, Amount) for field in record._meta.fields)
        has_decimals = value % 1 != 0
        if is_money or has_decimals:
            return formats.number(value, 2)
    return shown(value)


def badge(label: object, tone: str) -> str:
    """A state, by word and by colour: `good`, `wait`, `bad`, `info` or `quiet`."""
    return format_html('<span class="badge {}">{}</span>', tone, label)


def link(url: str, label: object) -> str:
    return format_html('<a href="{}">{}</a>', url, label)


def address_of(record: object, actor: Actor) -> str:
    """The record's page, if it has one that this user may open."""
    address = record.get_absolute_url() if hasattr(record, "get_absolute_url") else ""
    return address if address and may_open(actor, address) else ""


def linked(value: object, actor: Actor) -> object:
    """The value as a link, if it is a record whose page this user may open."""
    address = address_of(value, actor)
    return link(address, value) if address else value


def facts_of(record: models.Model, *names: str) -> list[Fact]:
    """The named fields of a record, each with its label."""
    labels = {field.name: capfirst(field.verbose_name) for field in record._meta.fields}
    return [(labels[name], field_shown(record, name)) for name in names]
