"""The figures of one side. Pure: everything comes in as an argument."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from exchange.core.money import PERCENT, ZERO, percent_of, pesos, rounded, share_out
from exchange.core.workings import Formula, Working
from exchange.rulebook.rules import Ruling
from exchange.rulebook.shapes import Bracket

SHARE_OF = Formula("share-of", _("{whole:money} × {part:number} ÷ {parts:number}, by largest remainder"))
PERCENT_OF = Formula("percent-of", _("{base:money} × {rate:percent}"))
PRICE_GAP = Formula(
    "price-gap", _("Nominal {nominal:money} × the gap between {net:percent} net and {price:percent}"), "CU 3.5.1.2"
)
NO_COMMISSION = Formula("no-commission", _("The firm's own account pays none"), "CU 4.1.8")
BRACKET_FEE = Formula("bracket-fee", _("{fixed:money} + {base:money} × {rate:percent}"))
FEE_SHARE = Formula(
    "fee-share",
    _("({fixed:money} + {base:money} × {rate:percent}) shared by gross: {part:money} of {base:money}"),
)
FEE_VAT_SHARE = Formula(
    "fee-vat-share", _("({base:money} × {rate:percent}) shared by gross: {part:money} of {parts:money}")
)
SUM = Formula("sum", "{terms:sum}", "MEC 2.4.2.3")


@dataclass(frozen=True)
class Part:
    """One fraction of the side."""

    quantity: Decimal
    commission_percent: Decimal
    own_account: bool
    net_price: Decimal | None = None  # where the commission was agreed as a net price or yield


@dataclass
class Figures:
    """One fraction's figures. Their names are those of the liquidation's fields."""

    gross: Decimal
    commission: Decimal
    vat: Decimal
    fee: Decimal  # this fraction's share of what the firm owes the exchange
    fee_vat: Decimal
    fee_passed: bool
    workings: dict[str, Working]


def total(gross: Decimal, charges: Sequence[Decimal], transfer: Decimal, *, buying: bool) -> tuple[Decimal, Working]:
    """Charges add to what a buyer pays, and come off what a seller receives. A transfer goes from buyer to seller."""
    signed_charges = charges if buying else [-charge for charge in charges]
    terms = [gross, *signed_charges, transfer]
    return sum(terms, ZERO), SUM(terms=[str(term) for term in terms if term])


def _bracket_of(gross: Decimal, brackets: Sequence[Bracket]) -> Bracket:
    """The first bracket that holds the whole gross, its upper bound included (CU 6.1.1)."""
    return next(bracket for bracket in brackets if bracket.up_to is None or gross <= bracket.up_to)


def _commission(part: Part, gross: Decimal, price: Decimal, unit_value: Decimal) -> tuple[Decimal, Working]:
    """A percentage of the fraction's gross or, where a net price was agreed, the gap between the two prices."""
    if part.net_price is None:
        commission = percent_of(gross, part.commission_percent)
        working = PERCENT_OF(base=gross, rate=part.commission_percent, article="CU 3.5.1")
    else:
        commission = pesos(part.quantity, abs(part.net_price - price), PERCENT, unit_value)
        working = PRICE_GAP(nominal=pesos(part.quantity, unit_value), net=part.net_price, price=price)
    if part.own_account:
        working = NO_COMMISSION()
    return commission, working


def liquidate_side(
    *,
    gross: Decimal,
    gross_working: Working,
    price: Decimal,
    unit_value: Decimal,
    parts: Sequence[Part],
    pass_fee: bool,
    vat: Ruling[Decimal],
    fee_brackets: Ruling[tuple[Bracket, ...]],
) -> list[Figures]:
    """Each fraction's figures, short of tax and total. Every line is rounded once, and the parts sum to the whole."""
    quantity = sum((part.quantity for part in parts), ZERO)
    grosses = share_out(gross, [part.quantity for part in parts])
    bracket = _bracket_of(gross, fee_brackets.value)
    side_fee = rounded(bracket.fixed + gross * bracket.percent * PERCENT)
    fees = share_out(side_fee, grosses)
    fee_vats = share_out(percent_of(side_fee, vat.value), grosses)
    fee_inputs = {"fixed": bracket.fixed, "base": gross, "rate": bracket.percent, **fee_brackets.source}
    fee_vat_inputs = {"base": side_fee, "rate": vat.value, **vat.source}

    figures = []
    for part, own_gross, fee, fee_vat in zip(parts, grosses, fees, fee_vats, strict=True):
        commission, commission_working = _commission(part, own_gross, price, unit_value)
        workings = {
            "gross": gross_working,
            "commission": commission_working,
            "vat": PERCENT_OF(base=commission, rate=vat.value, **vat.source),
            "fee": BRACKET_FEE(**fee_inputs),
            "fee_vat": PERCENT_OF(**fee_vat_inputs),
        }
        if len(parts) > 1:  # these three are then shares of the side's figures
            article = gross_working["article"]
            workings["gross"] = SHARE_OF(whole=gross, part=part.quantity, parts=quantity, article=article)
            workings["fee"] = FEE_SHARE(part=own_gross, **fee_inputs)
            workings["fee_vat"] = FEE_VAT_SHARE(part=own_gross, parts=gross, **fee_vat_inputs)
        figures.append(
            Figures(
                gross=own_gross,
                commission=commission,
                vat=percent_of(commission, vat.value),
                fee=fee,
                fee_vat=fee_vat,
                fee_passed=pass_fee and not part.own_account,
                workings=workings,
            )
        )
    return figures
