from django.apps import AppConfig


class FailsConfig(AppConfig):
    name = "settlement.fails"
