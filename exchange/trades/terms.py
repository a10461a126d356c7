"""Works out a new trade: its price, value, settlement date and deadline, each with its working."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from exchange.core import clock, db, formats
from exchange.core.batches import Entry, check_figure
from exchange.core.money import PERCENT, pesos, rounded
from exchange.core.refusals import Refusal
from exchange.listings.models import Depository
from exchange.listings.services import Securities
from exchange.market.calculator import HIGHEST_STATED_YIELD, check_quotation
from exchange.market.marks import Marks
from exchange.market.quotes import Quote, Quotes
from exchange.market.services import HIGHEST_PERCENT_PRICE, HIGHEST_SHARE_PRICE
from exchange.members.services import Members
from exchange.membership.standing import Standings
from exchange.pricing.flows import Flows
from exchange.pricing.terms import PAR
from exchange.pricing.valuation import quoted_price, quoted_yield
from exchange.rulebook.book import Rulebook
from exchange.trades import dated, repos, rules
from exchange.trades.models import QUOTED_PLACES, Trade
from exchange.trades.redemption import require_before_maturity


@dataclass(frozen=True, kw_only=True)
class TradeEntry(Entry):
    """A trade as its source states it: a file's row, a form, a FIX message or a match in the order book."""

    reference: str
    traded_at: datetime
    mnemonic: str
    buyer: str
    seller: str
    quantity: Decimal
    price: Decimal | None = None
    yield_rate: Decimal | None = None
    kind: str = Trade.Kind.SPOT
    market: str | None = None
    depository: str | None = None
    dollar_account: str | None = None
    amount: Decimal | None = None  # of a repo, as are the next two
    repo_rate: Decimal | None = None
    return_date: date | None = None
    recall: bool | None = None  # of a loan, which has a rate and a return date too
    settlement_date: date | None = None
    by_yield: bool | None = None  # it was made by yield, though its price is stated too
    excluded: bool | None = None
    premium: bool | None = None  # the issuer gives the first buyer one
    forced: bool | None = None  # the clearing house makes it for a defaulter. No file, form or message can say so


