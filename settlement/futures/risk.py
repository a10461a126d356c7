"""Closing prices, guarantees, concentration and risk capital (CU 3.13.6 to 3.13.9, RES 3.2.4.13)."""

import statistics
from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal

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
from settlement.futures.contracts import open_maturities
from settlement.futures.models import Balance, Close, Position, Risk
from settlement.guarantees.dated import CALL_AT
from settlement.guarantees.positions import ALIVE
from settlement.guarantees.valuation import is_called
from settlement.ledger.journal import Transfer, balances, move, post
from settlement.ledger.models import FUTURES_BANK, Entry, Key, Pocket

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
Contract = tuple[str, date]


def account_of(member_id: int) -> Key:
    return Key(member_id, None, FUTURES_BANK, None, Pocket.PLEDGED)


def _closes(day: date) -> dict[Contract, Decimal]:
    """The day's mean by contracts, unless the exchange set another; or else the last known."""
    traded = (
        services.running().filter(trade_date__lte=day).order_by().values("underlying", "maturity", day=F("trade_date"))
    )
    for each in traded.annotate(mean=Sum(F("price") * F("contracts")) / Sum("contracts")):
        price = rounded(each["mean"], 3)
        close, _new = Close.objects.get_or_create(
            underlying=each["underlying"], maturity=each["maturity"], day=each["day"], defaults={"price": price}
        )
        Close.objects.filter(pk=close.pk, by_hand=False).exclude(price=price).update(price=price)
    known = Close.objects.filter(day__lte=day, maturity__in=traded.values("maturity")).order_by("day")
    return {(each.underlying, each.maturity): each.price for each in known}


class _Market:
    def __init__(self, day: date, book: Rulebook) -> None:
        self.day, self.book, self.closes = day, book, _closes(day)
        self.basics = {(each.underlying, each.day): each.basic for each in open_maturities(day, book)}
        self.groups = services.by_holder(services.running_positions().filter(future__trade_date__lte=day))
        self.open, self.of_client = Counter[Contract](), Counter[tuple[str, Contract]]()
        for (_member, _client, *contract), own in self.groups.items():
            for each in own:
                self.open[key := (contract[0], contract[1])] += each.unmatched * (each.direction == Direction.BUY)
                self.of_client[each.client.document if each.client else "", key] += each.unmatched

    def lines(self, member_id: int) -> list[tuple[str, Decimal, Working]]:
        """Each with the figure that it adds to."""
        by_contract, lines = defaultdict[Contract, list[Position]](list), []
        for (member, _client, underlying, maturity), own in self.groups.items():
            if member == member_id:
                by_contract[underlying, maturity] += own
                lines += self._of_holder((underlying, maturity), own)
        for contract, own in by_contract.items():
            lines += self._of_firm(contract, own)
        return lines

    def _share(self, contracts: int, contract: Contract) -> Decimal:
        """Of the open interest, in percent."""
        return Decimal(100) * contracts / self.open[contract] if contracts else ZERO

    def _basic(self, contract: Contract, own: list[Position]) -> tuple[Decimal, Decimal]:
        awaiting = self.book.value(dated.DTF_BASIC, self.day)  # one that has matured, and lacks its final price
        if contract[0] == "TRM":
            awaiting = step_for(self.book.value(dated.WEEKLY_BASIC, self.day), Decimal(1))
        rate = self.basics.get(contract, awaiting)
        return sum((each.unmatched * each.future.worth(each.future.price) for each in own), ZERO), rate

    def _of_holder(self, contract: Contract, own: list[Position]) -> list[tuple[str, Decimal, Working]]:
        price, client, (value, rate) = self.closes[contract], own[0].client, self._basic(contract, own)
        names = {
            "holder": client.name if client else own[0].member.name,
            "contract": f"{contract[0]} {own[0].future.code}",
        }
        locked_in = sum((each.offset * each.gain(price) for each in own), ZERO)
        loss = max(ZERO, -locked_in) + sum(max(ZERO, -each.unmatched * each.gain(price)) for each in own)
        lines = [
            ("basic", percent_of(value, rate), BASIC(value=value, rate=rate, **names)),
            ("variation", loss, VARIATION(price=price, **names)),
        ]
        share = self._share(self.of_client[client.document, contract], contract) if client else ZERO
        if share >= self.book.value(dated.CLIENT_WARNING, self.day):
            times = step_for(self.book.value(dated.CLIENT_EXTRA, self.day), share)
            lines.append(("extra", percent_of(value, rate) * times, CLIENT(share=rounded(share), times=times, **names)))
        return lines

    def _of_firm(self, contract: Contract, own: list[Position]) -> list[tuple[str, Decimal, Working]]:
        """A cross counts once, by its larger side (CU 3.13.8)."""
        crossed = [
            sum(e.unmatched for e in own if e.direction == side and e.future.buyer_id == e.future.seller_id)
            for side in Direction.values
        ]
        count, name = sum(each.unmatched for each in own) - min(crossed), f"{contract[0]} {own[0].future.code}"
        unit, volatility = (
            own[0].future.worth(self.closes[contract]),
            self.book.value(dated.VOLATILITY[contract[0]], self.day),
        )
        lines = [
            (
                "at_risk",
                percent_of(count * unit, volatility),
                AT_RISK(contract=name, value=count * unit, rate=volatility),
            )
        ]
        if (share := self._share(count, contract)) >= self.book.value(dated.FIRM_WARNING, self.day):
            excess = max(0, count - int(self.open[contract] * self.book.value(dated.FIRM_LIMIT, self.day) * PERCENT))
            (value, rate), times = self._basic(contract, own), self.book.value(dated.FIRM_EXTRA, self.day)
            extra = percent_of(value * excess / sum(each.unmatched for each in own), rate) * times
            lines.append(("extra", extra, FIRM(share=rounded(share), contract=name, times=times)))
        return lines


