"""The admin's read-only records, which join several packages, and its index. Django imports this on starting."""

from typing import cast

from django.contrib import admin

from exchange.core.admin_site import Site
from rueda.admin import books, liquidations, trades  # noqa: F401
from rueda.admin.index import TASKS

cast("Site", admin.site).tasks = TASKS
