"""The demo's order books, public offers, futures, currencies and bills."""

from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from brokers.complementation.commissions import set_commission_limit
from brokers.fx import services as fx
from brokers.fx.positions import report_position
from brokers.fx.requests import ask_enrolment
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.money import rounded
from exchange.listings.models import Security
from exchange.market.quotes import Quotes
from exchange.members.financials import FinancialsEntry, save_financials
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook
from exchange.rulebook.requests import propose_rule_value
from exchange.rulebook.shapes import step_for
from exchange.trading import auctions, bands, control, limits
from exchange.trading.dated import INDEX_WEIGHTS, TICKS
from exchange.trading.offers import enter_offer
from exchange.trading.ticket import OfferEntry
from exchange.workflow.services import accept_request
from rueda.simulator.market import Market
from settlement.billing.services import bill_month
from settlement.futures import risk
from settlement.futures.contracts import open_maturities
from settlement.futures.services import FutureEntry, register_futures
from settlement.offerings import martillos, takeovers
from settlement.offerings import services as offerings
from settlement.offerings.announcing import announce_offering
from settlement.offerings.models import Offering

MILLION = Decimal(10**6)


def past(market: Market, day: date) -> None:
    """What the live day needs to have happened by this one, a month before."""
    _weigh_the_index(market, day)
    _file_financials(market, day)
    for firm in market.firms[:2]:
        _enrol_for_currencies(market, firm)
    set_commission_limit(by=market.people.administrators[market.firms[0]], percent=Decimal("2.5"))
    _trade_futures(market, day, weekly=2)


def _weigh_the_index(market: Market, since: date) -> None:
    weights = zip(market.prices, (30, 10, 20, 10, 20, 10), strict=False)
    value = "\n".join(f"{mnemonic}; {weight}" for mnemonic, weight in weights)
    request = propose_rule_value(
        by=market.people.staff, key=INDEX_WEIGHTS.key, since=since, value=value, article="RES 3.2.2.6"
    )
    accept_request(by=market.people.legal, request=request)


def _file_financials(market: Market, month: date) -> None:
    entries = [
        FinancialsEntry(
            member=firm,
            month=month,
            terminals=2 + index % 5,
            current_assets=9000 * MILLION,
            current_liabilities=4000 * MILLION,
            primary_capital=20_000 * MILLION,
            custody=300_000 * MILLION,
        )
        for index, firm in enumerate(market.firms)
    ]
    save_financials(by=SYSTEM, entries=entries)


def _enrol_for_currencies(market: Market, firm: str) -> None:
    dealers = Operator.objects.filter(member__code=firm, faculties__overlap=list(fx.DEALING))
    request = ask_enrolment(
        by=market.people.administrators[firm],
        representative=market.names.person(),
        traders=list(dealers.values_list("code", flat=True)),
        accounts="",
    )
    accept_request(by=market.people.legal, request=request)


def _trade_futures(market: Market, day: date, *, weekly: int) -> None:
    """The first twelve firms trade in pairs. `weekly` is the maturity's place among those that are open."""
    maturity = open_maturities(day, Rulebook())[weekly]
    rate = rounded(Quotes().unit_value("USD", day))
    pairs = zip(market.firms[:12:2], market.firms[1:12:2], strict=True)
    entries = [
        FutureEntry(
            reference=f"OPCF{day:%m%d}{index}",
            traded_at=clock.now(),
            underlying="TRM",
            code=maturity.code,
            buyer=buyer,
            seller=seller,
            contracts=40,
            price=rate + 5 * index,
        )
        for index, (buyer, seller) in enumerate(pairs)
    ]
    register_futures(by=SYSTEM, entries=entries)


def announce(market: Market, day: date) -> tuple[Offering, Offering]:
    """A martillo and a takeover bid for the live day. Their notices were published in good time."""
    staff = market.people.staff
    target, auctioned = list(market.prices)[-2:]
    announce_for_today = partial(
        announce_offering,
        by=staff,
        member=market.firms[2],
        principal="Fondo Ceiba",
        president=market.names.person(),
        day=day,
    )
    martillo = announce_for_today(
        kind="martillo",
        mnemonic=auctioned,
        quantity=Decimal(100_000),
        price=Decimal(market.prices[auctioned]),
        step=Decimal(2),
    )
    for days_ago in (35, 29, 23):
        offerings.record_notice(by=staff, offering=martillo, day=day - timedelta(days=days_ago), medium="El Diario")
    bid = announce_for_today(
        kind="opa",
        mnemonic=target,
        quantity=Decimal(50_000),
        minimum=Decimal(10_000),
        price=Decimal(market.prices[target]),
    )
    offerings.record_notice(by=staff, offering=bid, day=day - timedelta(days=20), medium="El Diario")
    return martillo, bid


