from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _


class RulebookConfig(AppConfig):
    name = "exchange.rulebook"
    verbose_name = _("Rulebook")

    def ready(self) -> None:
        autodiscover_modules("dated")