class Drafter:
    """Turns entries into unsaved trades, reading each register and rate once."""

    def __init__(self, entries: Sequence[TradeEntry], rulebook: Rulebook | None = None) -> None:
        self.now = clock.now()
        self.rulebook = rulebook or Rulebook()
        self.book = self.rulebook  # its released name
        self.members = Members()
        self.quotes = Quotes()
        self.standings = Standings()
        self._marks_by_day: dict[date, Marks] = {}
        self.securities = Securities({entry.mnemonic for entry in entries})
        self._ever_halted = {security.id for security in self.securities.by_mnemonic.values() if security.halts.all()}
        self._flows: dict[tuple[object, ...], tuple[Flows | None, list[Quote]]] = {}

    def draft(self, entry: TradeEntry) -> Trade:
        """Check an entry, and work out its trade. The trade is neither numbered nor saved."""
        trade = self._as_stated(entry)
        if not entry.forced:  # a defaulter may well be suspended
            self._check_tradable(trade)
        _check_market_and_kind(trade, entry)
        if trade.kind == Trade.Kind.REPO:
            self._draft_repo(trade, entry)
        elif trade.kind == Trade.Kind.LOAN:
            self._draft_loan(trade, entry)
        elif trade.security.is_share:
            self._draft_shares(trade, entry)
        else:
            self._draft_paper(trade, entry)
        check_figure(trade.gross, field="quantity", places=2)
        self._set_complementation_deadline(trade)
        return trade

    def _as_stated(self, entry: TradeEntry) -> Trade:
        """A trade with its time, parties, security and quantity, but no value or dates yet."""
        if rules.NUMBER.fullmatch(entry.reference):
            raise Refusal("bad-reference", _("A reference cannot be shaped like a trade's number."), field="reference")
        traded_at = entry.traded_at.astimezone(self.now.tzinfo)
        if traded_at.date() > self.now.date():
            cause = _("{day} has not come yet.").format(day=formats.day(traded_at))
            raise Refusal("future-trade", cause, field="traded_at")
        self.rulebook.require_open(traded_at.date(), "traded_at")
        security = self.securities.get(entry.mnemonic)
        return db.unsaved(
            Trade,
            reference=entry.reference,
            traded_at=traded_at,
            trade_date=traded_at.date(),
            kind=entry.kind,
            market=entry.market or Trade.Market.EXCHANGE,
            premium=bool(entry.premium),
            excluded=bool(entry.excluded),
            security=security,
            depository=entry.depository or security.depository,
            dollar_account=entry.dollar_account or "",
            buyer=self.members.get(entry.buyer, "buyer"),
            seller=self.members.get(entry.seller, "seller"),
            quantity=check_figure(
                entry.quantity, field="quantity", places=security.quantity_places, article="CU 3.3.4"
            ),
            workings={},
        )

    def _check_tradable(self, trade: Trade) -> None:
        """Neither firm was barred, nor the security halted, when the trade was made."""
        self.standings.require_active(trade.buyer, trade.traded_at, "buyer")
        self.standings.require_active(trade.seller, trade.traded_at, "seller")
        security = trade.security
        if security.id not in self._ever_halted:  # spares nearly every row the search of its halts
            return
        if halt := security.halt_at(trade.traded_at):
            cause = _("{security} could not be traded at that time: {state}.")
            cause = cause.format(security=security, state=halt.get_kind_display())
            raise Refusal("not-listed", cause, field="mnemonic")

    def _draft_repo(self, trade: Trade, entry: TradeEntry) -> None:
        if entry.amount is None or entry.repo_rate is None or entry.return_date is None:
            raise Refusal("empty-cell", _("A repo needs its amount, its rate and its repurchase date."), field="amount")
        if trade.security.is_share and trade.depository != Depository.DECEVAL:
            raise Refusal("bad-terms", _("Shares are always held at Deceval."), article="CU 3.3.1", field="depository")
        self._paper_settlement(trade, entry.settlement_date)
        trade.repo_rate = check_figure(entry.repo_rate, field="repo_rate", places=6, least=0, most=200)
        trade.return_date = entry.return_date
        amount = check_figure(entry.amount, field="amount", places=2)
        repos.set_amount(trade, amount, repos.AGREED())
        if trade.trade_date not in self._marks_by_day:
            self._marks_by_day[trade.trade_date] = Marks(trade.trade_date, self.rulebook)
        repos.check_repo(trade, entry.return_date, self._marks_by_day[trade.trade_date])
        require_before_maturity(trade.security, entry.return_date, field="return_date")

    def _draft_loan(self, trade: Trade, entry: TradeEntry) -> None:
        if not trade.security.is_share or entry.amount or entry.repo_rate is None or entry.return_date is None:
            cause = _("A loan is of shares, with a price, a rate and a return date, and no amount.")
            raise Refusal("bad-terms", cause, article="CRCC 4.2.1.2", field="kind")
        self._value_shares(trade, entry)
        self._paper_settlement(trade, entry.settlement_date)
        trade.repo_rate = check_figure(entry.repo_rate, field="repo_rate", places=6, least=0, most=200)
        trade.return_date = entry.return_date
        trade.recall = bool(entry.recall)
        self.rulebook.require_open(entry.return_date, "return_date")
        last = trade.trade_date + timedelta(days=self.rulebook.value(dated.LONGEST_TERM, trade.trade_date))
        if not trade.settlement_date < entry.return_date <= last:
            cause = _("The repurchase comes after the first leg, and by {day}.").format(day=formats.day(last))
            raise Refusal("bad-return-date", cause, field="return_date")

    def _term_settlement(self, trade: Trade, day: date | None) -> None:
        longest = self.rulebook.ruling(dated.LONGEST_TERM, trade.trade_date)
        last = trade.trade_date + timedelta(days=longest.value)
        if maturity := trade.security.maturity_date:
            last = min(last, maturity - timedelta(days=1))
        if day is None or not trade.trade_date < day <= last:
            cause = _("A term trade needs a settlement date after its own, and by {day}.").format(day=formats.day(last))
            raise Refusal("bad-settlement-date", cause, article=longest.article, field="settlement_date")
        self.rulebook.require_open(day, "settlement_date")
        trade.settlement_date = day

    def _value_shares(self, trade: Trade, entry: TradeEntry) -> None:
        outstanding = trade.security.shares_outstanding
        if outstanding and trade.quantity > outstanding:
            cause = _("Only {count} of these shares exist.").format(count=formats.number(outstanding))
            raise Refusal("bad-figure", cause, field="quantity")
        if trade.depository != Depository.DECEVAL:
            raise Refusal("bad-terms", _("Shares are always held at Deceval."), article="CU 3.3.1", field="depository")
        if entry.price is None:
            raise Refusal("no-price", _("A share trade needs its price."), field="price")
        if entry.yield_rate is not None:
            raise Refusal("no-yield", _("A share has no yield."), field="yield_rate")
        trade.price = check_figure(entry.price, field="price", places=6, most=HIGHEST_SHARE_PRICE)
        trade.gross = pesos(trade.quantity, trade.price)
        trade.workings["gross"] = rules.SHARES_VALUE(quantity=trade.quantity, price=trade.price)

    def _draft_shares(self, trade: Trade, entry: TradeEntry) -> None:
        self._value_shares(trade, entry)
        if trade.kind == Trade.Kind.TERM:
            self._term_settlement(trade, entry.settlement_date)
        elif entry.forced and entry.settlement_date:  # on the day of the position that it closes
            trade.settlement_date = entry.settlement_date
            trade.workings["settlement_date"] = rules.WITH_ITS_POSITION()
        else:
            self._share_settlement(trade, entry.settlement_date)

    def _share_settlement(self, trade: Trade, stated: date | None) -> None:
        cycle = self.rulebook.ruling(dated.SHARE_SETTLEMENT, trade.trade_date)
        trade.settlement_date = self.rulebook.calendar.add(trade.trade_date, cycle.value)
        if stated not in (None, trade.settlement_date):
            cause = _("This spot trade in shares settles on {day}.").format(day=formats.day(trade.settlement_date))
            raise Refusal("bad-settlement-date", cause, article=cycle.article, field="settlement_date")
        working = rules.OPEN_DAYS_LATER(day=str(trade.trade_date), days=cycle.value, **cycle.source)
        trade.workings["settlement_date"] = working

    def _draft_paper(self, trade: Trade, entry: TradeEntry) -> None:
        security = trade.security
        is_held_stripped = security.detachable and trade.depository == Depository.DECEVAL
        if is_held_stripped and not (security.tax_exempt or trade.is_primary):
            cause = _("At Deceval, the principal and the coupons of {security} trade apart.").format(security=security)
            raise Refusal("not-whole", cause, article="CU 3.2.8", field="mnemonic")
        if trade.kind == Trade.Kind.TERM:
            self._term_settlement(trade, entry.settlement_date)
        else:
            self._paper_settlement(trade, entry.settlement_date)
        self._set_price_and_yield(trade, entry)
        if trade.is_primary:
            _check_primary_price(trade)
        trade.unit_value = self.quotes.unit_value(security.unit, trade.trade_date)
        trade.gross = pesos(trade.quantity, trade.price, PERCENT, trade.unit_value)
        inputs = {"quantity": trade.quantity, "price": trade.price}
        if security.unit == security.Unit.COP:
            trade.workings["gross"] = rules.PAPER_VALUE(**inputs)
        else:
            trade.workings["gross"] = rules.UNITS_VALUE(unit=security.unit, value=trade.unit_value, **inputs)

    def _paper_settlement(self, trade: Trade, stated: date | None) -> None:
        soonest = self.rulebook.calendar.add(trade.trade_date, 1) if trade.settles_abroad else trade.trade_date
        day = stated or soonest
        if trade.trade_date == day < soonest:
            cause = _("A trade that settles abroad does so on the next open day at the soonest.")
            raise Refusal("bad-settlement-date", cause, article="CU 3.8.1", field="settlement_date")
        self.rulebook.require_open(day, "settlement_date")
        require_before_maturity(trade.security, day, field="settlement_date")
        longest = self.rulebook.ruling(dated.LONGEST_SPOT, trade.trade_date)
        allowed = [self.rulebook.calendar.add(trade.trade_date, days) for days in range(longest.value + 1)]
        if day not in allowed:
            cause = _("A spot trade settles from {first} to {last}.")
            cause = cause.format(first=formats.day(allowed[0]), last=formats.day(allowed[-1]))
            raise Refusal("bad-settlement-date", cause, article=longest.article, field="settlement_date")
        issued = trade.security.issue_date
        if issued and day < issued:
            cause = _("The security is not issued until {day}.").format(day=formats.day(issued))
            raise Refusal("bad-settlement-date", cause, field="settlement_date")
        trade.settlement_date = day
        working = rules.OPEN_DAYS_LATER(day=str(trade.trade_date), days=allowed.index(day), **longest.source)
        trade.workings["settlement_date"] = working

    def _set_price_and_yield(self, trade: Trade, entry: TradeEntry) -> None:
        """A stated price wins over a yield. From a yield, the price is rounded to three decimals (CU 3.9.7)."""
        check_quotation(entry.price, entry.yield_rate, places=6)
        if entry.by_yield:
            check_quotation(None, entry.yield_rate, places=6)
        flows = self._flows_of(trade)
        if entry.price is not None:
            trade.price = entry.price
            if flows:
                _set_yield_from_price(trade, entry, flows)
        elif flows is None or trade.is_primary:
            article = "CU 3.3.2" if trade.is_primary else "CU 3.4.1"
            raise Refusal("no-price", _("This trade is made by price, not by yield."), article=article, field="price")
        else:
            _set_price_from_yield(trade, entry, flows)

    def _flows_of(self, trade: Trade) -> Flows | None:
        """The trade's remaining cash flows. The index fixings that they rest on go into its workings."""
        cache_key = (trade.security_id, trade.trade_date, trade.settlement_date, trade.is_primary)
        if cache_key not in self._flows:
            self._flows[cache_key] = self._flows_and_fixings(trade)
        flows, fixings = self._flows[cache_key]
        if fixings:
            trade.workings["fixings"] = [quote.working for quote in fixings]
        return flows

    def _flows_and_fixings(self, trade: Trade) -> tuple[Flows | None, list[Quote]]:
        fixings_used: dict[date, Quote] = {}

        def fixing(day: date) -> Decimal:
            quote = self.quotes.fixing(trade.security.index, day)
            fixings_used[day] = quote
            return quote.value

        flows = trade.flows(self.rulebook.calendar, fixing)
        return flows, list(fixings_used.values())

    def _set_complementation_deadline(self, trade: Trade) -> None:
        if trade.market != Trade.Market.EXCHANGE:
            timetable = dated.REGISTRATION
        elif trade.security.is_share:
            timetable = dated.SHARE_COMPLEMENTATION
        else:
            timetable = dated.PAPER_COMPLEMENTATION
        hours = self.rulebook.ruling(timetable, trade.trade_date)
        grace = self.rulebook.value(dated.COMPLEMENTATION_GRACE, trade.trade_date)
        trade.complement_by, working = rules.complementation_deadline(trade.traded_at, hours.value, grace)
        trade.workings["complement_by"] = working | hours.source


