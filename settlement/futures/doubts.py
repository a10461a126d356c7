"""Doubts about a future's price, a closing price set by hand, and a position's commission."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from brokers.complementation.commissions import Commissions
from exchange.core import clock, formats
from exchange.core.doubts import Doubt, Stated, unusual
from exchange.core.money import ZERO, rounded
from exchange.market.models import Rate
from exchange.market.usual import Limits, Usual, usual_rate
from settlement.futures.contracts import Contract, Maturity
from settlement.futures.models import Close, Future, Position, Underlying


class _UsualPrices:
    """A contract's latest close. Before it has one, the underlying's own rate, or else its first trade's price."""

    def __init__(self, contracts: set[Contract]) -> None:
        self.limits = Limits()
        self.maturities = {contract.maturity for contract in contracts}

    @cached_property
    def _closes(self) -> dict[Contract, Usual]:
        """Without what was set by hand today, which may be the very slip that is being corrected."""
        closes = Close.objects.filter(maturity__in=self.maturities).exclude(day=clock.today(), by_hand=True)
        latest = closes.order_by("underlying", "maturity", "-day").distinct("underlying", "maturity")
        source = _("the close of {day}")
        return {
            Contract(close.underlying, close.maturity): Usual(close.price, source.format(day=formats.day(close.day)))
            for close in latest
        }

    @cached_property
    def _rates(self) -> dict[str, Usual]:
        rates = Rate.objects.filter(series__in=Underlying.values, day__lte=clock.today())
        return {rate.series: usual_rate(rate) for rate in rates.order_by("series", "-day").distinct("series")}

    @cached_property
    def _first_trades(self) -> dict[Contract, Usual]:
        futures = Future.objects.filter(maturity__in=self.maturities, annulled_because="")
        first = futures.order_by("underlying", "maturity", "id").distinct("underlying", "maturity")
        source = _("as in its first trade")
        return {Contract(future.underlying, future.maturity): Usual(future.price, source) for future in first}

    def against(self, contract: Contract, price: Decimal) -> Usual | None:
        """What a doubtful price is far from. None if it is not doubtful."""
        usual = self._closes.get(contract) or self._rates.get(contract.underlying) or self._first_trades.get(contract)
        if contract.underlying == Underlying.DTF:
            return self.limits.rate_against(price, usual)
        return usual if usual and self.limits.doubts_currency(price, usual.value) else None


def _doubt(subject: str, price: Decimal, usual: Usual, futures: Sequence[Future], row: int | None = None) -> Doubt:
    def valued_at(figure: Decimal) -> Stated:
        value = sum((future.contracts * future.worth(figure) for future in futures), ZERO)
        return Stated(formats.number(figure), value if futures else None)

    return unusual(
        "doubtful-price", subject, valued_at(price), valued_at(usual.value), usual.source, field="price", row=row
    )


def doubts_of_futures(futures: Sequence[Future], rows: Mapping[str, int | None]) -> Iterator[Doubt]:
    """`rows` has the row of each reference."""
    if not futures:
        return
    prices = _UsualPrices({Contract(future.underlying, future.maturity) for future in futures})
    for future in futures:
        if usual := prices.against(Contract(future.underlying, future.maturity), future.price):
            subject = _("Price of {security}").format(security=future.contract_name)
            yield _doubt(subject, future.price, usual, [future], rows[future.reference])


def doubts_of_close(maturity: Maturity, price: Decimal, running: QuerySet[Future]) -> Iterator[Doubt]:
    """Its pesos are the value of the contract's running futures, which the next valuation marks to it."""
    contract = Contract(maturity.underlying, maturity.day)
    if usual := _UsualPrices({contract}).against(contract, price):
        subject = _("Close of {underlying} {code}, and the value of its open contracts")
        futures = list(running.filter(underlying=contract.underlying, maturity=contract.maturity))
        yield _doubt(subject.format(underlying=maturity.underlying, code=maturity.code), price, usual, futures)


def doubts_of_commission(position: Position) -> Iterator[Doubt]:
    gross = position.future.gross
    percent = rounded(100 * position.commission / gross, 4)
    commissions = Commissions()
    if commissions.is_doubtful(position.member_id, percent):
        subject = _("Commission of {client} on {trade}").format(client=position.client, trade=position.future)
        yield commissions.doubt(
            position.member_id, subject, percent, gross=gross, amount=position.commission, field="commission"
        )
