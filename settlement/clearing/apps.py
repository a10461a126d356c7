from django.apps import AppConfig


class ClearingConfig(AppConfig):
    name = "settlement.clearing"
