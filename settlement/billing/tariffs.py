"""Each fee's arithmetic, with its working."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from exchange.core.money import ZERO, percent_of
from exchange.core.workings import Formula, Working
from exchange.rulebook.book import Rulebook
from exchange.rulebook.dated import MINIMUM_WAGE
from exchange.rulebook.rules import Rule
from exchange.rulebook.shapes import Steps, step_for
from settlement.billing import dated


class Fee(NamedTuple):
    amount: Decimal
    working: Working


FLAT = Formula("tariff-flat", _("The tariff"))
EACH = Formula("tariff-each", _("{count} × {each:money}"))
STEP = Formula("tariff-step", _("The tariff for {figure:number}"))
SHARE = Formula("tariff-share", _("{base:money} × {rate:percent}"))
CAPPED = Formula("tariff-capped", _("{base:money} × {rate:percent}, up to {cap:money}"))
OFFER = Formula("tariff-offer", _("{basic:money} + {variable:money} on a value of {base:money}, up to {cap:money}"))
AUCTION = Formula(
    "tariff-auction", _("{base:money} × {rate:percent}, at least {least:money}, + {clearing:percent} to settle")
)


def flat(rule: Rule[Decimal], day: date, book: Rulebook) -> Fee:
    ruling = book.ruling(rule, day)
    return Fee(ruling.value, FLAT(**ruling.source))


def per_unit(rule: Rule[Decimal], count: int | Decimal, day: date, book: Rulebook) -> Fee:
    ruling = book.ruling(rule, day)
    return Fee(count * ruling.value, EACH(count=count, each=ruling.value, **ruling.source))


def stepped(rule: Rule[Steps], figure: Decimal, day: date, book: Rulebook) -> Fee:
    """The amount of the step in which the figure falls."""
    ruling = book.ruling(rule, day)
    return Fee(step_for(ruling.value, figure), STEP(figure=figure, **ruling.source))


def percentage(rule: Rule[Decimal], base: Decimal, day: date, book: Rulebook, cap: Rule[Decimal] | None = None) -> Fee:
    """The rule's percentage of the base, up to the cap if there is one."""
    ruling = book.ruling(rule, day)
    amount = percent_of(base, ruling.value)
    if cap is None:
        return Fee(amount, SHARE(base=base, rate=ruling.value, **ruling.source))
    most = book.value(cap, day)
    return Fee(min(amount, most), CAPPED(cap=most, base=base, rate=ruling.value, **ruling.source))


share = percentage  # its released name


def _sliced(steps: Steps, value: Decimal) -> Decimal:
    """Each step's percentage applies only to the slice of the value that falls in it."""
    total = ZERO
    bottom = ZERO
    for limit, percent in steps:
        top = min(value, limit) if limit else value
        total += percent_of(top - bottom, percent)
        bottom = top
    return total


def _offer(variable: Decimal, base: Decimal, article: str, day: date, rulebook: Rulebook) -> Fee:
    """A public offering pays a basic charge and a variable one, up to a cap."""
    basic = rulebook.value(dated.OFFER_BASIC, day)
    cap = rulebook.value(dated.OFFER_CAP, day)
    working = OFFER(basic=basic, variable=variable, base=base, cap=cap, article=article)
    return Fee(min(basic + variable, cap), working)


def martillo(sold: Decimal, offered: Decimal, day: date, book: Rulebook, *, solidarity: bool = False) -> Fee:
    """The fee for a public auction of shares. Both values are at the base price.

    The floor is for one that sells nothing or, for the solidarity sector, little.
    """
    steps = book.value(dated.MARTILLO, day)
    floor = ZERO
    if solidarity or not sold:
        floor = percent_of(_sliced(steps, offered), book.value(dated.DESERTED, day))
    variable = max(_sliced(steps, sold), floor)
    base = offered if variable == floor else sold
    article = "CU 6.4.1" if solidarity else "CU 6.3.1"
    return _offer(variable, base, article, day, book)


def takeover(value: Decimal, percent_bought: Decimal, day: date, book: Rulebook) -> Fee:
    """The fee for a takeover bid, whose rate rises with the part of the company bought."""
    rate = step_for(book.value(dated.TAKEOVER, day), percent_bought)
    return _offer(percent_of(value, rate), value, "CU 6.5.1", day, book)


def auction(placed: Decimal, day: date, book: Rulebook) -> Fee:
    """The fee for a primary auction: a percentage with a minimum for awarding it, and another for settling it."""
    rate = book.ruling(dated.AUCTION, day)
    clearing = book.value(dated.AUCTION_CLEARING, day)
    least = book.value(dated.LEAST_AUCTION, day) * book.value(MINIMUM_WAGE, day)
    amount = max(percent_of(placed, rate.value), least) + percent_of(placed, clearing)
    return Fee(amount, AUCTION(base=placed, rate=rate.value, least=least, clearing=clearing, **rate.source))
