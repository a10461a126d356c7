"""Brings a home and its database to the point where a command can use them."""

import os

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from rueda.runtime import StartError, postgres
from rueda.runtime.home import Home


def prepare_home() -> Home:
    home = Home.from_environment()
    home.prepare(sandbox=os.environ.get("RUEDA_SANDBOX") == "1")
    # The settings may have been read before the home existed.
    settings.SANDBOX, settings.SECRET_KEY = home.is_sandbox, home.secret_key
    if settings.FIXED_NOW and not settings.SANDBOX:
        raise StartError("RUEDA_NOW sets the market clock of a sandbox only. Unset it for real data.")
    return home


def start_database() -> Home:
    home = prepare_home()
    if not os.environ.get("DATABASE_URL"):
        postgres.start(home)
    return home


def open_database() -> Home:
    """Start and migrate the database, and check that it is of this home's kind."""
    from exchange.core import db
    from exchange.core.guards import absent_triggers
    from exchange.core.models import Installation
    from exchange.rulebook.book import install_defaults

    home = start_database()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise StartError(f"Cannot reach the database: {str(error).strip()}\nCheck DATABASE_URL.") from error
    with db.held_lock("migration"):  # other machines may be starting too
        executor = MigrationExecutor(connection)
        if empty := not executor.loader.applied_migrations:
            _create_schema(executor)
        if empty or executor.migration_plan(executor.loader.graph.leaf_nodes()) or absent_triggers():
            call_command("migrate", verbosity=0, skip_checks=True)
        installation, _ = Installation.objects.get_or_create(pk=1, defaults={"sandbox": settings.SANDBOX})
        if installation.sandbox != settings.SANDBOX:
            kind = "sandbox" if installation.sandbox else "real"
            raise StartError(
                f"The database holds {kind} data and {home.path} is not a {kind} home. Check DATABASE_URL."
            )
        install_defaults()
    return home


def _create_schema(executor: MigrationExecutor) -> None:
    """Straight from the models: replaying the migrations gives the same tables, and takes ten times as long."""
    executor.recorder.ensure_schema()
    with connection.schema_editor() as editor:
        for model in apps.get_models():
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        for app, name in executor.loader.graph.nodes:
            executor.recorder.record_applied(app, name)
