"""Closing prices, guarantees, concentration and risk capital (CU 3.13.6 to 3.13.9, RES 3.2.4.13)."""

import statistics
from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import F, Q, Sum
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.money import PERCENT, ZERO, percent_of, rounded
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula, Working
from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from exchange.members.financials import latest
from exchange.members.models import Financials
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.rulebook.shapes import step_for
from exchange.trades.models import Direction, Trade
from exchange.workflow import duties
from exchange.workflow.kinds import DutyKind
from settlement.futures import dated, services, settling
from settlement.futures.contracts import Contract, open_maturities
from settlement.futures.models import Balance, Close, Future, Position, Risk
from settlement.guarantees.dated import CALL_AT
from settlement.guarantees.positions import ALIVE
from settlement.guarantees.valuation import is_called
from settlement.ledger.journal import Transfer, balances, move, post
from settlement.ledger.models import FUTURES_BANK, Entry, Key, Pocket
from settlement.payments.bar import require_not_in_default

MEET_CALL = DutyKind(
    "futures-call",
    _("Meet a guarantee call on futures"),
    "RES 3.2.4.13",
    frozenset({Faculty.COMPLEMENT}),
    needs_document=False,
    work_url="futures-risk",
)
BASIC = Formula("futures-basic", _("{holder}, {contract}: {value:money} × {rate:percent}"), "CU 3.13.9")
VARIATION = Formula(
    "futures-variation", _("{holder}, {contract}: its loss at a closing price of {price:number}"), "RES 3.2.4.13"
)
CLIENT = Formula(
    "futures-client", _("{holder} has {share:percent} of {contract}: {times:number} times its basic"), "CU 3.13.6"
)
FIRM = Formula(
    "futures-firm",
    _("The firm has {share:percent} of {contract}: {times:number} times the basic of its excess"),
    "CU 3.13.6",
)
CAPITAL = Formula(
    "futures-capital", _("{working:money} − {deviation:money} + {primary:money} − {term:money}"), "CU 3.13.7"
)
AT_RISK = Formula("futures-at-risk", _("{contract}: {value:money} × {rate:percent}"), "CU 3.13.8")
BEYOND = Formula(
    "futures-beyond", _("Value at risk of {at_risk:money}, over a risk capital of {capital:money}"), "CU 3.13.8"
)


def account_of(member_id: int) -> Key:
    """The ledger account of a member's cash collateral for futures."""
    return Key(member_id, None, FUTURES_BANK, None, Pocket.PLEDGED)


def _closing_prices(day: date) -> dict[Contract, Decimal]:
    """The latest closing price of every running contract, stored on the way.

    A day's is the mean of its trades, weighted by contracts, unless the exchange set another.
    """
    futures = services.running().filter(trade_date__lte=day).order_by()
    by_contract_and_day = futures.values("underlying", "maturity", day=F("trade_date"))
    for traded in by_contract_and_day.annotate(mean=Sum(F("price") * F("contracts")) / Sum("contracts")):
        price = rounded(traded["mean"], 3)
        close, _is_new = Close.objects.get_or_create(
            underlying=traded["underlying"], maturity=traded["maturity"], day=traded["day"], defaults={"price": price}
        )
        Close.objects.filter(pk=close.pk, by_hand=False).exclude(price=price).update(price=price)
    oldest_first = Close.objects.filter(day__lte=day, maturity__in=futures.values("maturity")).order_by("day")
    return {Contract(close.underlying, close.maturity): close.price for close in oldest_first}


class Line(NamedTuple):
    """One step of a member's valuation."""

    figure: str  # the field of `Risk` that it adds to
    amount: Decimal
    working: Working


