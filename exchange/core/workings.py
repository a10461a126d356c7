"""How a figure explains itself: it is stored with its formula's name, its inputs and its rule."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from exchange.core import formats
from exchange.core.money import plain

Working = dict[str, Any]

FORMULAS: dict[str, "Formula"] = {}


def _as_sum(terms: Iterable[Decimal | str]) -> str:
    """As in `100.00 + 19.00 − 4.00`."""
    added = " + ".join(map(formats.money, terms))
    return added.replace("+ −", "− ")


_STYLES: dict[str, Callable[[Any], str]] = {
    "money": formats.money,
    "number": formats.number,
    "percent": formats.percent,
    "day": formats.day,
    "sum": _as_sum,
    "": str,
}


@dataclass(frozen=True)
class Formula:
    """A line of arithmetic. Each `{input:style}` in the sentence is filled from the stored working."""

    name: str
    sentence: StrOrPromise
    article: str = ""

    def __post_init__(self) -> None:
        FORMULAS[self.name] = self

    def __call__(self, **inputs: object) -> Working:
        """The working to store beside the figure."""
        for name, value in inputs.items():
            if type(value) is Decimal:
                inputs[name] = plain(value)
        return {"formula": self.name, "article": self.article, **inputs}


@dataclass(frozen=True)
class Explanation:
    """A figure as its reader sees it: the value, the arithmetic, and the rule that it comes from."""

    label: StrOrPromise
    value: str
    line: str
    source: str
    assumed: bool


class _Input:
    """Lets `str.format` take the styles in `_STYLES`, as in `{gross:money}`."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __format__(self, style: str) -> str:
        return _STYLES[style](self.value)


def explain(label: StrOrPromise, value: str, working: Working) -> Explanation:
    formula = FORMULAS[working["formula"]]
    inputs = {name: _Input(stored) for name, stored in working.items()}
    line = str(formula.sentence).format(**inputs)
    source = working["article"]
    if "since" in working:
        source = _("{article}, from {day}").format(article=source, day=formats.day(working["since"]))
    return Explanation(label, value, line, source, working.get("assumed", False))
