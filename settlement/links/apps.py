from django.apps import AppConfig


class LinksConfig(AppConfig):
    name = "settlement.links"
