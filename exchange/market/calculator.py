"""Values one bond from its terms, for the calculator page and for `rueda price`."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.batches import check_figure, given
from exchange.core.calendar import Calendar
from exchange.core.refusals import Refusal
from exchange.listings.models import Security
from exchange.listings.terms import TERM_FIELDS, TermsEntry, check_terms
from exchange.market.quotes import Quote, Quotes
from exchange.market.services import HIGHEST_PERCENT_PRICE, PLAUSIBLE_PERCENT
from exchange.pricing.flows import Flows, flows_after
from exchange.pricing.valuation import LOWEST_YIELD, Valuation, value

HIGHEST_STATED_YIELD = 1000
_HIGHEST_DIRTY_PRICE = 10**9


@dataclass(frozen=True, kw_only=True)
class BondEntry(TermsEntry):
    settlement_date: date
    id: str = ""
    trade_date: date | None = None
    yield_rate: Decimal | None = None
    price: Decimal | None = None
    index_rate: Decimal | None = None
    previous_index_rate: Decimal | None = None


@dataclass
class Calculation:
    flows: Flows
    valuation: Valuation
    fixings: list[Quote] = field(default_factory=list)


def calculate(entry: BondEntry, calendar: Calendar, quotes: Quotes | None = None) -> Calculation:
    """Price from yield, or yield from price. An index that the entry does not state is taken from `quotes`."""
    term_values = {name: getattr(entry, name) for name in TERM_FIELDS}
    paper = Security(**given(**term_values))
    check_terms(paper)
    terms = paper.terms
    if terms is None:
        raise Refusal("bad-terms", _("These terms need both an issue date and a maturity date."), field="maturity_date")
    if not terms.issue_date <= entry.settlement_date < terms.maturity_date:
        cause = _("A yield needs a settlement date from issue until the day before maturity.")
        raise Refusal("bad-settlement-date", cause, article="CU 3.4.1", field="settlement_date")
    trade_date = entry.trade_date or entry.settlement_date
    fixings_used: dict[date, Quote] = {}

    def fixing(day: date) -> Decimal:
        name = "index_rate" if day == trade_date else "previous_index_rate"
        stated = getattr(entry, name)
        if stated is not None:
            least, most = PLAUSIBLE_PERCENT
            return check_figure(stated, field=name, places=6, least=least, most=most)
        if quotes is None:
            cause = _("The bond needs the {series} of {day}.").format(series=terms.index, day=formats.day(day))
            raise Refusal("no-rate", cause, article="CU 3.4.1", field=name)
        quote = quotes.fixing(terms.index, day)
        fixings_used[day] = quote
        return quote.value

    flows = flows_after(terms, entry.settlement_date, calendar, trade_date=trade_date, fixing=fixing)
    check_quotation(entry.price, entry.yield_rate, places=20)
    valuation = value(flows, yield_rate=entry.yield_rate, price=entry.price)
    if valuation is None or valuation.dirty_price > _HIGHEST_DIRTY_PRICE:
        given_as = "yield_rate" if entry.price is None else "price"
        raise Refusal("no-yield", _("No sensible price and yield go together here."), field=given_as)
    return Calculation(flows, valuation, list(fixings_used.values()))


def check_quotation(price: Decimal | None, yield_rate: Decimal | None, *, places: int) -> None:
    """Require a plausible price or, where there is none, a plausible yield."""
    if price is not None:
        check_figure(price, field="price", places=places, most=HIGHEST_PERCENT_PRICE)
    elif yield_rate is not None:
        check_figure(yield_rate, field="yield_rate", places=places, least=LOWEST_YIELD, most=HIGHEST_STATED_YIELD)
    else:
        raise Refusal("no-price", _("Give a yield or a price."), field="yield_rate")
