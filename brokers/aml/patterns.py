"""What the monitor looks for (CU 2.2.3.3). It sees one firm at a time, so no alert can tell of another's clients."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import permutations
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from brokers.aml.alerts import Bar, Finding, against
from brokers.aml.models import Pattern, SectorAverage, Thresholds
from brokers.aml.volumes import VALUE, Volumes, traded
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
        self.averages = {(each.quarter, each.sector): each.per_client for each in published}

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

    def _months(self, client: Client, last: date, count: int, limit: Decimal | None = None) -> list[Bar]:
        months = (last - relativedelta(months=back) for back in reversed(range(count)))
        totals = ((f"{month:%Y-%m}", self.volumes.total(client.pk, month)) for month in months)
        return [against(label, value, value if limit is None else limit) for label, value in totals]

    def sector(self, client: Client, month: date) -> Iterator[Finding]:
        before, _end = last_quarter(month)
        if not (average := self.averages.get((before, client.sector))):
            return
        months = [month - relativedelta(months=back) for back in range((month.month - 1) % 3 + 1)]
        value = self.volumes.total(client.pk, *months)
        limit = pesos(average, self.limits.sector_times)
        if self._exceeds(value, limit):
            quarter, _end = last_quarter(month + relativedelta(months=3))
            working = OVER_SECTOR(period=quarter, value=value, times=self.limits.sector_times, average=average)
            bars = [(f"x̄ {before}", average, ZERO), against(quarter, value, limit)]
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
        count = self.limits.history_months
        past = [
            value
            for back in range(1, count + 1)
            if (value := self.volumes.total(client.pk, month - relativedelta(months=back)))
        ]
        if len(past) < 2:  # one month is no habit
            return
        value = self.volumes.total(client.pk, month)
        limit = pesos(max(past), self.limits.history_times)
        if self._exceeds(value, limit):
            period = f"{month:%Y-%m}"
            working = OVER_HISTORY(period=period, value=value, times=self.limits.history_times, peak=max(past))
            yield Finding(client, Pattern.HISTORY, period, working, self._months(client, month, count + 1, limit))

    def _cash(self, since: date) -> Any:
        standing = CashTransaction.objects.filter(member=self.member_id, void_because="")
        return standing.filter(at__date__range=(since, self.day)).select_related("client").order_by("at", "id")

    def split_cash(self) -> Iterator[Finding]:
        """For one client, or by one person across several clients."""
        threshold = Rulebook().value(cash_rules.SINGLE, self.day)
        span = timedelta(days=self.limits.split_days)
        runs: dict[str, list[CashTransaction]] = defaultdict(list)
        for cash in self._cash(self.since - span).filter(amount__lt=threshold).exclude(control="exempt"):
            for person in {cash.client.document, cash.orderer_document}:
                run = runs[person] = [*(each for each in runs[person] if cash.at - each.at <= span), cash]
                value = sum(each.amount for each in run)
                day = timezone.localdate(cash.at)
                if len(run) >= self.limits.split_count and value >= threshold and day >= self.since:
                    numbers = ", ".join(str(each.number) for each in run)
                    working = SPLIT(numbers=numbers, value=value, days=span.days, threshold=threshold)
                    bars = [(f"#{each.number}", ZERO, each.amount) for each in run]
                    for each in run:
                        yield Finding(each.client, Pattern.SPLIT_CASH, f"{day:%Y-%m}", working, bars)

    def both_sides(self) -> Iterator[Finding]:
        crosses = traded(self.since, self.day).filter(side__member=self.member_id, side__other__member=self.member_id)
        clients = {client.pk: client for client in self.active}
        by_trade = defaultdict(list)
        behind = {pk: {client.document} for pk, client in clients.items()}
        for party in (
            Party.in_force().filter(form__client__in=clients, role__in=Party.OWNERS).annotate(of=F("form__client"))
        ):
            behind[party.of].add(party.document)
        for trade, *part in crosses.values_list("side__trade__number", "side__direction", "client", VALUE):
            by_trade[trade].append(part)
        for trade, parts in by_trade.items():
            sides = ([part for part in parts if part[0] == direction] for direction in ("buy", "sell"))
            for these, those in permutations(sides):
                others = {document: (pk, value) for _side, pk, value in those for document in behind[pk]}
                for _side, pk, value in these:
                    for document in sorted(behind[pk] & others.keys())[:1]:
                        other = clients[others[document][0]]
                        other_value = others[document][1]
                        working = BOTH_SIDES(trade=trade, document=document, other=other.name)
                        bars = [(clients[pk].name[:30], ZERO, value), (other.name[:30], other_value, ZERO)]
                        yield Finding(clients[pk], Pattern.BOTH_SIDES, trade, working, bars)

    def third_parties(self) -> Iterator[Finding]:
        orders = Order.objects.filter(member=self.member_id, received_at__date__range=(self.since, self.day))
        for formula, dealings in ((ORDER_FOR_ANOTHER, orders), (CASH_FOR_ANOTHER, self._cash(self.since))):
            for each in dealings.exclude(beneficiary_number=F("client__document_number")).select_related("client"):
                if each.beneficiary_document != each.orderer_document:
                    beneficiary = f"{each.beneficiary} ({each.beneficiary_document})"
                    working = formula(number=each.number, orderer=each.orderer, beneficiary=beneficiary)
                    occasion = f"{formula.name}:{each.number}"
                    yield Finding(each.client, Pattern.THIRD_PARTY, occasion, working)

    def forms(self) -> Iterator[Finding]:
        standing = Standing()
        for client in Client.objects.filter(member=self.member_id, form_date__lte=self.day - standing.life):
            if (due := standing.due(client)) and due < self.day:
                yield Finding(client, Pattern.FORM, client.form_date, OVERDUE(dated=client.form_date, due=due))
        yield from (Finding(each, Pattern.FORM, "", INCOMPLETE()) for each in self.active if not each.is_complete)
