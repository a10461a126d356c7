from django.contrib import admin
from django.contrib.auth.models import Group
from django.urls import path
from django.views.i18n import set_language

from brokers.clients import views as clients
from exchange.core.access import PUBLIC, guarded
from exchange.jobs import views as jobs
from exchange.keys import views as keys
from exchange.listings import views as listings
from exchange.market import calculator_page
from exchange.market import views as market
from exchange.members import views as members
from exchange.trades import views as trades
from exchange.workflow import views as workflow
from rueda.desks import blotter, complement, files, home, pages
from settlement.liquidation import views as liquidation
from settlement.netting import views as netting
from settlement.receipts import views as receipts

APPS = (
    members,
    jobs,
    workflow,
    keys,
    listings,
    market,
    calculator_page,
    trades,
    clients,
    liquidation,
    receipts,
    netting,
)
DESKS = (home, blotter, complement, pages, files)

admin.site.unregister(Group)  # faculties take the place of Django's groups

urlpatterns = [
    *(pattern for module in (*APPS, *DESKS) for pattern in module.urlpatterns),
    path("language/", guarded(PUBLIC, set_language), name="language"),
    path("admin/", admin.site.urls),
]
