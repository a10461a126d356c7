"""How a figure explains itself: it is stored with its formula's name, its inputs and its rule."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from exchange.core import formats
from exchange.core.money import plain

Working = dict[str, Any]

FORMULAS: dict[str, "Formula"] = {}
_STYLES: dict[str, Callable[[Any], str]] = {
    "money": formats.money,
    "number": formats.number,
    "percent": formats.percent,
    "day": formats.day,
    "sum": lambda terms: " + ".join(map(formats.money, terms)).replace("+ −", "− "),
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

    def __call__(self, **inputs: Any) -> Working:
        for name, value in inputs.items():
            if type(value) is Decimal:
                inputs[name] = plain(value)
        return {"formula": self.name, "article": self.article, **inputs}


@dataclass(frozen=True)
class Explanation:
    label: StrOrPromise
    value: str
    line: str
    source: str
    assumed: bool


class _Input:
    def __init__(self, value: Any) -> None:
        self.value = value

    def __format__(self, style: str) -> str:
        return _STYLES[style](self.value)


def explain(label: StrOrPromise, value: str, working: Working) -> Explanation:
    line = str(FORMULAS[working["formula"]].sentence).format(**{name: _Input(each) for name, each in working.items()})
    source = working["article"]
    if "since" in working:
        source = _("{article}, from {day}").format(article=source, day=formats.day(working["since"]))
    return Explanation(label, value, line, source, working.get("assumed", False))
