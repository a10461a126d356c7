"""Peso amounts in Spanish words, as a receipt or a cheque spells them."""

from decimal import Decimal

_SMALL = (
    "cero un dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince dieciséis diecisiete "
    "dieciocho diecinueve veinte veintiún veintidós veintitrés veinticuatro veinticinco veintiséis veintisiete "
    "veintiocho veintinueve"
)
_TENS = "treinta cuarenta cincuenta sesenta setenta ochenta noventa"
_HUNDREDS = "ciento doscientos trescientos cuatrocientos quinientos seiscientos setecientos ochocientos novecientos"
_SCALES = ((10**12, "un billón", "billones"), (10**6, "un millón", "millones"), (1000, "mil", "mil"))


def in_words(amount: Decimal) -> str:
    pesos, centavos = divmod(int(abs(amount).scaleb(2)), 100)
    # Round millions take a preposition: "dos millones de pesos".
    unit = "peso" if pesos == 1 else "de pesos" if pesos and pesos % 10**6 == 0 else "pesos"
    cents = f" con {_spell(centavos)} centavo{'s' * (centavos != 1)}" if centavos else ""
    return f"{'menos ' * (amount < 0)}{_spell(pesos)} {unit}{cents} moneda corriente".capitalize()


def _spell(number: int) -> str:
    """A noun always follows, so one is "un" and twenty-one "veintiún"."""
    if number < 30:
        return _SMALL.split()[number]
    if number < 100:
        head, rest = _TENS.split()[number // 10 - 3], number % 10
        return f"{head} y {_spell(rest)}" if rest else head
    if number < 1000:
        head, rest = "cien" if number == 100 else _HUNDREDS.split()[number // 100 - 1], number % 100
    else:
        size, one, many = next(scale for scale in _SCALES if number >= scale[0])
        count, rest = divmod(number, size)
        head = one if count == 1 else f"{_spell(count)} {many}"
    return f"{head} {_spell(rest)}" if rest else head
