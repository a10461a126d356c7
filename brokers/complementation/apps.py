from django.apps import AppConfig


class ComplementationConfig(AppConfig):
    name = "brokers.complementation"
