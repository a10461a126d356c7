"""The triggers that audit every change and keep facts from being edited."""

from functools import cache
from typing import Any

import pgtrigger
from django.apps import apps
from django.db import connection
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant


class Bookkeeping(pgtrigger.Trigger):
    """A trigger that keeps a stored total. Unlike the others, it stays on while an upgrade migrates."""


def guard_the_rest() -> None:
    """Declare the guards that no model's own triggers give. Call it once, when every model is loaded.

    The audit's context table says who made each change, and belongs to a library. A TRUNCATE fires no trigger on
    DELETE, so it would empty a guarded table unrefused and unaudited.
    """
    context = apps.get_model("pghistory", "Context")
    pgtrigger.register(pgtrigger.Protect(name="never_edited", operation=pgtrigger.Update | pgtrigger.Delete))(context)
    guarded: set[Any] = {model for model, _trigger in pgtrigger.registered()}
    # Those of a model's Meta are registered later, by pgtrigger's own start.
    guarded |= {model for model in apps.get_models() if getattr(model._meta, "triggers", ()) and not model._meta.proxy}
    for model in guarded:
        never_truncated = pgtrigger.Trigger(
            name="never_truncated",
            level=pgtrigger.Statement,
            when=pgtrigger.Before,
            operation=pgtrigger.Truncate,
            func="RAISE EXCEPTION 'pgtrigger: Cannot truncate % table', TG_TABLE_NAME;",
        )
        pgtrigger.register(never_truncated)(model)


@cache
def _declared() -> dict[str, tuple[str, str]]:
    """Each declared trigger's name in PostgreSQL and the hash of its definition, by its URI."""
    return {
        trigger.get_uri(model): (trigger.get_pgid(model), trigger.compile(model).sql.hash)
        for model, trigger in pgtrigger.registered()
    }


def absent_triggers(*, or_disabled: bool = False) -> list[str]:
    """Those that the models declare and the database lacks, or has in another version."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tgname, obj_description(oid, 'pg_trigger') FROM pg_trigger WHERE NOT (%s AND tgenabled = 'D')",
            [or_disabled],
        )
        present = set(cursor.fetchall())
    return [uri for uri, installed_as in _declared().items() if installed_as not in present]


@invariant(_("Every trigger that audits or protects a table is switched on."))
def triggers_are_on() -> list[str]:
    return absent_triggers(or_disabled=True)
