"""The demo's order books, public offers, futures, currencies and bills."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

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

MILLION = Decimal(10**6)


def past(market: Market, day: date) -> None:
    """What the live day needs to have happened by this one, a month before."""
    people = market.people
    firms = market.firms
    weights = "\n".join(
        f"{name}; {weight}" for name, weight in zip(market.prices, (30, 10, 20, 10, 20, 10), strict=False)
    )
    accept_request(
        by=people.legal,
        request=propose_rule_value(
            by=people.staff, key=INDEX_WEIGHTS.key, since=day, value=weights, article="RES 3.2.2.6"
        ),
    )
    figures: Any = {"current_assets": 9000, "current_liabilities": 4000, "primary_capital": 20_000, "custody": 300_000}
    figures = {name: millions * MILLION for name, millions in figures.items()}
    save_financials(
        by=SYSTEM,
        entries=[
            FinancialsEntry(member=code, month=day, terminals=2 + n % 5, **figures) for n, code in enumerate(firms)
        ],
    )
    for code in firms[:2]:
        traders = list(
            Operator.objects.filter(member__code=code, faculties__overlap=list(fx.DEALING)).values_list(
                "code", flat=True
            )
        )
        asked = ask_enrolment(
            by=people.administrators[code], representative=market.names.person(), traders=traders, accounts=""
        )
        accept_request(by=people.legal, request=asked)
    _futures(market, day, weekly=2)


def _futures(market: Market, day: date, *, weekly: int) -> None:
    code = open_maturities(day, Rulebook())[weekly].code
    rate = Quotes().unit_value("USD", day)
    pairs = list(zip(market.firms[:12:2], market.firms[1:12:2], strict=True))
    usual: Any = {"traded_at": clock.now(), "underlying": "TRM", "code": code, "contracts": 40}
    entries = [
        FutureEntry(reference=f"OPCF{day:%m%d}{n}", buyer=b, seller=s, price=rounded(rate) + 5 * n, **usual)
        for n, (b, s) in enumerate(pairs)
    ]
    register_futures(by=SYSTEM, entries=entries)


def announce(market: Market, day: date) -> Any:
    """A martillo for the live day. Its notices were published in good time."""
    share = list(market.prices)[-1]
    staff = market.people.staff
    terms: Any = {"member": market.firms[2], "principal": "Fondo Ceiba", "president": market.names.person(), "day": day}
    martillo = announce_offering(
        by=staff,
        kind="martillo",
        mnemonic=share,
        quantity=Decimal(100_000),
        price=Decimal(market.prices[share]),
        step=Decimal(2),
        **terms,
    )
    for back in (35, 29, 23):
        offerings.record_notice(by=staff, offering=martillo, day=day - timedelta(days=back), medium="El Diario")
    share = list(market.prices)[-2]
    sizes: Any = {"quantity": Decimal(50_000), "minimum": Decimal(10_000), "price": Decimal(market.prices[share])}
    bid = announce_offering(by=staff, kind="opa", mnemonic=share, **sizes, **terms)
    offerings.record_notice(by=staff, offering=bid, day=day - timedelta(days=20), medium="El Diario")
    return martillo, bid


def live(market: Market, day: date) -> None:
    _books(market, day)
    staff = market.people.staff
    traders = market.people.traders
    (first, second, *_others) = market.firms
    martillo, bid = announce(market, day)
    for each in (martillo, bid):
        martillos.go_on(by=staff, offering=each)
    for firm in market.firms[:2]:
        holder = market.clients[firm][0].document_number
        offerings.tender(
            by=staff, offering=martillo, member=firm, holder=holder, quantity=Decimal(70_000), minimum=Decimal(1000)
        )
    offerings.tender(by=staff, offering=bid, member=second, quantity=Decimal(30_000))
    takeovers.award(by=staff, offering=bid)
    _futures(market, day, weekly=4)
    risk.value_futures(day)
    for firm in market.firms[1:12]:
        risk.move_guarantee(by=staff, member=firm, amount=90 * MILLION, key=f"demo:{firm}")
    control.halt(
        by=staff, mnemonic=market.paper[-1].entry.mnemonic, reason="El depósito revisa los datos de la emisión"
    )
    rate = rounded(Quotes().unit_value("USD", day))
    fx.register_deal(
        by=traders[first], done_at=clock.now(), dollars=Decimal(250_000), rate=rate, seller=second, buy_numeral="5380"
    )
    report_position(by=traders[first], total=Decimal(250_000), spot=Decimal(250_000))
    bill_month(by=staff, month=day.replace(day=1) - timedelta(days=1))


def _books(market: Market, day: date) -> None:
    book = Rulebook()
    (first, second) = market.people.traders.values()
    tes = market.paper[0]
    limits.limit_counterparty(
        by=first, counterparty=market.firms[1], spot=20_000, term=50_000, longest=90, minutes="Acta 112"
    )
    limits.limit_operator(by=first, operator=f"2{market.firms[0]}003", daily=100_000)
    for share in [
        each
        for each in Security.objects.filter(mnemonic__in=list(market.prices)[:4])
        if bands.is_active(each, day, book)
    ]:
        tick = step_for(book.value(TICKS, day), (base := bands.base_price(share, day, book)) * Decimal("1.05"))
        for away in (1, 2, 3):
            for trader, side, sign in ((first, "buy", -1), (second, "sell", 1)):
                entry = OfferEntry(
                    side=side,
                    mnemonic=share.mnemonic,
                    quantity=Decimal(2000 * away),
                    quote=(base // tick + sign * away) * tick,
                )
                enter_offer(by=trader, entry=entry)
    usual: Any = {"mnemonic": tes.entry.mnemonic, "quantity": 1000 * MILLION}
    enter_offer(
        by=second, entry=OfferEntry(side="quote", quote=tes.usual_yield + Decimal("0.05"), ask=tes.usual_yield, **usual)
    )
    with clock.held_at(clock.now() - timedelta(minutes=10)):
        enter_offer(by=second, entry=OfferEntry(side="auction", quote=tes.usual_yield, divisible=True, **usual))
        hours: Any = {
            name: clock.now() + timedelta(minutes=later)
            for name, later in (("opens_at", 5), ("closes_at", 40), ("award_by", 70))
        }
        terms: Any = {
            "kind": "demand",
            "quantity": 5000 * MILLION,
            "reserve": Decimal("9.8"),
            "days": 360,
            "coupon_months": 3,
        }
        model = next(each.entry for each in market.paper if each.entry.primary_market)
        auction = auctions.call_auction(by=second, mnemonic=model.mnemonic, invited=market.firms[:6], **hours, **terms)
    auctions.answer_auction(by=first, auction=auction, quantity=2000 * MILLION, rate=Decimal("9.6"))
