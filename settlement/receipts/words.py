"""Peso amounts in Spanish words, as a receipt or a cheque spells them."""

from decimal import Decimal
from typing import NamedTuple

_SMALL = (
    "cero un dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince dieciséis diecisiete "
    "dieciocho diecinueve veinte veintiún veintidós veintitrés veinticuatro veinticinco veintiséis veintisiete "
    "veintiocho veintinueve"
)
_TENS = "treinta cuarenta cincuenta sesenta setenta ochenta noventa"
_HUNDREDS = "ciento doscientos trescientos cuatrocientos quinientos seiscientos setecientos ochocientos novecientos"
_WORD_OF_SMALL = dict(enumerate(_SMALL.split()))
_WORD_OF_TENS = dict(enumerate(_TENS.split(), start=3))
_WORD_OF_HUNDREDS = dict(enumerate(_HUNDREDS.split(), start=1))


class _Scale(NamedTuple):
    size: int
    one: str
    many: str


_SCALES = (_Scale(10**12, "un billón", "billones"), _Scale(10**6, "un millón", "millones"), _Scale(1000, "mil", "mil"))


def in_words(amount: Decimal) -> str:
    """For 21.01, "Veintiún pesos con un centavo moneda corriente"."""
    pesos, centavos = divmod(int(abs(amount).scaleb(2)), 100)
    text = f"{_spell(pesos)} {_unit(pesos)}"
    if centavos == 1:
        text += " con un centavo"
    elif centavos:
        text += f" con {_spell(centavos)} centavos"
    if amount < 0:
        text = f"menos {text}"
    return f"{text} moneda corriente".capitalize()


def _unit(pesos: int) -> str:
    if pesos == 1:
        return "peso"
    if pesos and pesos % 10**6 == 0:
        return "de pesos"  # round millions take a preposition: "dos millones de pesos"
    return "pesos"


def _spell(number: int) -> str:
    """A noun always follows, so one is "un" and twenty-one "veintiún"."""
    if number < 30:
        return _WORD_OF_SMALL[number]
    if number < 100:
        tens, rest = divmod(number, 10)
        head = _WORD_OF_TENS[tens]
        return f"{head} y {_spell(rest)}" if rest else head
    if number < 1000:
        hundreds, rest = divmod(number, 100)
        head = "cien" if number == 100 else _WORD_OF_HUNDREDS[hundreds]
    else:
        scale = next(scale for scale in _SCALES if number >= scale.size)
        count, rest = divmod(number, scale.size)
        head = scale.one if count == 1 else f"{_spell(count)} {scale.many}"
    return f"{head} {_spell(rest)}" if rest else head
