"""What a token sent, as a person reads it. A firm's administrator may not see clients, so free text can be hidden."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from exchange.core import disclosure, formats
from exchange.core.screens.display import Fact, shown
from exchange.keys.models import TokenAct
from exchange.members.models import Member
from rueda.api.calls import Json, Route, every_route
from rueda.api.fields import Field, Figure, Upload
from rueda.api.powers import POWERS

ENTRIES = "entries"
# The texts that name a security, a firm, a key or a trade. Any other might name a client.
_CODES = frozenset(
    {"mnemonic", "asset", "currency", "member", "buyer", "seller", "counterparty", "agent", "operator", "trade"}
)


@cache
def _routes() -> dict[str, Route]:
    import_module("rueda.api.endpoints")  # only now, since they import the whole product
    return every_route()


def route_named(name: str) -> Route:
    return _routes()[name]


def route_of(act: TokenAct) -> Route:
    return route_named(act.route)


def title_of(act: TokenAct) -> StrOrPromise:
    return POWERS[act.route].title


def sent_facts(act: TokenAct, *, with_clients: bool) -> list[Fact]:
    """Each field under its name in the API. A batch's entries are only counted."""
    declared = route_of(act).body().fields
    values = readable(act.sent, declared, with_clients=with_clients)
    return list(values.items())


def note_clients(act: TokenAct) -> None:
    """An act of the exchange's may name firms' clients, and those firms can see who read of them."""
    if act.member_id:
        return
    rows = [act.sent, *act.sent.get(ENTRIES, ())]
    if act.answer:
        rows += route_of(act).rows(act.answer)
    codes = {row["member"] for row in rows if "member" in row and (row.get("document_number") or row.get("holder"))}
    for member_id in Member.objects.filter(code__in=codes).values_list("pk", flat=True):
        disclosure.note(member_id)


def entry_fields(act: TokenAct) -> dict[str, Field]:
    """Those that any entry of a batch states, in the schema's order."""
    if ENTRIES not in act.sent:
        return {}
    stated = set().union(*act.sent[ENTRIES])
    declared = route_of(act).body().fields[ENTRIES].child.fields
    return {name: field for name, field in declared.items() if name in stated}


def readable(values: Json, declared: Mapping[str, Field], *, with_clients: bool) -> dict[str, object]:
    return {name: _text(name, field, values[name], with_clients) for name, field in declared.items() if name in values}


def _text(name: str, field: Field, value: object, with_clients: bool) -> object:
    if value is None:
        return shown(value)
    if name == ENTRIES and isinstance(value, list):
        return shown(len(value))
    if isinstance(field, Upload):
        return "PDF"
    if isinstance(field, Figure):
        return formats.number(str(value))
    if isinstance(field, serializers.CharField) and name not in _CODES and not with_clients:
        return _("(hidden)")
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return shown(value) if isinstance(value, bool) else str(value)
