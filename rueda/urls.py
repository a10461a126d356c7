"""Every address. Each module of pages declares its own `urlpatterns`, and is listed in `PAGES`."""

from django.contrib import admin
from django.contrib.auth.models import Group
from django.urls import path
from django.views.i18n import set_language
from django_otp.plugins.otp_totp.models import TOTPDevice

from brokers.aml import case_pages
from brokers.aml import views as aml
from brokers.cash import views as cash
from brokers.clients import opening_pages
from brokers.clients import views as clients
from brokers.complementation import views as complementation
from brokers.fx import views as fx
from brokers.orders import views as orders
from brokers.watchlists import views as watchlists
from exchange.controls import views as controls
from exchange.core.access import PUBLIC, guarded
from exchange.jobs import views as jobs
from exchange.keys import holder_pages, sign_in_pages, token_pages
from exchange.keys import views as keys
from exchange.listings import issuer_pages
from exchange.listings import views as listings
from exchange.market import calculator_page
from exchange.market import views as market
from exchange.membership import request_pages as member_requests
from exchange.membership import views as membership
from exchange.trades import views as trades
from exchange.trading import auction_pages, control_pages, limit_pages
from exchange.trading import views as trading
from exchange.workflow import duty_pages, request_pages
from rueda.api import urls as api
from rueda.desks import (
    amend,
    audit_pages,
    blotter,
    client,
    complement,
    control,
    files,
    grouped,
    home,
    search,
    security,
    trade,
)
from settlement.amendments import views as amendments
from settlement.billing import views as billing
from settlement.bulletin import views as bulletin
from settlement.clearing import package_pages
from settlement.clearing import views as clearing
from settlement.defaults import forecast_pages
from settlement.defaults import request_pages as default_requests
from settlement.defaults import views as defaults
from settlement.delivery import views as delivery
from settlement.dividends import views as dividends
from settlement.fails import views as fails
from settlement.fix import views as fix
from settlement.futures import views as futures
from settlement.guarantees import collateral_pages, ending_pages, letter_pages
from settlement.guarantees import views as guarantees
from settlement.iso20022 import views as iso20022
from settlement.ledger import views as ledger
from settlement.links import views as links
from settlement.liquidation import views as liquidation
from settlement.netting import views as netting
from settlement.offerings import views as offerings
from settlement.payments import views as payments
from settlement.receipts import views as receipts

# A fixed address, such as /members/apply/, comes before the pattern that would take it for a record's key.
PAGES = (
    *(jobs, request_pages, controls, duty_pages, sign_in_pages, holder_pages, keys, member_requests, membership),
    *(listings, issuer_pages, market, calculator_page, trades, trading, auction_pages, control_pages, limit_pages),
    *(clients, opening_pages, complementation, orders, cash, watchlists, case_pages, aml),
    *(liquidation, receipts, netting, ledger, delivery, fails, dividends, payments, control),
    *(amendments, amend, grouped, guarantees, collateral_pages, ending_pages, letter_pages, links),
    *(token_pages, api, fix, iso20022, clearing, package_pages),
    *(defaults, default_requests, forecast_pages),
    *(offerings, futures, fx, billing, bulletin),
    *(home, blotter, complement, trade, client, security, search, files, audit_pages),
)

# Faculties take the place of Django's groups, and a second factor's secret is for nobody to read.
admin.site.unregister([Group, TOTPDevice])

urlpatterns = [
    *(pattern for module in PAGES for pattern in module.urlpatterns),
    path("language/", guarded(PUBLIC, set_language), name="language"),
    path("admin/", admin.site.urls),
]
