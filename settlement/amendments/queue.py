"""Finding requests in the admin's queue: its rows, its filters, its search and its export."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from typing import Any

from django.contrib import admin
from django.contrib.admin.views.main import SEARCH_VAR
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock
from exchange.core.scoping import any_of
from exchange.core.screens.filters import MOST_WORDS, matching
from exchange.members.models import Member
from exchange.members.views import member_choices
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.workflow.comparisons import Comparison
from exchange.workflow.models import Request, StoredComparison
from settlement.amendments.causes import Cause
from settlement.amendments.models import Amendment
from settlement.amendments.requests import Annulment, queued_kinds
from settlement.receipts.models import Receipt

Choices = list[tuple[str, StrOrPromise]]
_TEXTS = ("summary", "reason", "note", "security", "filed_by__name", "filed_by__code", "data__telephoned_by")
_LONGEST_CONTROL_NUMBER = 18  # digits; a longer one does not fit the column


def queued() -> QuerySet[Amendment]:
    """Every request that is decided in the queue, with the `amount`, `security` and `cause` stored for it."""
    latest = StoredComparison.latest_of(OuterRef("pk"))
    stored = {name: Subquery(latest.values(name)) for name in ("amount", "security", "cause")}
    requests = Amendment.objects.filter(kind__in=queued_kinds())
    return requests.select_related("member", "counterparty", "filed_by", "closed_by").annotate(**stored)


def cause_of(request: Request) -> str:
    """For a row of `queued`: what was corrected, or else the kind of request."""
    cause = getattr(request, "cause", "")
    return str(Cause(cause).label) if cause else request.get_kind_display()


def deadlines(requests: Iterable[Request]) -> dict[int, datetime | None]:
    """Each open request's `deadline` by its id, without the queries that each would make for itself."""
    waiting = [request for request in requests if request.state in Request.OPEN]
    trades = Trade.objects.in_bulk([request.summary for request in waiting], field_name="number")
    rulebook = Rulebook()
    by_id = {}
    for request in waiting:
        limits = [request.expires_at]
        if request.state == Request.State.CONSENT and isinstance(request.rules, Annulment):
            limits.append(request.rules.consent_deadline(trades[request.summary], rulebook))
        by_id[request.pk] = min(filter(None, limits), default=None)
    return by_id


class Waiting(admin.SimpleListFilter):
    """Shows the open requests. A search, an outcome or a date looks among all of them, unless a state is chosen."""

    title = _("state")
    parameter_name = "shown"

    @classmethod
    def chosen_in(cls, request: HttpRequest) -> str:
        widening = (SEARCH_VAR, Outcome.parameter_name, Filed.parameter_name, "filed_at__year")
        default = "all" if any(request.GET.get(name) for name in widening) else "open"
        return request.GET.get(cls.parameter_name) or default

    def value(self) -> str:
        return self.chosen_in(self.request)

    def lookups(self, request: HttpRequest, model_admin: Any) -> Choices:
        return [
            ("open", _("Waiting")),
            (Request.State.CONSENT, Request.State.CONSENT.label),
            (Request.State.DECISION, Request.State.DECISION.label),
            ("closed", _("Decided or expired")),
            ("all", _("All")),
        ]

    def choices(self, changelist: Any) -> Any:
        _unfiltered, *states = super().choices(changelist)
        return states

    def queryset(self, request: HttpRequest, queryset: QuerySet[Amendment]) -> QuerySet[Amendment]:
        shown = self.value()
        if shown == "all":
            return queryset
        if shown == "closed":
            return queryset.exclude(state__in=Request.OPEN)
        return queryset.filter(state__in=[shown] if shown in Request.OPEN else Request.OPEN)


class Outcome(admin.SimpleListFilter):
    title = _("outcome")
    parameter_name = "outcome"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Choices:
        return [(state, state.label) for state in Request.State if state not in Request.OPEN]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Amendment]) -> QuerySet[Amendment]:
        return queryset.filter(state=self.value()) if self.value() else queryset


class Kind(admin.SimpleListFilter):
    title = _("kind")
    parameter_name = "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Choices:
        return sorted(((name, kind.title) for name, kind in queued_kinds().items()), key=lambda choice: str(choice[1]))

    def queryset(self, request: HttpRequest, queryset: QuerySet[Amendment]) -> QuerySet[Amendment]:
        return queryset.filter(kind=self.value()) if self.value() else queryset


