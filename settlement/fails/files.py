from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA
from exchange.core.files import Query, Report, listing
from exchange.rulebook.book import Rulebook
from settlement.delivery.models import Delivery, State
from settlement.fails.models import Fail

_TERMS = ("trade__number", "buyer__code", "seller__code", "trade__security__mnemonic", "trade__gross", "depository")


def _settlements(query: Query) -> Iterator[tuple[object, ...]]:
    """A trade that failed and was extended is listed on both of its days."""
    yield from _delivery_rows(query)
    yield from _fail_rows(query)


def _delivery_rows(query: Query) -> Iterator[tuple[object, ...]]:
    calendar = Rulebook().calendar
    since = query.start
    if calendar.is_open(query.start):
        since, _until = calendar.rolled_into(query.start)
    due = Delivery.visible_to(query.by).filter(due__range=(since, query.end))
    not_failed = due.exclude(state__in=(State.FAILED, State.TERMINATED), excuse="")
    not_failed = query.narrow(not_failed, member=Delivery.firm_paths)
    rows = not_failed.values_list("trade__reference", "state", "excuse", "due", *_TERMS)
    for reference, state, excuse, due_date, *terms in rows.iterator(5000):
        day = calendar.following(due_date)
        if day <= query.end:
            status = state if state in (State.SETTLED, State.ANNULLED, State.TERMINATED) else "pending"
            yield reference, status, excuse or state, day, *terms


def _fail_rows(query: Query) -> Iterator[tuple[object, ...]]:
    fails = query.narrow(Fail.visible_to(query.by), day="day", member=Fail.firm_paths)
    term_columns = [f"delivery__{column}" for column in _TERMS]
    rows = fails.values_list("delivery__trade__reference", "outcome", "day", *term_columns)
    for reference, outcome, day, *terms in rows:
        yield reference, "failed", outcome, day, *terms


SETTLEMENTS = Report(
    "settlements",
    _("Deliveries"),
    FIRM_DATA,
    ("trade", "status", "detail", "date", "number", "buyer", "seller", "mnemonic", "gross", "depository"),
    _settlements,
)
FAILS = listing(
    "fails",
    _("Fails, for the disciplinary chamber"),
    FIRM_DATA,
    lambda query: query.narrow(Fail.visible_to(query.by), day="day", member=Fail.firm_paths),
    "date=day trade=delivery__trade__reference mnemonic=delivery__trade__security__mnemonic "
    "gross=delivery__trade__gross buyer=delivery__buyer__code buyer_cause seller=delivery__seller__code seller_cause "
    "outcome interest penalty penalty_paid",
)
