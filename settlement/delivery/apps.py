from django.apps import AppConfig


class DeliveryConfig(AppConfig):
    name = "settlement.delivery"

    def ready(self) -> None:
        from brokers.complementation.signals import purchases_released, sides_complemented
        from exchange.trades.signals import trades_registered
        from settlement.delivery import services

        trades_registered.connect(services.open_deliveries)
        sides_complemented.connect(services.require_undelivered)
        purchases_released.connect(services.mark_released)
