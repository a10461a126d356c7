"""Applying migrations, to an empty database and to one with data. Both run inside the caller's transaction."""

from collections.abc import Callable

from django.apps import apps
from django.contrib.auth.models import Group
from django.core.management.sql import emit_post_migrate_signal, emit_pre_migrate_signal
from django.db import connection
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.operations.fields import FieldOperation
from django.db.migrations.operations.models import IndexOperation, ModelOperation
from django.db.migrations.state import ProjectState
from django.db.models import Model, UniqueConstraint

from rueda.runtime import triggers

# Steps of our libraries that only correct existing rows, or install what `post_migrate` installs anyway.
_NEEDLESS_WHEN_EMPTY = {
    "auth.0011_update_proxy_permissions",
    "contenttypes.0002_remove_content_type_name",
    "pghistory.0004_auto_20220906_1625",
    "pghistory.0007_auto_20250421_0444",
}


def pending_migrations() -> list[Migration]:
    executor = MigrationExecutor(connection)
    return [migration for migration, _backwards in executor.migration_plan(executor.loader.graph.leaf_nodes())]


def create() -> None:
    """Replaying every migration takes ten times as long as creating the tables that they end with.

    So those that only shape tables are folded together, as far as the first that runs SQL or Python. `migrate` then
    applies that one, and all that depend on it, exactly as it does for a database that is being upgraded.
    """
    executor = MigrationExecutor(connection)
    state = ProjectState(real_apps=executor.loader.unmigrated_apps)
    folded: set[tuple[str, str]] = set()
    for migration in pending_migrations():
        node = (migration.app_label, migration.name)
        parents = {parent.key for parent in executor.loader.graph.node_map[node].parents}
        if parents <= folded and _only_shapes_tables(migration):
            migration.mutate_state(state, preserve=False)
            executor.recorder.record_applied(*node)
            folded.add(node)
    with connection.schema_editor() as editor:
        for model in state.apps.get_models():
            if model._meta.can_migrate(connection):
                editor.create_model(_as_first_released(model))


def _as_first_released(model: type[Model]) -> type[Model]:
    """Django's migrations give the join table of groups a wider key than its model does, which older homes follow."""
    return Group if model._meta.label == Group._meta.label else model


def _only_shapes_tables(migration: Migration) -> bool:
    """A step marked `elidable`, as for Django's own squashing, is one that only corrects existing rows."""
    return str(migration) in _NEEDLESS_WHEN_EMPTY or all(
        isinstance(operation, ModelOperation | FieldOperation | IndexOperation) or operation.elidable
        for operation in migration.operations
    )


def migrate(starting: Callable[[Migration], None] = lambda migration: None) -> None:
    """Apply what is pending, and leave this release's triggers, content types and constraints in place."""

    def report(action: str, migration: Migration | None = None, fake: bool | None = False) -> None:
        if action == "apply_start" and migration:
            starting(migration)

    emit_pre_migrate_signal(0, False, connection.alias)
    if pending_migrations():
        executor = MigrationExecutor(connection, report)
        # PostgreSQL will not alter a table that has checks waiting for the commit, and there is only one commit.
        _set_constraints("IMMEDIATE")
        apps.get_model("pghistory", "Context").install_pgh_attach_context_func()
        with triggers.standing_in():
            executor.migrate(executor.loader.graph.leaf_nodes())
        _set_constraints("DEFERRED")
    with connection.schema_editor() as editor:
        for label, constraint in absent_constraints():
            editor.add_constraint(apps.get_model(label), constraint)
    emit_post_migrate_signal(0, False, connection.alias)


def _set_constraints(timing: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(f"SET CONSTRAINTS ALL {timing}")


def absent_constraints() -> list[tuple[str, UniqueConstraint]]:
    """Those that a database lacks because it began on PostgreSQL 14, each with the label of its model."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT relname FROM pg_class JOIN pg_index ON indexrelid = oid WHERE indnullsnotdistinct")
        present = {name for (name,) in cursor.fetchall()}
    return [
        (model._meta.label, constraint)
        for model in apps.get_models()
        for constraint in model._meta.constraints
        if isinstance(constraint, UniqueConstraint)
        and constraint.nulls_distinct is False
        and constraint.name not in present
    ]