class Market:
    """The running positions of a day and their closing prices, from which any member's margin is worked out."""

    def __init__(self, day: date, rulebook: Rulebook) -> None:
        self.day = day
        self.rulebook = rulebook
        self.closing_prices = _closing_prices(day)
        self.basic_rates = {
            Contract(maturity.underlying, maturity.day): maturity.basic for maturity in open_maturities(day, rulebook)
        }
        self.holdings = services.by_holder(services.running_positions().filter(future__trade_date__lte=day))
        self.open_interest = Counter[Contract]()
        self.held_by_client = Counter[tuple[str, Contract]]()  # by document, so through all firms together
        for holding, positions in self.holdings.items():
            for position in positions:
                if position.direction == Direction.BUY:
                    self.open_interest[holding.contract] += position.unmatched
                if position.client:
                    self.held_by_client[position.client.document, holding.contract] += position.unmatched

    def lines(self, member_id: int) -> list[Line]:
        """The margins of a member's holders, and then the firm's own exposure to every contract."""
        by_contract: dict[Contract, list[Position]] = defaultdict(list)
        lines = []
        for holding, positions in self.holdings.items():
            if holding.member_id == member_id:
                by_contract[holding.contract] += positions
                lines += self._of_holder(holding.contract, positions)
        for contract, positions in by_contract.items():
            lines += self._of_firm(contract, positions)
        return lines

    def _of_holder(self, contract: Contract, positions: list[Position]) -> list[Line]:
        """The basic guarantee (initial margin), the variation margin, and any extra for a concentrated client."""
        client = positions[0].client
        holder = client or positions[0].member
        names = {"holder": holder.name, "contract": _name_of(positions[0].future)}
        price = self.closing_prices[contract]
        value = _unmatched_value(positions)
        rate = self._basic_rate(contract)
        basic = percent_of(value, rate)
        lines = [
            Line("basic", basic, BASIC(value=value, rate=rate, **names)),
            Line("variation", _loss_at(price, positions), VARIATION(price=price, **names)),
        ]
        share = self._share(self.held_by_client[client.document, contract], contract) if client else ZERO
        if share >= self.rulebook.value(dated.CLIENT_WARNING, self.day):
            times = step_for(self.rulebook.value(dated.CLIENT_EXTRA, self.day), share)
            lines.append(Line("extra", basic * times, CLIENT(share=rounded(share), times=times, **names)))
        return lines

    def _of_firm(self, contract: Contract, positions: list[Position]) -> list[Line]:
        """The value at risk, and any extra for a concentrated firm."""
        future = positions[0].future
        name = _name_of(future)
        contracts = _exposed_contracts(positions)
        exposure = contracts * future.worth(self.closing_prices[contract])
        volatility = self.rulebook.value(dated.VOLATILITY[contract.underlying], self.day)
        at_risk = percent_of(exposure, volatility)
        lines = [Line("at_risk", at_risk, AT_RISK(contract=name, value=exposure, rate=volatility))]
        share = self._share(contracts, contract)
        if share >= self.rulebook.value(dated.FIRM_WARNING, self.day):
            limit = int(self.open_interest[contract] * self.rulebook.value(dated.FIRM_LIMIT, self.day) * PERCENT)
            excess = max(0, contracts - limit)
            excess_value = _unmatched_value(positions) * excess / services.unmatched_in(positions)
            rate = self._basic_rate(contract)
            times = self.rulebook.value(dated.FIRM_EXTRA, self.day)
            extra = percent_of(excess_value, rate) * times
            lines.append(Line("extra", extra, FIRM(share=rounded(share), contract=name, times=times)))
        return lines

    def _share(self, contracts: int, contract: Contract) -> Decimal:
        """Of the open interest, in percent."""
        return Decimal(100) * contracts / self.open_interest[contract] if contracts else ZERO

    def _basic_rate(self, contract: Contract) -> Decimal:
        """A contract that has matured, and lacks its final price, keeps the rate of the nearest maturity."""
        if contract in self.basic_rates:
            return self.basic_rates[contract]
        if contract.underlying == "TRM":
            return step_for(self.rulebook.value(dated.WEEKLY_BASIC, self.day), Decimal(1))
        return self.rulebook.value(dated.DTF_BASIC, self.day)


