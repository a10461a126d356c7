from django.apps import AppConfig


class Iso20022Config(AppConfig):
    name = "settlement.iso20022"