def _check_market_and_kind(trade: Trade, entry: TradeEntry) -> None:
    security = trade.security
    if trade.is_primary and not security.primary_market:
        cause = _("{security} is not open to primary trades.").format(security=security)
        raise Refusal("no-primary", cause, article="CU 3.3.2", field="mnemonic")
    if trade.dollar_account and security.unit != security.Unit.USD:
        cause = _("Only paper issued in dollars is paid in dollars.")
        raise Refusal("not-in-dollars", cause, article="CU 3.8.1", field="dollar_account")
    if trade.market == Trade.Market.FUTURES and not (security.is_share and trade.kind == Trade.Kind.SPOT):
        cause = _("An expired future leaves a spot trade in shares.")
        raise Refusal("bad-kind", cause, article="CRCC 4.4.5.1", field="market")
    if trade.market == Trade.Market.CLOSE_OUT and not entry.forced:
        raise Refusal("bad-kind", _("Only the clearing house closes out a position."), field="market")
    is_first_leg = trade.kind in (Trade.Kind.REPO, Trade.Kind.LOAN)
    is_second_leg = trade.kind in (Trade.Kind.REPURCHASE, Trade.Kind.RETURN)
    has_repo_terms = entry.amount or entry.repo_rate or entry.return_date
    if is_second_leg or (has_repo_terms and not is_first_leg):
        cause = _("Only a repo has an amount, a rate and a repurchase, which it creates itself.")
        raise Refusal("bad-kind", cause, field="kind")


