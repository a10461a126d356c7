"""Each fee's arithmetic, with its working."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from exchange.core.money import ZERO, percent_of
from exchange.core.workings import Formula, Working
from exchange.rulebook.book import Rulebook
from exchange.rulebook.dated import MINIMUM_WAGE
from exchange.rulebook.rules import Rule
from exchange.rulebook.shapes import Steps, step_for
from settlement.billing import dated

Fee = tuple[Decimal, Working]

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
    return ruling.value, FLAT(**ruling.source)


def stepped(rule: Rule[Steps], figure: Decimal, day: date, book: Rulebook) -> Fee:
    ruling = book.ruling(rule, day)
    return step_for(ruling.value, figure), STEP(figure=figure, **ruling.source)


def share(rule: Rule[Decimal], base: Decimal, day: date, book: Rulebook, cap: Rule[Decimal] | None = None) -> Fee:
    ruling = book.ruling(rule, day)
    amount, inputs = percent_of(base, ruling.value), {"base": base, "rate": ruling.value, **ruling.source}
    return (min(amount, most := book.value(cap, day)), CAPPED(cap=most, **inputs)) if cap else (amount, SHARE(**inputs))


def _sliced(steps: Steps, value: Decimal) -> Decimal:
    total = below = ZERO
    for limit, percent in steps:
        total, below = total + percent_of((top := min(value, limit or value)) - below, percent), top
    return total


def _offer(variable: Decimal, base: Decimal, article: str, day: date, book: Rulebook) -> Fee:
    basic, cap = book.value(dated.OFFER_BASIC, day), book.value(dated.OFFER_CAP, day)
    return min(basic + variable, cap), OFFER(basic=basic, variable=variable, base=base, cap=cap, article=article)


def martillo(sold: Decimal, offered: Decimal, day: date, book: Rulebook, *, solidarity: bool = False) -> Fee:
    """Both values are at the base price.

    The floor is for one that sells nothing or, for the solidarity sector, little.
    """
    steps = book.value(dated.MARTILLO, day)
    floor = percent_of(_sliced(steps, offered), book.value(dated.DESERTED, day)) if solidarity or not sold else ZERO
    variable = max(_sliced(steps, sold), floor)
    return _offer(variable, offered if variable == floor else sold, "CU 6.4.1" if solidarity else "CU 6.3.1", day, book)


def takeover(value: Decimal, percent_bought: Decimal, day: date, book: Rulebook) -> Fee:
    return _offer(
        percent_of(value, step_for(book.value(dated.TAKEOVER, day), percent_bought)), value, "CU 6.5.1", day, book
    )


def auction(placed: Decimal, day: date, book: Rulebook) -> Fee:
    rate, clearing = book.ruling(dated.AUCTION, day), book.value(dated.AUCTION_CLEARING, day)
    least = book.value(dated.LEAST_AUCTION, day) * book.value(MINIMUM_WAGE, day)
    amount = max(percent_of(placed, rate.value), least) + percent_of(placed, clearing)
    return amount, AUCTION(base=placed, rate=rate.value, least=least, clearing=clearing, **rate.source)
