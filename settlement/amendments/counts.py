"""How often each firm asks for a correction, and why."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.db.models import Count

from brokers.complementation.models import Side
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request
from settlement.amendments import dated
from settlement.amendments.queue import cause_of


@dataclass(frozen=True)
class FirmCount:
    member: Member | None  # none for the exchange's own motion
    by_cause: Counter[str]
    sides: int  # that it traded in the month
    stands_out: bool

    @property
    def total(self) -> int:
        return self.by_cause.total()

    @property
    def causes(self) -> list[tuple[str, int]]:
        return self.by_cause.most_common()

    @property
    def in_a_hundred(self) -> Decimal | None:
        """Its requests for every hundred of its sides."""
        return round(Decimal(100 * self.total) / self.sides, 1) if self.sides else None


def counts_by_firm(requests: Sequence[Request], month: date, *, compared: bool) -> list[FirmCount]:
    """The firms that asked most come first. Only if the requests are every firm's can one be `compared` to the rest."""
    by_firm: dict[Member | None, Counter[str]] = {}
    for request in requests:
        by_firm.setdefault(request.member, Counter())[cause_of(request)] += 1
    first_day = month.replace(day=1)
    traded = Side.objects.filter(trade_date__gte=first_day, trade_date__lt=first_day + relativedelta(months=1))
    sides = dict(traded.order_by().values_list("member").annotate(Count("id")))
    all_requests = sum(by_cause.total() for member, by_cause in by_firm.items() if member)
    all_sides = sum(sides.values())
    rulebook = Rulebook()
    fewest = rulebook.value(dated.OFTEN_FROM, month)
    times = rulebook.value(dated.OFTEN_TIMES, month)

    counts = []
    for member, by_cause in by_firm.items():
        own_requests = by_cause.total()
        own_sides = sides.get(member.pk, 0) if member else 0
        # Its rate against that of all the others, multiplied out so that no firm without trades divides by zero.
        above_the_rest = own_requests * (all_sides - own_sides) > times * (all_requests - own_requests) * own_sides
        stands_out = compared and member is not None and own_requests >= fewest and above_the_rest
        counts.append(FirmCount(member, by_cause, own_sides, stands_out))
    return sorted(counts, key=lambda count: (-count.total, str(count.member)))
