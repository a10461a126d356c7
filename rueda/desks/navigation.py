"""What surrounds every page. Each user sees the entries whose URLs admit them."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.access import actor_of, may_open
from exchange.members.models import Operator
from rueda.simulator import people

MENU = (
    (
        _("The day"),
        (
            (_("Home"), "home"),
            (_("Blotter"), "blotter"),
            (_("Order book"), "orders"),
            (_("Trades"), "trades"),
            (_("Linked trades"), "links"),
            (_("Printed receipts"), "printouts"),
            (_("Requests"), "requests"),
            (_("Corrections"), "control-log"),
            (_("Work queue"), "queue"),
        ),
    ),
    (
        _("Trading"),
        (
            (_("Trading screen"), "trading"),
            (_("Trading limits"), "trading-limits"),
            (_("Public offers"), "offerings"),
            (_("Futures"), "futures"),
            (_("Currencies"), "deals"),
        ),
    ),
    (
        _("Settlement"),
        (
            (_("Control room"), "control"),
            (_("Deliveries"), "deliveries"),
            (_("Clearing house"), "instructions"),
            (_("Packages"), "packages"),
            (_("Net balance"), "net-balances"),
            (_("Holdings"), "holdings"),
            (_("Guarantees"), "guarantees"),
            (_("Fails"), "fails"),
        ),
    ),
    (
        _("Clients"),
        (
            (_("Clients"), "clients"),
            (_("Opening forms"), "openings"),
            (_("Cash"), "cash-list"),
            (_("Cases"), "cases"),
            (_("Watch lists"), "watchlists"),
            (_("Sector averages"), "sector-averages"),
        ),
    ),
    (
        _("Registers"),
        (
            (_("Members"), "members"),
            (_("My firm"), "own-firm"),
            (_("Operators"), "operators"),
            (_("Issuers"), "issuers"),
            (_("Securities"), "securities"),
            (_("Billing"), "bills"),
        ),
    ),
    (
        _("Market"),
        (
            (_("Daily bulletin"), "bulletin"),
            (_("Rates"), "rates"),
            (_("Prices"), "prices"),
            (_("Yield index"), "yield-index"),
            (_("Open maturities"), "maturities"),
            (_("Dividends"), "dividends"),
            (_("Annulments"), "annulments"),
            (_("Published fails"), "fails-published"),
            (_("Bond calculator"), "calculator"),
        ),
    ),
    (
        _("Tools"),
        (
            (_("Clients' taxes"), "taxes"),
            (_("Files and reports"), "files"),
            (_("FIX capture"), "fix-reports"),
            (_("Depository messages"), "messages"),
            (_("Reconciliation"), "breaks"),
            (_("API tokens"), "tokens"),
            (_("Jobs"), "jobs"),
            (_("Audit log"), "audit"),
            (_("Rules and calendar"), "admin:index"),
        ),
    ),
)


def frame(request: HttpRequest) -> dict[str, Any]:
    """Values that cost something are callables, which a template calls only if it shows them."""
    actor = actor_of(request)

    def menu() -> list[tuple[Any, list[dict[str, Any]]]]:
        groups = [(title, [_entry(request, *item) for item in items]) for title, items in MENU]
        offered = [(title, [item for item in items if may_open(actor, item["url"])]) for title, items in groups]
        return [(title, items) for title, items in offered if items]

    return {
        "menu": menu,
        "market_now": clock.now,
        "sandbox": settings.SANDBOX,
        "exchange": settings.EXCHANGE_NAME,
        "may_move_clock": lambda: settings.SANDBOX and may_open(actor, reverse("clock")),
        "demo": _demo,
    }


def _entry(request: HttpRequest, label: Any, name: str) -> dict[str, Any]:
    url = reverse(name)
    return {"label": label, "url": url, "current": request.path == url or (url != "/" and request.path.startswith(url))}


def _demo() -> dict[str, Any] | None:
    if settings.IS_DEMO and Operator.objects.filter(code=people.SIGN_INS[0][0]).exists():
        return {"sign_ins": people.SIGN_INS, "password": people.PASSWORD}
    return None