def live(market: Market, day: date) -> None:
    staff = market.people.staff
    _set_limits(market)
    _offer_shares(market, day)
    _offer_paper(market)
    _run_public_offers(market, day)
    _trade_futures(market, day, weekly=4)
    risk.value_futures(day)
    for firm in market.firms[1:12]:
        risk.move_guarantee(by=staff, member=firm, amount=90 * MILLION, key=f"demo:{firm}")
    control.halt(
        by=staff, mnemonic=market.paper[-1].entry.mnemonic, reason="El depósito revisa los datos de la emisión"
    )
    _buy_dollars(market, day)
    bill_month(by=staff, month=day.replace(day=1) - timedelta(days=1))


def _set_limits(market: Market) -> None:
    first, second = market.firms[:2]
    trader = market.people.traders[first]
    limits.limit_counterparty(by=trader, counterparty=second, spot=20_000, term=50_000, longest=90, minutes="Acta 112")
    limits.limit_operator(by=trader, operator=f"2{first}003", daily=100_000)


def _offer_shares(market: Market, day: date) -> None:
    """Three bids and three asks around the base price, in the order books of the first shares."""
    rulebook = Rulebook()
    buyer, seller = market.people.traders.values()
    for share in Security.objects.filter(mnemonic__in=list(market.prices)[:4]):
        if not bands.is_active(share, day, rulebook):
            continue
        base = bands.base_price(share, day, rulebook)
        tick = step_for(rulebook.value(TICKS, day), base * Decimal("1.05"))
        middle = base // tick * tick
        for ticks_away in (1, 2, 3):
            offer = partial(OfferEntry, mnemonic=share.mnemonic, quantity=Decimal(2000 * ticks_away))
            enter_offer(by=buyer, entry=offer(side="buy", quote=middle - ticks_away * tick))
            enter_offer(by=seller, entry=offer(side="sell", quote=middle + ticks_away * tick))


def _offer_paper(market: Market) -> None:
    """The second firm quotes a TES both ways, auctions it, and calls an auction for funds that the first answers."""
    first, second = market.people.traders.values()
    tes = market.paper[0]
    offer = partial(OfferEntry, mnemonic=tes.entry.mnemonic, quantity=1000 * MILLION)
    enter_offer(by=second, entry=offer(side="quote", quote=tes.usual_yield + Decimal("0.05"), ask=tes.usual_yield))
    called_at = clock.now() - timedelta(minutes=10)
    with clock.held_at(called_at):
        enter_offer(by=second, entry=offer(side="auction", quote=tes.usual_yield, divisible=True))
        auction = auctions.call_auction(
            by=second,
            mnemonic=next(issue.entry.mnemonic for issue in market.paper if issue.entry.primary_market),
            invited=market.firms[:6],
            opens_at=called_at + timedelta(minutes=5),
            closes_at=called_at + timedelta(minutes=40),
            award_by=called_at + timedelta(minutes=70),
            kind="demand",
            quantity=5000 * MILLION,
            reserve=Decimal("9.8"),
            days=360,
            coupon_months=3,
        )
    auctions.answer_auction(by=first, auction=auction, quantity=2000 * MILLION, rate=Decimal("9.6"))


def _run_public_offers(market: Market, day: date) -> None:
    """The martillo is left oversubscribed in its first round, and the takeover bid is awarded."""
    staff = market.people.staff
    martillo, bid = announce(market, day)
    martillos.go_on(by=staff, offering=martillo)
    martillos.go_on(by=staff, offering=bid)
    for firm in market.firms[:2]:
        holder = market.clients[firm][0].document_number
        offerings.tender(
            by=staff, offering=martillo, member=firm, holder=holder, quantity=Decimal(70_000), minimum=Decimal(1000)
        )
    offerings.tender(by=staff, offering=bid, member=market.firms[1], quantity=Decimal(30_000))
    takeovers.award(by=staff, offering=bid)


def _buy_dollars(market: Market, day: date) -> None:
    buyer, seller = market.firms[:2]
    trader = market.people.traders[buyer]
    dollars = Decimal(250_000)
    rate = rounded(Quotes().unit_value("USD", day))
    fx.register_deal(by=trader, done_at=clock.now(), dollars=dollars, rate=rate, seller=seller, buy_numeral="5380")
    report_position(by=trader, total=dollars, spot=dollars)
