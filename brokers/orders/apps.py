from django.apps import AppConfig


class OrdersConfig(AppConfig):
    name = "brokers.orders"

    def ready(self) -> None:
        from brokers.complementation.signals import sides_complemented
        from brokers.orders.matching import link_executions

        sides_complemented.connect(link_executions)