class Firm(admin.SimpleListFilter):
    title = _("member")
    parameter_name = "firm"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Choices:
        return [*member_choices()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Amendment]) -> QuerySet[Amendment]:
        return queryset.filter(_of_firms(Member.objects.filter(code=self.value()))) if self.value() else queryset


class Filed(admin.SimpleListFilter):
    """By the market's clock. Any other day, month or year is chosen above the list."""

    title = _("date")
    parameter_name = "filed"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Choices:
        return [("today", _("Today")), ("week", _("Past 7 days")), ("month", _("This month")), ("year", _("This year"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Amendment]) -> QuerySet[Amendment]:
        today = clock.today()
        first_days = {
            "today": today,
            "week": today - timedelta(days=6),
            "month": today.replace(day=1),
            "year": date(today.year, 1, 1),
        }
        first_day = first_days.get(self.value() or "")
        return queryset.filter(filed_at__date__gte=first_day) if first_day else queryset


def _of_firms(members: QuerySet[Member]) -> Q:
    """The requests that these firms asked for or were asked about, or that are about a trade of theirs."""
    ids = list(members.values_list("pk", flat=True))
    if not ids:
        return Q(pk=None)
    their_trade = Trade.objects.filter(Q(buyer__in=ids) | Q(seller__in=ids), number=OuterRef("summary"))
    bear_a_cost = any_of(("by_language__en__costs__contains", [{"firm": pk}]) for pk in ids)  # as in a future
    their_cost = StoredComparison.objects.filter(bear_a_cost, request=OuterRef("pk"))
    return Q(member__in=ids) | Q(counterparty__in=ids) | Q(Exists(their_trade)) | Q(Exists(their_cost))


def searched(requests: QuerySet[Amendment], text: str) -> QuerySet[Amendment]:
    """Those that have every word in their trade, a firm, the security, a receipt's number, the filer or the reason."""
    for word in text.split()[:MOST_WORDS]:
        wanted = any_of((f"{field}__unaccent__icontains", word) for field in _TEXTS)
        wanted |= _of_firms(matching(Member.objects.all(), ("code", "name"), word))
        wanted |= Q(summary__in=Trade.objects.filter(reference=word).values("number"))
        if word.isascii() and word.isdecimal() and len(word) <= _LONGEST_CONTROL_NUMBER:
            wanted |= Q(summary__in=Receipt.objects.filter(pk=int(word)).values("liquidation__trade__number"))
        requests = requests.filter(wanted)
    return requests


def exported(requests: QuerySet[Any]) -> tuple[list[str], Iterator[tuple[object, ...]]]:
    """The export's header and rows, in the reader's language."""
    header = [_("Number"), _("Trade"), _("Request"), _("Cause"), _("Asked by"), _("Members"), _("Security")]
    header += [_("Amount"), _("State"), _("Filed"), _("Filed by"), _("Reason")]
    header += [_("Decided"), _("Decided by"), _("Note"), _("Effect")]
    return [str(title) for title in header], _exported_rows(requests)


def _exported_rows(requests: QuerySet[Any]) -> Iterator[tuple[object, ...]]:
    latest = StoredComparison.latest_of(OuterRef("pk"))
    stored = Subquery(latest.values(f"by_language__{translation.get_language()}"))
    codes = dict(Member.objects.values_list("pk", "code"))
    for request in requests.annotate(comparison=stored).iterator(500):
        comparison = Comparison.restored(request.comparison) if request.comparison else Comparison(str(request))
        firms = {request.member_id, request.counterparty_id, *(cost.firm for cost in comparison.costs)}
        yield (
            request.pk,
            request.summary,
            request.get_kind_display(),
            cause_of(request),
            request.member or _("The exchange"),
            " ".join(sorted(codes[firm] for firm in firms if firm)),
            request.security,
            request.amount,
            request.get_state_display(),
            request.filed_at,
            request.filed_by.name,
            request.reason,
            request.closed_at,
            request.closed_by and request.closed_by.name,
            request.note,
            comparison.headline,
        )
