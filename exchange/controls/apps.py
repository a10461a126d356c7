from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class ControlsConfig(AppConfig):
    name = "exchange.controls"

    def ready(self) -> None:
        autodiscover_modules("controls")
