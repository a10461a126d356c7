from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "rueda.api"

    def ready(self) -> None:
        from exchange.keys import token_requests  # noqa: F401 (it declares its kinds of request)
        from rueda.api.feed import watch_tables

        watch_tables()
