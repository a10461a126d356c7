from django.apps import AppConfig


class OrdersConfig(AppConfig):
    name = "brokers.orders"
