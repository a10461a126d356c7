"""What surrounds every page, and the menu: each role's own work, grouped by task."""

from functools import cache
from typing import NamedTuple, cast

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock
from exchange.core.access import EVERYONE, STAFF, Faculty, actor_of, may_open
from exchange.core.admin_site import Site
from exchange.members.models import Operator
from rueda.simulator import people

READERS = {Faculty.CONSULT, Faculty.SUPERVISE}  # whose work is to look at everything
CLERKS = {Faculty.COMPLEMENT, *READERS}
OPERATIONS = {Faculty.OPERATIONS, *READERS}
SETTLERS = CLERKS | STAFF
OFFICERS = CLERKS | {Faculty.COMPLIANCE}
DEALERS = {Faculty.TRADE, Faculty.REGISTER, *STAFF, *READERS}


class Entry(NamedTuple):
    label: StrOrPromise
    name: str  # the URL's
    work_of: set[Faculty] | frozenset[Faculty] = EVERYONE  # who is shown it, among those whom its URL admits


class Group(NamedTuple):
    title: StrOrPromise
    daily_for: set[Faculty] | frozenset[Faculty]  # for the others it is folded
    entries: tuple[Entry, ...]


MENU = (
    Group(
        _("The day"),
        EVERYONE,
        (
            Entry(_("Home"), "home"),
            Entry(_("Blotter"), "blotter"),
            Entry(_("Order book"), "orders", OFFICERS | {Faculty.TRADE}),
            Entry(_("Trades"), "trades"),
            Entry(_("Printed receipts"), "printouts", CLERKS),
            Entry(_("Requests"), "requests"),
            Entry(_("Corrections"), "control-log"),
            Entry(_("Work queue"), "queue"),
        ),
    ),
    Group(
        _("Administration"),
        set(),
        (
            Entry(_("Overview"), "admin:index"),
            Entry(_("Decide"), "admin:amendments_amendment_changelist"),
            Entry(_("Look up"), "admin:trades_trade_changelist"),
            Entry(_("Rules and calendar"), "admin:rulebook_rulevalue_changelist"),
        ),
    ),
    Group(
        _("Trading"),
        {Faculty.TRADE, Faculty.LIMITS, Faculty.MARKET_DATA},
        (
            Entry(_("Trading screen"), "trading", DEALERS | {Faculty.MARKET_DATA}),
            Entry(_("Trading limits"), "trading-limits"),
            Entry(_("Public offers"), "offerings", DEALERS | {Faculty.MARKET_DATA}),
            Entry(_("Futures"), "futures", DEALERS | CLERKS),
            Entry(_("Currencies"), "deals", DEALERS | {Faculty.ADMINISTER, Faculty.MARKET_DATA}),
            Entry(_("Linked trades"), "links", SETTLERS),
        ),
    ),
    Group(
        _("Settlement"),
        {Faculty.COMPLEMENT, Faculty.CUSTODY, Faculty.OPERATIONS, Faculty.SUPERVISE},
        (
            Entry(_("Control room"), "control", SETTLERS),
            Entry(_("Deliveries"), "deliveries", SETTLERS),
            Entry(_("Clearing house"), "instructions", SETTLERS | {Faculty.CUSTODY, Faculty.LIMITS}),
            Entry(_("Packages"), "packages", SETTLERS | {Faculty.CUSTODY}),
            Entry(_("Net balance"), "net-balances", SETTLERS),
            Entry(_("Holdings"), "holdings", SETTLERS | {Faculty.TRADE}),
            Entry(_("Guarantees"), "guarantees", SETTLERS | {Faculty.TRADE}),
            Entry(_("Fails"), "fails", SETTLERS),
            Entry(_("Defaults"), "defaults", SETTLERS),
        ),
    ),
    Group(
        _("Clients"),
        {Faculty.COMPLIANCE},
        (
            Entry(_("Clients"), "clients"),
            Entry(_("Opening forms"), "openings", OFFICERS),
            Entry(_("Cash"), "cash-list", OFFICERS),
            Entry(_("Cases"), "cases"),
            Entry(_("Watch lists"), "watchlists"),
            Entry(_("Sector averages"), "sector-averages", OPERATIONS | {Faculty.COMPLIANCE}),
            Entry(_("Clients' taxes"), "taxes", CLERKS),
        ),
    ),
    Group(
        _("Registers"),
        {Faculty.ADMINISTER, Faculty.LEGAL},
        (
            Entry(_("Members"), "members"),
            Entry(_("My firm"), "own-firm"),
            Entry(_("Commission limit"), "commission-limit"),
            Entry(_("Operators"), "operators"),
            Entry(_("Issuers"), "issuers"),
            Entry(_("Securities"), "securities"),
            Entry(_("Billing"), "bills", SETTLERS | {Faculty.ADMINISTER}),
        ),
    ),
    Group(
        _("Market"),
        {Faculty.MARKET_DATA},
        (
            Entry(_("Daily bulletin"), "bulletin"),
            Entry(_("Rates"), "rates"),
            Entry(_("Prices"), "prices"),
            Entry(_("Yield index"), "yield-index"),
            Entry(_("Open maturities"), "maturities"),
            Entry(_("Dividends"), "dividends"),
            Entry(_("Annulments"), "annulments"),
            Entry(_("Published fails"), "fails-published"),
            Entry(_("Bond calculator"), "calculator"),
        ),
    ),
    Group(
        _("Tools"),
        set(),
        (
            Entry(_("Files and reports"), "files"),
            Entry(_("FIX capture"), "fix-reports"),
            Entry(_("Depository messages"), "messages"),
            Entry(_("Reconciliation"), "breaks"),
            Entry(_("API tokens"), "tokens"),
            Entry(_("Acts of API tokens"), "token-acts"),
            Entry(_("Jobs"), "jobs"),
            Entry(_("Audit log"), "audit"),
            Entry(_("Sign-ins"), "sign-ins"),
            Entry(_("Readings of clients' data"), "disclosures"),
        ),
    ),
)


