from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "rueda.api"

    def ready(self) -> None:
        from rueda.api.feed import watch_tables

        watch_tables()
