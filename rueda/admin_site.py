from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "exchange.core.admin_site.Site"
