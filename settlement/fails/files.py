from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA
from exchange.core.files import Query, Report, listing
from exchange.rulebook.book import Rulebook
from settlement.delivery.models import Delivery, State
from settlement.fails.models import Fail


def _settlements(query: Query) -> Iterator[tuple[Any, ...]]:
    """A trade that failed and was extended is listed on both of its days."""
    calendar = Rulebook().calendar
    since = calendar.rolled_into(query.start)[0] if calendar.is_open(query.start) else query.start
    due = (
        Delivery.visible_to(query.by)
        .filter(due__range=(since, query.end))
        .exclude(state__in=(State.FAILED, State.TERMINATED))
    )
    terms = ("trade__number", "buyer__code", "seller__code", "trade__security__mnemonic", "trade__gross", "depository")
    rows = query.narrow(due, member=Delivery.firm_paths).values_list("trade__reference", "state", "due", *terms)
    for reference, state, day, *rest in rows.iterator(5000):
        if (day := calendar.following(day)) <= query.end:
            yield reference, state if state in (State.SETTLED, State.ANNULLED) else "pending", state, day, *rest
    fails = query.narrow(Fail.visible_to(query.by), day="day", member=Fail.firm_paths)
    for reference, *rest in fails.values_list(
        "delivery__trade__reference", "outcome", "day", *(f"delivery__{each}" for each in terms)
    ):
        yield reference, "failed", *rest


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
