"""The simulated market's fixed income, and the rates that it needs."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from random import Random
from typing import Any, NamedTuple

from dateutil.relativedelta import relativedelta

from exchange.core.calendar import Calendar
from exchange.core.money import rounded
from exchange.listings.services import SecurityEntry
from exchange.market.models import Series
from exchange.market.services import IndexEntry, RateEntry
from rueda.simulator.names import Names

D = Decimal
RANGES = ((0, 30), (31, 90), (91, 180), (181, 365), (366, 730), (731, 1825), (1826, 3650), (3651, 10950))


@dataclass(frozen=True)
class Paper:
    """A fixed-income issue, and the yield that it trades around."""

    entry: SecurityEntry
    usual_yield: Decimal


def catalogue(today: date, names: Names, treasury: str, companies: list[str]) -> list[Paper]:
    """Dated from today, so that the demo has live paper whenever it is run."""
    start = today.replace(day=12)

    def paper(mnemonic: str, kind: str, issuer: str, age: int, life: int, rate: str, **terms: Any) -> Paper:
        """`age` and `life` are in months, and `rate` is the yield that it trades around."""
        issued = start - relativedelta(months=age)
        matures = issued + relativedelta(months=life)
        lot = D(1000 if terms.get("unit") else 100_000)
        entry = SecurityEntry(
            mnemonic=mnemonic.format(years=f"{life // 12:02}", day=f"{matures:%d%m%y}"),
            isin=names.isin(),
            issuer_nit=issuer,
            kind=kind,
            issue_date=issued,
            maturity_date=matures,
            minimum=lot,
            multiple=lot,
            **terms,
        )
        return Paper(entry, D(rate))

    tes = {"depository": "DCV", "coupon_months": 12, "day_basis": "365-B"}
    quarterly = {"coupon_months": 3, "day_basis": "360"}
    repayments = " ".join(f"{start + relativedelta(months=months)}=25" for months in (16, 28, 40))
    return [
        paper("TFIT{years}{day}", "tes", treasury, 52, 192, "11.4", coupon_rate=D("11.75"), **tes),
        paper("TFIT{years}{day}", "tes", treasury, 29, 84, "10.3", coupon_rate=D("9.25"), **tes),
        paper("TUVT{years}{day}", "tes", treasury, 38, 120, "5.2", coupon_rate=D("4.75"), unit="UVR", **tes),
        paper("CDTCEIBA", "cdt", companies[1], 5, 18, "10.1", coupon_rate=D("10.4"), primary_market=True, **quarterly),
        paper("CDTDTF", "cdt", companies[1], 4, 24, "10.6", coupon_rate=D("1.6"), index="DTF", **quarterly),
        paper("BONOIBR", "bond", companies[4], 7, 60, "11.3", coupon_rate=D("2.1"), index="IBR", **quarterly),
        paper(
            "BONOIPC", "bond", companies[0], 20, 120, "11.8",
            coupon_rate=D("5.9"), index="IPC", margin="multiplicative", coupon_months=6, day_basis="365",
        ),
        paper(
            "BONOVIAS", "bond", companies[14], 8, 60, "12.1",
            coupon_rate=D("12.2"), coupon_months=6, day_basis="365", compounding="compound", amortisations=repayments,
        ),
        paper("PAPELRIO", "commercial-paper", companies[3], 2, 11, "11.1"),
    ]  # fmt: skip


class _Walk(NamedTuple):
    """A series' random walk. Each step is a whole number between `least` and `most`, over `divisor`."""

    start: Decimal
    days_apart: int
    least: int
    most: int
    divisor: int


_WALKS = {
    Series.TRM: _Walk(D(3900), days_apart=1, least=-1800, most=1800, divisor=100),
    Series.UVR: _Walk(D("380.1234"), days_apart=1, least=350, most=600, divisor=10_000),
    Series.IBR: _Walk(D("9.1"), days_apart=1, least=-12, most=12, divisor=1000),
    Series.DTF: _Walk(D("9.2"), days_apart=7, least=-6, most=6, divisor=100),
    Series.IPC: _Walk(D("5.3"), days_apart=30, least=-15, most=15, divisor=100),
    Series.BANK: _Walk(D("16.6"), days_apart=30, least=-25, most=25, divisor=100),
}


def rates(random: Random, today: date) -> list[RateEntry]:
    """A year of each series, as often as it is published. DTF is weekly and IPC monthly, so most days have none."""
    entries = []
    for series, walk in _WALKS.items():
        # The units run ahead, so that trades can still be entered after the clock is moved.
        days_ahead = 30 if series in (Series.TRM, Series.UVR) else 0
        value = walk.start
        for offset in range(-366, days_ahead + 1, walk.days_apart):
            day = today + timedelta(offset)
            value += D(random.randint(walk.least, walk.most)) / walk.divisor
            entries.append(RateEntry(series=series, day=day, value=value))
            if series == Series.BANK:
                entries.append(RateEntry(series=Series.USURY, day=day, value=rounded(value * D("1.5"))))
    return entries


def yield_index(random: Random, calendar: Calendar, today: date) -> list[IndexEntry]:
    """The last thirty open days of a curve that rises with the term."""
    entries = []
    level = D(9)
    for back in range(30, 0, -1):
        level += D(random.randint(-4, 4)) / 100
        entries += [
            IndexEntry(
                day=calendar.add(today, -back),
                from_days=first,
                to_days=last,
                rate=level + D("0.35") * position,
                deviation=D(random.randint(12, 35)) / 100,
            )
            for position, (first, last) in enumerate(RANGES)
        ]
    return entries