def _name_of(future: Future) -> str:
    return f"{future.underlying} {future.code}"


def _unmatched_value(positions: list[Position]) -> Decimal:
    """What is not offset, at the prices at which it was traded."""
    return sum((position.unmatched * position.future.worth(position.future.price) for position in positions), ZERO)


def _loss_at(price: Decimal, positions: list[Position]) -> Decimal:
    """Offset contracts count by their net result. Among the rest, no gain makes up for a loss."""
    locked_in = sum((position.offset * position.gain(price) for position in positions), ZERO)
    open_losses = sum(max(ZERO, -position.unmatched * position.gain(price)) for position in positions)
    return max(ZERO, -locked_in) + open_losses


def _exposed_contracts(positions: list[Position]) -> int:
    """A firm's contracts that are not offset. A cross counts once, by its larger side (CU 3.13.8)."""
    crossed = [position for position in positions if position.future.buyer_id == position.future.seller_id]
    bought = sum(position.unmatched for position in crossed if position.direction == Direction.BUY)
    sold = sum(position.unmatched for position in crossed if position.direction == Direction.SELL)
    return services.unmatched_in(positions) - min(bought, sold)


def risk_capital(member_id: int, day: date, book: Rulebook) -> tuple[Decimal, Working]:
    """A member's risk capital (CRA), and how it was worked out. What it has not reported counts for nothing.

    It is its latest working capital, less the standard deviation of its last three, plus its primary capital, less the
    risk of its open term trades.
    """
    reports = Financials.objects.filter(member=member_id, month__lte=day).exclude(current_assets=None)[:3]
    newest_first = [(report.current_assets or ZERO) - (report.current_liabilities or ZERO) for report in reports]
    working_capital = newest_first[0] if newest_first else ZERO
    deviation = rounded(statistics.stdev(newest_first)) if len(newest_first) > 1 else ZERO
    term_risk = _risk_of_term_trades(member_id, day, book)
    primary = latest(member_id, "primary_capital", day) or ZERO
    capital = working_capital - deviation + primary - term_risk
    return capital, CAPITAL(working=working_capital, deviation=deviation, primary=primary, term=term_risk)


def _risk_of_term_trades(member_id: int, day: date, rulebook: Rulebook) -> Decimal:
    open_trades = Trade.objects.filter(
        Q(buyer=member_id) | Q(seller=member_id), kind=Trade.Kind.TERM, delivery__state__in=ALIVE
    )
    total = ZERO
    for unit, gross in open_trades.order_by().values_list("security__unit").annotate(Sum("gross")):
        underlying = "TRM" if unit == "USD" else "DTF"
        total += percent_of(gross, rulebook.value(dated.VOLATILITY[underlying], day))
    return total


def _value_member(member_id: int, market: Market) -> Risk:
    """Store a member's margin and any call, unless nothing has changed since its last valuation of the day.

    One TRM contract bought at 4,000 is worth 20,000,000, so at 7% its basic guarantee is 1,400,000. With just that
    posted, a close of 3,860 is a loss of 700,000. That leaves half the basic, so the firm is called for 700,000.
    """
    day = market.day
    lines = market.lines(member_id)
    at_risk = _total(lines, "at_risk")
    capital, capital_working = risk_capital(member_id, day, market.rulebook)
    lines.append(Line("capital", capital, capital_working))
    beyond_capital = at_risk - max(capital, ZERO)
    if beyond_capital > 0:
        lines.append(Line("extra", beyond_capital, BEYOND(at_risk=at_risk, capital=capital)))
    account = account_of(member_id)
    posted = balances([account])[account]
    workings = [{**line.working, "of": line.figure, "amount": str(line.amount)} for line in lines]
    last = Risk.objects.filter(member=member_id).first()
    if last and last.day == day and last.posted == posted and last.workings == workings:
        return last

    basic = _total(lines, "basic")
    variation = _total(lines, "variation")
    extra = _total(lines, "extra")
    is_short = is_called(basic + extra, variation, posted, market.rulebook.value(CALL_AT, day))
    was_called = last is not None and last.call > 0  # a call stands until it is met in full
    call = max(ZERO, basic + variation + extra - posted) if is_short or was_called else ZERO
    risk = Risk.objects.create(
        member_id=member_id,
        day=day,
        basic=basic,
        variation=variation,
        extra=extra,
        posted=posted,
        call=call,
        capital=capital,
        at_risk=at_risk,
        workings=workings,
    )
    _renew_call(risk, market.rulebook)
    return risk