def _set_yield_from_price(trade: Trade, entry: TradeEntry, flows: Flows) -> None:
    """The yield that the price implies, unless the trade was made by yield and states both."""
    implied = quoted_yield(flows, trade.price)
    if implied is None:
        return
    if implied > HIGHEST_STATED_YIELD:
        cause = _("This price means a yield of {rate}. Prices are in percent.")
        raise Refusal("no-yield", cause.format(rate=formats.percent(rounded(implied, 0))), field="price")
    trade.by_yield = bool(entry.by_yield) and entry.yield_rate is not None
    trade.yield_rate = entry.yield_rate if trade.by_yield else implied
    trade.workings["yield_rate"] = rules.YIELD_OF(price=trade.price, count=len(flows.flows))


def _set_price_from_yield(trade: Trade, entry: TradeEntry, flows: Flows) -> None:
    trade.by_yield = True
    trade.yield_rate = entry.yield_rate
    price = quoted_price(flows, entry.yield_rate or Decimal(0))
    trade.price = check_figure(price, field="yield_rate", places=QUOTED_PLACES, most=HIGHEST_PERCENT_PRICE)
    trade.workings["price"] = rules.PRICE_AT(rate=entry.yield_rate, count=len(flows.flows))


def _check_primary_price(trade: Trade) -> None:
    terms = trade.security.terms
    if terms is None:
        return
    wanted = rules.primary_price(terms, trade.trade_date, trade.settlement_date, premium=trade.premium)
    if trade.price.compare(PAR) != wanted:
        causes = {
            rules.BELOW_PAR: _("On these dates and terms, a primary trade's price is below 100."),
            rules.AT_PAR: _("On these dates and terms, a primary trade's price is exactly 100."),
            rules.ABOVE_PAR: _("On these dates and terms, a primary trade's price is above 100."),
        }
        raise Refusal("bad-primary-price", causes[wanted], article="CU 3.3.2", field="price")
