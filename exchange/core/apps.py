from django.apps import AppConfig
from django.db import connections
from django.db.models.signals import pre_migrate


def _add_extensions(using: str, **_signal: object) -> None:
    with connections[using].cursor() as cursor:
        cursor.execute("CREATE EXTENSION IF NOT EXISTS unaccent")


class CoreConfig(AppConfig):
    name = "exchange.core"

    def ready(self) -> None:
        from exchange.core.guards import guard_the_rest

        pre_migrate.connect(_add_extensions, sender=self)
        guard_the_rest()
