"""Filters and tags that every template has."""

from django import template
from django.urls import reverse

from exchange.core import formats
from exchange.core.access import Actor, may_open
from exchange.core.screens import display

register = template.Library()

for function in (formats.number, formats.money, formats.percent, formats.day, formats.hour, formats.moment):
    register.filter(function.__name__, function)
register.filter("duration", formats.duration)
register.filter("shown", display.shown)
register.filter("badge", display.badge)


@register.filter
def may_post(actor: Actor, name: str) -> bool:
    """Whether the actor may post to a URL that takes one record's id."""
    return may_open(actor, reverse(name, args=[0]), "POST")