def _total(lines: list[Line], figure: str) -> Decimal:
    return sum((line.amount for line in lines if line.figure == figure), ZERO)


def _renew_call(risk: Risk, rulebook: Rulebook) -> None:
    """Close the member's earlier margin calls. If this valuation has one, it keeps their deadline."""
    earlier = duties.still_open(*Risk.objects.filter(member=risk.member_id, call__gt=0), kind=MEET_CALL)
    deadlines = [duty.due for duty in earlier if duty.due]
    due = min(deadlines, default=rulebook.open_days_after(risk.day, dated.CALL_DAYS))
    earlier.update(done_on=risk.day)
    if risk.call:
        duties.open_duties([duties.duty(MEET_CALL, risk, due=due, member_id=risk.member_id)])


def value_futures(day: date) -> None:
    """Settle what has matured, and value the rest. A missing final rate is reported once all else is saved."""
    rulebook = Rulebook()
    rulebook.require_open(day, "date")
    if day > clock.today():
        raise Refusal("future-day", gettext("{day} has not come yet.").format(day=formats.day(day)))
    with transaction.atomic():
        db.lock("futures")
        missing_rates = settling.settle_matured(day, rulebook)
        if day == clock.today():
            market = Market(day, rulebook)
            for member_id in _members_to_value(market):
                _value_member(member_id, market)
    if missing_rates:
        raise missing_rates[0]


def _members_to_value(market: Market) -> list[int]:
    """Those with positions, and those whose last valuation still shows a margin or a call."""
    member_ids = {holding.member_id for holding in market.holdings}
    for last in Risk.objects.order_by("member_id", "-id").distinct("member_id"):
        if last.basic or last.variation or last.call:
            member_ids.add(last.member_id)
    return sorted(member_ids)


@transaction.atomic
def move_guarantee(*, by: Actor, member: str, amount: Decimal, key: str) -> None:
    """Record cash collateral that staff saw arrive or, if the amount is negative, gave back.

    Only an excess goes back, and nothing while a balance is owed or the member is in default.
    """
    by.require(Faculty.OPERATIONS)
    db.lock("futures")
    member_id = Members().get(member).pk
    account = account_of(member_id)
    today = clock.today()
    check_figure(abs(amount), field="amount", places=2)
    if amount < 0:
        require_not_in_default([member_id], field="member")
    kind = Entry.Kind.PLEDGE if amount > 0 else Entry.Kind.UNPLEDGE
    post([Transfer(kind, move(account.outside, account, amount), f"futures:{key}")], day=today)
    risk = _value_member(member_id, Market(today, Rulebook()))
    owes_a_balance = Balance.objects.filter(member=member_id, net__lt=0, paid_at=None).exists()
    required = risk.basic + risk.variation + risk.extra
    if amount < 0 and (owes_a_balance or risk.posted < required):
        cause = gettext("Without it the firm would not be covered.")
        raise Refusal("no-excess", cause, article="RES 3.2.4.13", field="amount")


@job_kind("futures", _("Valuation and settlement of futures"))
def valuation(job: Job) -> None:
    value_futures(job.day)
