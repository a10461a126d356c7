from django.apps import AppConfig


class RuedaConfig(AppConfig):
    name = "rueda"

    def ready(self) -> None:
        # Every process needs the broker's settings before it queues a job.
        from rueda import celery, lifecycle  # noqa: F401

        lifecycle.connect()