def frame(request: HttpRequest) -> dict[str, object]:
    """Values that cost something are callables, which a template calls only if it shows them."""
    actor = actor_of(request)
    return {
        "menu": lambda: _menu(request),
        "market_now": clock.now,
        "sandbox": settings.SANDBOX,
        "exchange": settings.EXCHANGE_NAME,
        "may_move_clock": lambda: settings.SANDBOX and may_open(actor, reverse("clock")),
        "demo": _demo,
    }


def _menu(request: HttpRequest) -> list[dict[str, object]]:
    """The groups that hold something for this user. Those of its daily work, and the current page's, are unfolded."""
    actor = actor_of(request)
    path = _menu_path(request.path)
    menu: list[dict[str, object]] = []
    for group in MENU:
        items = []
        for entry in group.entries:
            address = _address(entry.name)
            if actor.can(*entry.work_of) and may_open(actor, address):
                items.append({"label": entry.label, "url": address, "current": _is_under(path, address)})
        if items:
            unfolded = actor.can(*group.daily_for) or any(item["current"] for item in items)
            menu.append({"title": group.title, "items": items, "open": unfolded})
    return menu


def _menu_path(path: str) -> str:
    """The admin's lists for one task share an entry, which leads to the first of them."""
    is_in_admin = path.startswith(_address("admin:index"))
    task = cast("Site", admin.site).task_at(path) if is_in_admin else None
    return task.pages[0].url if task else path


def _is_under(path: str, address: str) -> bool:
    if address in {"/", _address("admin:index")}:
        return path == address
    return path.startswith(address)


@cache
def _address(name: str) -> str:
    return reverse(name)


def _demo() -> dict[str, object] | None:
    """The demo's sign-in buttons, once its operators exist."""
    first_code, *_details = people.SIGN_INS[0]
    if settings.IS_DEMO and Operator.objects.filter(code=first_code).exists():
        return {"sign_ins": people.SIGN_INS, "password": people.PASSWORD}
    return None
