from django.apps import AppConfig


class LinksConfig(AppConfig):
    name = "settlement.links"

    def ready(self) -> None:
        from brokers.complementation.signals import sides_complemented
        from settlement.links.services import require_sound

        sides_complemented.connect(require_sound)
