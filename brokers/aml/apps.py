from django.apps import AppConfig


class AmlConfig(AppConfig):
    name = "brokers.aml"
