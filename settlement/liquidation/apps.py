from django.apps import AppConfig


class LiquidationConfig(AppConfig):
    name = "settlement.liquidation"

    def ready(self) -> None:
        from brokers.complementation.signals import sides_complemented
        from settlement.liquidation.services import liquidate_trades

        sides_complemented.connect(liquidate_trades)
