"""The admin's index: its lists, grouped by what staff come to do."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from exchange.core.access import STAFF, actor_of
from exchange.core.admin_site import Page, Task
from exchange.workflow.kinds import KINDS
from exchange.workflow.models import Request
from settlement.amendments.models import Amendment


def _queue(request: HttpRequest) -> QuerySet[Amendment]:
    return admin.site.get_model_admin(Amendment).get_queryset(request).filter(state__in=Request.OPEN)


def _amendments_waiting(request: HttpRequest) -> int:
    return _queue(request).count()


def _others_waiting(request: HttpRequest) -> int:
    """Those that the exchange decides. A firm decides some of its own."""
    kinds = [name for name, kind in KINDS.items() if kind.deciders & STAFF]
    undecided = Request.visible_to(actor_of(request)).filter(state=Request.State.DECISION, kind__in=kinds)
    return undecided.exclude(pk__in=_queue(request).values("pk")).count()


TASKS = (
    Task(
        _("Decide"),
        (
            Page(
                _("Corrections, annulments and reprints"),
                "admin:amendments_amendment_changelist",
                _("What each one changes, and the record of those decided."),
                _amendments_waiting,
            ),
            Page(
                _("Other requests"),
                "requests",
                _("Rules, members, securities, deliveries and guarantees."),
                _others_waiting,
            ),
        ),
    ),
    Task(
        _("Look up"),
        (
            Page(_("Trades"), "admin:trades_trade_changelist", _("Start a correction or an annulment from here.")),
            Page(_("Sides"), "admin:complementation_side_changelist", _("Each firm's half, with its clients.")),
            Page(
                _("Liquidations"),
                "admin:liquidation_liquidation_changelist",
                _("What each client pays or receives, and why."),
            ),
            Page(_("Receipts"), "admin:receipts_receipt_changelist", _("By control number, in force or void.")),
            Page(_("Net balances"), "admin:netting_netbalance_changelist", _("Every computation of a member's day.")),
            Page(_("Ledger entries"), "admin:ledger_entry_changelist", _("Each movement of cash and securities.")),
        ),
    ),
    Task(
        _("Rules and calendar"),
        (
            Page(_("Dated rules"), "admin:rulebook_rulevalue_changelist", _("Rates, limits and tables.")),
            Page(_("Timetables"), "admin:rulebook_timetablevalue_changelist", _("Sessions, cycles and cut-offs.")),
            Page(_("Closures"), "admin:rulebook_closure_changelist", _("Closed days, besides the holidays.")),
        ),
    ),
)