def risk_capital(member_id: int, day: date, book: Rulebook) -> tuple[Decimal, Working]:
    """CRA. What a member has not reported counts for nothing."""
    reported = Financials.objects.filter(member=member_id, month__lte=day).exclude(current_assets=None)[:3]
    working = [(each.current_assets or ZERO) - (each.current_liabilities or ZERO) for each in reported] or [ZERO]
    deviation = rounded(statistics.stdev(working)) if len(working) > 1 else ZERO
    open_ = Trade.objects.filter(
        Q(buyer=member_id) | Q(seller=member_id), kind=Trade.Kind.TERM, delivery__state__in=ALIVE
    )
    by_unit = open_.order_by().values_list("security__unit").annotate(Sum("gross"))
    term = sum(
        (
            percent_of(gross, book.value(dated.VOLATILITY["TRM" if unit == "USD" else "DTF"], day))
            for unit, gross in by_unit
        ),
        ZERO,
    )
    primary = latest(member_id, "primary_capital", day) or ZERO
    return working[0] - deviation + primary - term, CAPITAL(
        working=working[0], deviation=deviation, primary=primary, term=term
    )


def _value(member_id: int, market: _Market) -> Risk:
    lines, day = market.lines(member_id), market.day
    capital, working = risk_capital(member_id, day, market.book)
    at_risk = sum((amount for name, amount, _how in lines if name == "at_risk"), ZERO)
    lines.append(("capital", capital, working))
    if at_risk > max(capital, ZERO):
        lines.append(("extra", at_risk - max(capital, ZERO), BEYOND(at_risk=at_risk, capital=capital)))
    sums = {
        name: sum((amount for of, amount, _how in lines if of == name), ZERO)
        for name in ("basic", "variation", "extra")
    }
    posted, workings = (
        balances([key := account_of(member_id)])[key],
        [how | {"of": name, "amount": str(amount)} for name, amount, how in lines],
    )
    last = Risk.objects.filter(member=member_id).first()
    if last and (last.day, last.posted, last.workings) == (day, posted, workings):
        return last
    short = is_called(sums["basic"] + sums["extra"], sums["variation"], posted, market.book.value(CALL_AT, day))
    call = max(ZERO, sum(sums.values()) - posted) if short or (last and last.call) else ZERO
    risk = Risk.objects.create(
        member_id=member_id,
        day=day,
        posted=posted,
        call=call,
        capital=capital,
        at_risk=at_risk,
        workings=workings,
        **sums,
    )
    called = duties.still_open(*Risk.objects.filter(member=member_id, call__gt=0), kind=MEET_CALL)
    # A call keeps its deadline.
    due = min((each.due for each in called if each.due), default=market.book.open_days_after(day, dated.CALL_DAYS))
    called.update(done_on=day)
    duties.open_duties([duties.duty(MEET_CALL, risk, due=due, member_id=member_id)] if call else [])
    return risk


def value_futures(day: date) -> None:
    """Settle what has matured, and value the rest. A missing final rate is reported once all else is saved."""
    (book := Rulebook()).require_open(day, "date")
    if day > clock.today():
        raise Refusal("future-day", gettext("{day} has not come yet.").format(day=formats.day(day)))
    with transaction.atomic():
        db.lock("futures")
        waiting = settling.settle_matured(day, book)
        if day == clock.today():
            market, lately = _Market(day, book), Risk.objects.order_by("member_id", "-id").distinct("member_id")
            for member_id in sorted(
                {key[0] for key in market.groups}
                | {each.member_id for each in lately if each.basic or each.variation or each.call}
            ):
                _value(member_id, market)
    if waiting:
        raise waiting[0]


@transaction.atomic
def move_guarantee(*, by: Actor, member: str, amount: Decimal, key: str) -> None:
    """Cash that staff saw arrive or, if negative, gave back.

    Only an excess goes back, and nothing while a balance is owed.
    """
    by.require(Faculty.OPERATIONS)
    db.lock("futures")
    account, today = account_of(firm := Members().get(member).pk), clock.today()
    check_figure(abs(amount), field="amount", places=2)
    post(
        [
            Transfer(
                Entry.Kind.PLEDGE if amount > 0 else Entry.Kind.UNPLEDGE,
                move(account.outside, account, amount),
                f"futures:{key}",
            )
        ],
        day=today,
    )
    risk = _value(firm, _Market(today, Rulebook()))
    owing = Balance.objects.filter(member=firm, net__lt=0, paid_at=None).exists()
    if amount < 0 and (owing or risk.posted < risk.basic + risk.variation + risk.extra):
        raise Refusal(
            "no-excess", gettext("Without it the firm would not be covered."), article="RES 3.2.4.13", field="amount"
        )


@job_kind("futures", _("Valuation and settlement of futures"))
def valuation(job: Job) -> None:
    value_futures(job.day)
