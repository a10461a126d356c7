from django.apps import AppConfig


class GuaranteesConfig(AppConfig):
    name = "settlement.guarantees"
