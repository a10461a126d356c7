"""What the monitor looks for (CU 2.2.3.3). It sees one firm at a time, so no alert can tell of another's clients."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from dateutil.relativedelta import relativedelta
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from brokers.aml.alerts import Bar, Finding, against
from brokers.aml.models import Pattern, SectorAverage, Thresholds
from brokers.aml.volumes import VALUE, Volumes, months_ending, traded
from brokers.cash import dated as cash_rules
from brokers.cash.models import CashTransaction
from brokers.clients.models import Client, Party
from brokers.clients.standing import Standing
from brokers.orders.models import Order
from exchange.core.calendar import last_quarter
from exchange.core.money import ZERO, pesos
from exchange.core.workings import Formula
from exchange.rulebook.book import Rulebook

OVER_SECTOR = Formula(
    "aml-sector",
    _("In {period} it traded {value:money}: over {times:number} times its sector's average of {average:money}."),
    "CU 2.2.5",
)
OVER_FINANCES = Formula(
    "aml-finances",
    _("In {period} it bought or sold {value:money}: over {times:number} times its means of {means:money}."),
    "CU 2.2.2",
)
OVER_HISTORY = Formula(
    "aml-history",
    _("In {period} it traded {value:money}: over {times:number} times its busiest recent month, {peak:money}."),
    "CU 2.2.2",
)
SPLIT = Formula(
    "aml-split",
    _("Cash transactions {numbers} add up to {value:money} within {days} days, and each is below {threshold:money}."),
    "CU 2.2.3.4",
)
BOTH_SIDES = Formula(
    "aml-both-sides",
    _("In trade {trade}, {document} stands behind both this client and {other}, on the other side."),
    "CU 2.2.3.3",
)
_THIRD_PARTY = "CU 2.2.4.4"
ORDER_FOR_ANOTHER = Formula(
    "aml-order", _("Order {number}, given by {orderer}, is for the benefit of {beneficiary}."), _THIRD_PARTY
)
CASH_FOR_ANOTHER = Formula(
    "aml-cash", _("Cash transaction {number}, made by {orderer}, is for the benefit of {beneficiary}."), _THIRD_PARTY
)
OVERDUE = Formula("aml-overdue", _("Its form, of {dated:day}, was due for its update on {due:day}."), "CU 2.2.4")
INCOMPLETE = Formula("aml-incomplete", _("It traded while its file was incomplete."), "CU 2.2.4")


class _Allocation(NamedTuple):
    """A client's part of one side of a trade."""

    client: Client
    value: Decimal


