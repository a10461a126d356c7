from django.apps import AppConfig


class ComplementationConfig(AppConfig):
    name = "brokers.complementation"

    def ready(self) -> None:
        from brokers.complementation.sides import open_sides
        from exchange.trades.signals import trades_registered

        trades_registered.connect(open_sides)
