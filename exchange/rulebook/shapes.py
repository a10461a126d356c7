"""The shapes that a rule's value can take. Values are stored as the text that staff type."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from itertools import pairwise
from typing import Any, Generic, NamedTuple, TypeVar

from django.utils.formats import date_format
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import formats
from exchange.core.refusals import Refusal
from exchange.core.screens.display import shown

T = TypeVar("T", covariant=True)


@dataclass(frozen=True)
class Shape(Generic[T]):
    help: StrOrPromise
    convert: Callable[[str], T]  # raises ValueError
    show: Callable[[Any], str] = shown

    def parse(self, text: str) -> T:
        try:
            return self.convert(text.strip())
        except (ValueError, TypeError):
            cause = _("This is not a value that the rule can take.")
            raise Refusal("bad-rule-value", cause, remedy=self.help, field="value") from None


class Bracket(NamedTuple):
    up_to: Decimal | None  # included; the last bracket has no limit
    fixed: Decimal
    percent: Decimal


class Window(NamedTuple):
    opens: time
    closes: time
    deadline: time


Steps = tuple[tuple[Decimal | None, Decimal], ...]  # each is a limit and a value; the last has no limit


def step_for(steps: Steps, figure: Decimal) -> Decimal:
    """A step includes its limit."""
    return next(value for limit, value in steps if limit is None or figure <= limit)


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


def _amount(text: str) -> Decimal:
    _require(re.fullmatch(r"[0-9]{1,15}(\.[0-9]{1,2})?", text))  # three decimals would be a thousands separator
    return Decimal(text)


def _percent(text: str) -> Decimal:
    _require(re.fullmatch(r"[0-9]{1,3}([.,][0-9]{1,6})?", text))
    value = Decimal(text.replace(",", "."))
    _require(value <= 100)
    return value


def _count(text: str) -> int:
    _require(re.fullmatch(r"[0-9]{1,4}", text))
    return int(text)


def _time(text: str) -> time:
    _require(re.fullmatch(r"[0-9]{1,2}:[0-9]{2}", text))
    return time.fromisoformat(text.zfill(5))


def _switch(text: str) -> bool:
    _require(text.lower() in ("yes", "sí", "si", "no"))
    return text.lower() != "no"


def _rows(text: str) -> list[list[str]]:
    rows = [[cell.strip() for cell in line.split(";")] for line in text.splitlines() if line.strip()]
    _require(rows)
    return rows


def _limit(text: str) -> Decimal | None:
    return _amount(text) if text else None


def _require_rising(limits: list[Decimal | None]) -> None:
    """Every limit is above zero and above the one before, but for the last, which is empty."""
    *bounded, last = limits
    _require(last is None and all(bounded))
    _require(bounded == sorted({limit for limit in bounded if limit}))


def _brackets(text: str) -> tuple[Bracket, ...]:
    brackets = tuple(Bracket(_limit(limit), _amount(fixed), _percent(percent)) for limit, fixed, percent in _rows(text))
    _require_rising([bracket.up_to for bracket in brackets])
    return brackets


def _steps(text: str) -> Steps:
    steps = tuple((_limit(limit), _amount(value)) for limit, value in _rows(text))
    _require_rising([limit for limit, _value in steps])
    return steps


def _weights(text: str) -> dict[str, Decimal]:
    if text == "-":
        return {}
    weights = {name.upper(): _percent(weight) for name, weight in _rows(text)}
    _require(all(weights.values()))
    return weights


def _windows(text: str) -> tuple[Window, ...]:
    windows = tuple(Window(*map(_time, row)) for row in _rows(text))
    _require(all(window.opens < window.closes <= window.deadline for window in windows))
    _require(all(earlier.closes <= later.opens for earlier, later in pairwise(windows)))
    return windows


def _times(text: str) -> tuple[time, ...]:
    return tuple(sorted(_time(cell) for row in _rows(text) for cell in row))


def _sessions(text: str) -> tuple[time, ...]:
    times = _times(text)
    _require(len(times) % 2 == 0)  # an opening and a close for each
    return times


def _day_of_year(text: str) -> tuple[int, int]:
    day = date.fromisoformat(f"2001-{text}")
    return day.month, day.day


def _show_brackets(brackets: tuple[Bracket, ...]) -> str:
    def line(bracket: Bracket) -> str:
        fee = f"$ {formats.number(bracket.fixed)} + {formats.percent(bracket.percent)}"
        limit = f"≤ $ {formats.number(bracket.up_to)}" if bracket.up_to else _("Above that")
        return f"{limit}: {fee}" if len(brackets) > 1 else fee

    return "\n".join(map(line, brackets))


def _show_steps(steps: Steps) -> str:
    lines = []
    for limit, value in steps:
        label = f"≤ {formats.number(limit)}" if limit else _("Above that")
        lines.append(f"{label}: {formats.number(value)}")
    return "\n".join(lines)


def _show_windows(windows: tuple[Window, ...]) -> str:
    return "\n".join(f"{window.opens:%H:%M}-{window.closes:%H:%M} → {window.deadline:%H:%M}" for window in windows)


def at_least(least: int) -> Shape[int]:
    def convert(text: str) -> int:
        _require(_count(text) >= least)
        return int(text)

    return Shape(format_lazy(_("A whole number, {least} or more."), least=least), convert)


def up_to(most: int) -> Shape[int]:
    """A place in a cycle, such as a day of the week."""

    def convert(text: str) -> int:
        _require(1 <= _count(text) <= most)
        return int(text)

    return Shape(format_lazy(_("A whole number from 1 to {most}."), most=most), convert)


def some_of(options: list[str]) -> Shape[frozenset[str]]:
    def convert(text: str) -> frozenset[str]:
        chosen = frozenset(cell for row in _rows(text) for cell in row) - {"-"}
        _require(chosen <= set(options))
        return chosen

    return Shape(_("Codes separated by semicolons, or a dash for none."), convert, lambda chosen: shown(sorted(chosen)))


AMOUNT = Shape(_("Pesos, without thousands marks: 2500 or 2500.50."), _amount)
PERCENT = Shape(_("A percentage from 0 to 100: 19 or 0.025."), _percent, formats.percent)
COUNT = Shape(_("A whole number."), _count)
DAY_OF_YEAR = Shape(
    _("A month and a day: 03-30."), _day_of_year, lambda day: date_format(date(2001, *day), "MONTH_DAY_FORMAT")
)
SWITCH = Shape(_("Yes or no."), _switch)
TIME = Shape(_("A time of day: 17:00."), _time, "{:%H:%M}".format)
TIMES = Shape(
    _("Times of day separated by semicolons: 08:00; 13:00."), _times, lambda times: " · ".join(map(TIME.show, times))
)
BRACKETS = Shape(
    _("One bracket a line, rising: limit; fixed pesos; percentage. The last has no limit."), _brackets, _show_brackets
)
WINDOWS = Shape(
    _("One window a line, in order: from; to; deadline. For example 09:30; 12:00; 15:30."), _windows, _show_windows
)
SESSIONS = Shape(_("Each session's opening and close, separated by semicolons: 08:00; 15:40."), _sessions, TIMES.show)
STEPS = Shape(_("One step a line, rising: limit; value. The last has no limit."), _steps, _show_steps)
WEIGHTS = Shape(
    _("One share a line: mnemonic; weight in percent. A dash for none."),
    _weights,
    lambda weights: shown([f"{name} {formats.percent(weight)}" for name, weight in weights.items()]),
)