class Monitor:
    """Looks at this month and the last, so that a day missed or a late complementation is still seen."""

    def __init__(self, member_id: int, day: date) -> None:
        self.member_id = member_id
        self.day = day
        self.limits = Thresholds.of(member_id)
        self.since = day + relativedelta(months=-1, day=1)
        self.watched = (self.since, day.replace(day=1))
        first = self.since - relativedelta(months=max(2, self.limits.history_months))
        self.volumes = Volumes(traded(first, day).filter(side__member=member_id))
        active = [pk for pk, months in self.volumes.months.items() if max(months) >= self.since]
        self.active = list(Client.objects.filter(pk__in=active).order_by("id"))
        published = SectorAverage.objects.filter(per_client__isnull=False, quarter__gte=str(day.year - 1))
        self.averages = {(average.quarter, average.sector): average.per_client for average in published}

    def findings(self) -> Iterator[Finding]:
        for client in self.active:
            for month in self.watched:
                yield from self.sector(client, month)
                yield from self.finances(client, month)
                yield from self.history(client, month)
        yield from self.split_cash()
        yield from self.both_sides()
        yield from self.third_parties()
        yield from self.forms()

    def _exceeds(self, value: Decimal, limit: Decimal) -> bool:
        return value > limit and value >= self.limits.least_volume

    def sector(self, client: Client, month: date) -> Iterator[Finding]:
        """The client's quarter so far, against its sector's average in the quarter before."""
        previous_quarter, _end = last_quarter(month)
        average = self.averages.get((previous_quarter, client.sector))
        if not average:
            return
        months_into_quarter = (month.month - 1) % 3 + 1
        value = self.volumes.total(client.pk, *months_ending(month, months_into_quarter))
        limit = pesos(average, self.limits.sector_times)
        if self._exceeds(value, limit):
            quarter, _end = last_quarter(month + relativedelta(months=3))
            working = OVER_SECTOR(period=quarter, value=value, times=self.limits.sector_times, average=average)
            bars = [Bar(f"x̄ {previous_quarter}", average, ZERO), against(quarter, value, limit)]
            yield Finding(client, Pattern.SECTOR, quarter, working, bars)

    def finances(self, client: Client, month: date) -> Iterator[Finding]:
        """Purchases and sales are not added, since selling what was bought takes no new money."""
        if client.equity is None or client.monthly_income is None:
            return
        means = max(client.equity, ZERO) + 12 * client.monthly_income
        value = max(self.volumes.sides(client.pk, month))
        limit = pesos(means, self.limits.finances_times)
        if self._exceeds(value, limit):
            period = f"{month:%Y-%m}"
            working = OVER_FINANCES(period=period, value=value, times=self.limits.finances_times, means=means)
            yield Finding(client, Pattern.FINANCES, period, working, [against(period, value, limit)])

    def history(self, client: Client, month: date) -> Iterator[Finding]:
        """The month, against the busiest of those before it."""
        months = months_ending(month, self.limits.history_months + 1)
        totals = {shown: self.volumes.total(client.pk, shown) for shown in months}
        past = [total for earlier, total in totals.items() if total and earlier < month]
        if len(past) < 2:  # one month is no habit
            return
        value = totals[month]
        limit = pesos(max(past), self.limits.history_times)
        if self._exceeds(value, limit):
            period = f"{month:%Y-%m}"
            working = OVER_HISTORY(period=period, value=value, times=self.limits.history_times, peak=max(past))
            bars = [against(f"{shown:%Y-%m}", total, limit) for shown, total in totals.items()]
            yield Finding(client, Pattern.HISTORY, period, working, bars)

    def _cash(self, since: date) -> QuerySet[CashTransaction]:
        valid = CashTransaction.objects.filter(member=self.member_id, void_because="")
        return valid.filter(at__date__range=(since, self.day)).select_related("client").order_by("at", "id")

    def split_cash(self) -> Iterator[Finding]:
        """Structuring: small amounts that add up within days, for one client or by one person across several."""
        threshold = Rulebook().value(cash_rules.SINGLE, self.day)
        span = timedelta(days=self.limits.split_days)
        runs: dict[str, list[CashTransaction]] = defaultdict(list)
        for latest in self._cash(self.since - span).filter(amount__lt=threshold).exclude(control="exempt"):
            day = timezone.localdate(latest.at)
            for person in {latest.client.document, latest.orderer_document}:
                run = [earlier for earlier in runs[person] if latest.at - earlier.at <= span]
                run.append(latest)
                runs[person] = run
                value = sum(cash.amount for cash in run)
                if len(run) >= self.limits.split_count and value >= threshold and day >= self.since:
                    numbers = ", ".join(str(cash.number) for cash in run)
                    working = SPLIT(numbers=numbers, value=value, days=span.days, threshold=threshold)
                    bars = [Bar(f"#{cash.number}", ZERO, cash.amount) for cash in run]
                    for cash in run:
                        yield Finding(cash.client, Pattern.SPLIT_CASH, f"{day:%Y-%m}", working, bars)

    def both_sides(self) -> Iterator[Finding]:
        """Wash trades: the firm crossed a trade, and one person is behind a buyer and a seller."""
        crosses = traded(self.since, self.day).filter(side__member=self.member_id, side__other__member=self.member_id)
        clients = {client.pk: client for client in self.active}
        people = _people_behind(clients)
        by_trade: dict[int, dict[str, list[_Allocation]]] = defaultdict(lambda: {"buy": [], "sell": []})
        rows = crosses.values_list("side__trade__number", "side__direction", "client", VALUE)
        for trade, direction, client_id, value in rows:
            if client_id in clients:  # one that first traded after the monitor began is seen next time
                by_trade[trade][direction].append(_Allocation(clients[client_id], value))
        for trade, sides in by_trade.items():
            yield from _also_opposite(trade, sides["buy"], sides["sell"], people)
            yield from _also_opposite(trade, sides["sell"], sides["buy"], people)

    def third_parties(self) -> Iterator[Finding]:
        """An order or cash whose beneficiary is neither the client nor the person who gave it."""
        orders = Order.objects.filter(member=self.member_id, received_at__date__range=(self.since, self.day))
        yield from _for_another(ORDER_FOR_ANOTHER, orders)
        yield from _for_another(CASH_FOR_ANOTHER, self._cash(self.since))

    def forms(self) -> Iterator[Finding]:
        """Know your customer: a form that is overdue, or trading on an incomplete one."""
        standing = Standing()
        for client in Client.objects.filter(member=self.member_id, form_date__lte=self.day - standing.life):
            due = standing.due(client)
            if due and due < self.day:
                yield Finding(client, Pattern.FORM, client.form_date, OVERDUE(dated=client.form_date, due=due))
        for client in self.active:
            if not client.is_complete:
                yield Finding(client, Pattern.FORM, "", INCOMPLETE())


def _people_behind(clients: dict[int, Client]) -> dict[int, set[str]]:
    """By client, its own document and those of its beneficial owners."""
    people = {client_id: {client.document} for client_id, client in clients.items()}
    owners = Party.in_force().filter(form__client__in=clients, role__in=Party.OWNERS)
    for owner in owners.annotate(client_pk=F("form__client")):
        people[owner.client_pk].add(owner.document)
    return people


def _also_opposite(
    trade: int, side: list[_Allocation], opposite_side: list[_Allocation], people: dict[int, set[str]]
) -> Iterator[Finding]:
    """A finding for each client of `side` who shares a person with a client of the opposite one."""
    opposite = {document: other for other in opposite_side for document in people[other.client.pk]}
    for own in side:
        shared = people[own.client.pk].intersection(opposite)
        if not shared:
            continue
        document = min(shared)
        other = opposite[document]
        working = BOTH_SIDES(trade=trade, document=document, other=other.client.name)
        bars = [Bar(own.client.name[:30], ZERO, own.value), Bar(other.client.name[:30], other.value, ZERO)]
        yield Finding(own.client, Pattern.BOTH_SIDES, trade, working, bars)


def _for_another(formula: Formula, dealings: QuerySet[Order] | QuerySet[CashTransaction]) -> Iterator[Finding]:
    for dealing in dealings.exclude(beneficiary_number=F("client__document_number")).select_related("client"):
        if dealing.beneficiary_document != dealing.orderer_document:
            beneficiary = f"{dealing.beneficiary} ({dealing.beneficiary_document})"
            working = formula(number=dealing.number, orderer=dealing.orderer, beneficiary=beneficiary)
            yield Finding(dealing.client, Pattern.THIRD_PARTY, f"{formula.name}:{dealing.number}", working)
