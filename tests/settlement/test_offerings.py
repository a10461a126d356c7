from contextlib import nullcontext
from datetime import date, timedelta
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange.core.access import Faculty
from exchange.core.refusals import Refusal
from exchange.trades.models import Trade
from exchange.trading.models import Offer, Suspension
from exchange.trading.offers import enter_offer
from exchange.trading.ticket import OfferEntry
from settlement.delivery.services import annul
from settlement.offerings import martillos, rules, services, takeovers
from settlement.offerings.announcing import announce_offering
from settlement.offerings.models import Tender
from settlement.offerings.views import minutes_of
from tests.settlement.positions import AUGUST, price
from tests.world import TODAY, D, at, broken_invariants, decimals, pdf_text, refused, signed_in

ASKED = st.lists(st.integers(1, 999).map(D), min_size=1, max_size=9)


def announce(world, kind, **terms):
    defaults = {
        "mnemonic": "PETROANDE",
        "member": "003",
        "principal": "Grupo Ceiba",
        "president": "Eva Ruiz",
        "day": TODAY,
        "quantity": 1000,
        "price": 100,
    }
    numbers = (
        "quantity",
        "price",
        "minimum",
        "step",
        "retail",
        "retail_cap",
        "most_private",
        "least_private",
        "paid_at",
        "cash_percent",
    )
    return announce_offering(by=world.staff.actor, kind=kind, **decimals(defaults | terms, *numbers))


def call(world, offering, firm, holder, quantity, **terms):
    stated = decimals(terms, "minimum", "price", "rival_price")
    return services.tender(
        by=world.staff.actor, offering=offering, member=firm, holder=holder, quantity=D(quantity), **stated
    )


def notices(world, offering, *days_back):
    for back in days_back:
        services.record_notice(
            by=world.staff.actor, offering=offering, day=TODAY - timedelta(days=back), medium="El Diario"
        )


def go_on(world, offering):
    martillos.go_on(by=world.staff.actor, offering=offering)
    offering.refresh_from_db()
    return offering.stage


def takeover(world, *acceptances, kind="opa", **terms):
    offering = announce(world, kind, **({"minimum": 600} | terms))
    notices(world, offering, 20)
    go_on(world, offering)
    for acceptance in acceptances:
        call(world, offering, *acceptance)
    return offering


def martillo(world, **terms):
    offering = announce(world, "martillo", step=2, **terms)
    notices(world, offering, 30, 25, 20)
    go_on(world, offering)
    return offering


def trades():
    assert broken_invariants() == []
    return list(Trade.objects.order_by("id").values_list("buyer__code", "seller__code", "quantity", "price"))


@pytest.mark.article("RES 3.2.3.24", "RES 3.2.3.25", "RES 3.2.3.26")
@pytest.mark.parametrize("method", [rules.by_head, rules.pro_rata, rules.in_turn])
@given(available=st.integers(0, 5000).map(D), asked=ASKED)
def test_each_method_hands_out_all_that_it_can_and_never_more_than_was_asked(method, available, asked):
    given_ = method(available, asked)
    assert sum(given_) == min(available, sum(asked))
    assert all(0 <= got <= wanted and got % 1 == 0 for got, wanted in zip(given_, asked, strict=True))


@pytest.mark.article("CU 3.16.2.6")
@given(ASKED, st.integers(0, 100))
def test_the_sellers_parts_add_up(offered, percent):
    sold = sum(offered) * percent // 100
    parts = rules.among_sellers(sold, offered, 2)
    assert sum(parts) == sold
    assert all(0 <= part <= most for part, most in zip(parts, offered, strict=True))


@pytest.mark.article("RES 3.2.3.11")
@given(st.lists(st.tuples(st.integers(1, 400), st.integers(0, 100), st.integers(0, 100)), min_size=1, max_size=7))
def test_a_lot_is_never_overawarded_and_no_minimum_is_broken(drawn):
    first = []
    second = []
    for bidder, (size, kept, least) in enumerate(drawn):
        first.append(rules.Bid(id=bidder, bidder=bidder, quantity=D(size), minimum=D(size * least // 100)))
        # At most a seventh of the first bid, so that the whole second round fits in the lot.
        second.append(rules.Bid(id=bidder + 10, bidder=bidder, quantity=D(size * kept // 700), minimum=D(0)))
    awarded = rules.award_lot(D(400), [first, second])
    assert all(awarded.get(bid.id, 0) == bid.quantity for bid in second)
    for earlier, later in zip(first, second, strict=True):
        if earlier.id in awarded:
            assert earlier.minimum <= awarded[earlier.id] + awarded.get(later.id, 0) <= earlier.quantity
    assert sum(awarded.values()) <= 400
    if not any(bid.minimum for bid in first):
        assert sum(awarded.values()) == min(400, sum(bid.quantity for bid in first))


@pytest.mark.article("CU 3.16.1.4")
@given(ASKED, st.integers(0, 3000).map(D))
def test_the_cash_goes_to_the_smallest_awards_and_is_all_used(amounts, pool):
    cash = rules.cash_first(dict(enumerate(amounts)), pool, D(500))
    assert sum(cash.values()) == min(pool, sum(amount for amount in amounts if amount <= 500))
    for smaller, larger in permutations(cash, 2):
        if amounts[smaller] < amounts[larger] and cash[larger]:
            assert cash[smaller] >= amounts[smaller]


@pytest.mark.article("CU 3.16.1.1")
@pytest.mark.parametrize(
    ("last", "expected"),
    [(900, [("003", "017", 300, 101), ("003", "024", 700, 100)]), (299, [("024", "017", 300, D("100.5"))])],
)
def test_a_takeovers_awards_are_firm_only_from_its_minimum_and_stop_at_its_maximum(world, last, expected):
    offering = takeover(world)
    call(world, offering, "017", "1", 300, price=101, rival="024", rival_price="100.5")
    call(world, offering, "024", "2", last)
    takeovers.award(by=world.staff.actor, offering=offering)
    assert trades() == expected
    with refused("wrong-stage"):
        takeovers.award(by=world.staff.actor, offering=offering)


@pytest.mark.article("CU 3.16.1.4", "CU 3.16.1.5")
def test_an_exchange_offer_pays_cash_from_the_smallest_award_up_and_fractions_in_cash(world):
    """The pool is 30,000. It pays 5,000 and 9,000, and shares 16,000 between two of 10,000. Each unit costs 700."""
    world.security("OTRA", kind="share")
    terms = {"kind": "opi", "paid_with": "OTRA", "paid_at": 700}
    with refused("bad-figure", "CU 3.16.1.4"):
        announce(world, minimum=1, cash_percent="29.99", **terms)
    sizes = [
        ("017", "A", 50),
        ("017", "B", 100),
        ("017", "C", 60),
        ("024", "C", 40),
        ("024", "D", 101),
        ("024", "E", 400),
    ]
    offering = takeover(world, *sizes, cash_percent=30, **terms)
    call(world, offering, "024", "F", 90, waives_cash=True)
    takeovers.award(by=world.staff.actor, offering=offering)
    # A is paid in cash. B, and C over its two firms: 2,000 / 700, rounded up. D: 10,100 / 700, E: 40,000 / 700 and
    # F, who waives its cash: 9,000 / 700, all rounded down.
    assert list(Tender.objects.values_list("paid_in_kind", flat=True)) == [0, 3, 2, 1, 14, 57, 12]
    assert trades()[-1] == ("024", "003", 12, 700)


@pytest.mark.article("CU 3.16.1.10")
def test_securities_that_come_later_need_a_guarantee_for_their_price(world):
    world.security("OTRA", kind="share")
    offering = takeover(
        world, ("017", "A", 700), kind="opi", paid_with="OTRA", paid_at=700, cash_percent=30, paid_on=AUGUST
    )
    services.record_guarantee(by=world.staff.actor, offering=offering, guarantee=D(69_999))
    with refused("no-guarantee", "70,000.00"):  # 700 shares × 100, all paid in kind
        takeovers.award(by=world.staff.actor, offering=offering)
    services.record_guarantee(by=world.staff.actor, offering=offering, guarantee=D(70_000))
    takeovers.award(by=world.staff.actor, offering=offering)
    assert Trade.objects.get(kind="term").settlement_date == AUGUST


@pytest.mark.article("RES 3.2.3.6")
@pytest.mark.parametrize(("last", "opens"), [(15, True), (14, False)])  # 29 June is a holiday
def test_a_martillo_needs_three_notices_five_days_apart_and_ten_open_days(world, last, opens):
    with refused("bad-figure", "RES 3.2.3.6"):
        announce(world, "martillo", step="5.01")
    offering = announce(world, "martillo", step=5)
    notices(world, offering, 30, 25)
    with refused("too-close"):
        notices(world, offering, 21)
    with refused("no-notice"):
        go_on(world, offering)
    notices(world, offering, last)
    with nullcontext() if opens else refused("no-notice"):
        assert go_on(world, offering) == "bidding"


@pytest.mark.article("RES 3.2.3.11", "RES 3.2.3.13", "RES 3.2.3.3")
@pytest.mark.parametrize(
    ("released", "expected"),
    [
        # The rounds are at 100, 102 and 104.04. A wins 600 in the last, and then A and B both lack 300 of the 400 left.
        (True, [(200, 102), (200, 102), (600, D("104.04"))]),
        # B's 200 are below its minimum of 201. So A gets its 300, and the last 100 go to C in the first round.
        (False, [(100, 100), (300, 102), (600, D("104.04"))]),
    ],
)
def test_three_rounds_are_awarded_backwards_by_proration_and_minimums(world, released, expected):
    offering = martillo(world)
    with refused("own-account-cap"):
        call(world, offering, "017", "", 501)
    call(world, offering, "017", "A", 900)
    call(world, offering, "024", "B", 500, minimum=500)
    call(world, offering, "024", "C", 400)
    go_on(world, offering)
    with refused("more-than-before"):
        call(world, offering, "017", "A", 901)
    call(world, offering, "017", "A", 900)
    stubborn = call(world, offering, "024", "B", 300, minimum=201)
    go_on(world, offering)
    call(world, offering, "017", "A", 600)
    if released:
        martillos.release_minimum(by=world.staff.actor, tender=stubborn)
    assert go_on(world, offering) == "awarded"
    assert sorted((quantity, paid) for _buyer, _seller, quantity, paid in trades()) == expected
    text = pdf_text(minutes_of(offering))
    assert "Acta n.º 1" in text
    assert "Se adjudicaron 1.000 acciones" in text
    assert "Eva Ruiz" in text


@pytest.mark.article("RES 3.2.3.11")
@pytest.mark.parametrize(("whole_bid", "expected"), [(True, [("024", "003", 600, 100)]), (False, [])])
def test_an_all_or_none_lot_goes_to_an_all_or_none_bid_or_ends_the_martillo(world, whole_bid, expected):
    offering = martillo(world, lots=[(600, True), (400, False)])
    call(world, offering, "017", "A", 500)
    call(world, offering, "024", "B", 600, minimum=600 if whole_bid else 599)
    go_on(world, offering)
    stage = go_on(world, offering)
    assert (stage, offering.lot) == (("bidding", 2) if whole_bid else ("deserted", 1))
    assert trades() == expected


@pytest.mark.article("CU 3.16.2.4", "CU 3.16.2.6")
def test_standing_offers_join_the_lot_within_a_fifth_and_are_prorated(world):
    price(100, date(2026, 7, 8))
    offering = announce(world, "martillo", step=2)
    trader = world.key("017", Faculty.TRADE).actor
    with at("2026-07-09 11:00"):
        for holder, quantity, quote in (("A", 200, 50), ("B", 150, 100), ("B", 51, 100), ("C", 10, 101)):
            enter_offer(
                by=trader,
                entry=OfferEntry(
                    side="sell",
                    mnemonic="PETROANDE",
                    quantity=D(quantity),
                    quote=D(quote),
                    standing=True,
                    declared=holder,
                ),
            )
    notices(world, offering, 30, 25, 20)
    go_on(world, offering)
    call(world, offering, "024", "X", 603)
    go_on(world, offering)
    # Only A's 200 join: B's 201 pass a fifth, and C asks too much. 603 × 200 / 1,200 = 100.5, rounded up.
    assert trades() == [("024", "003", 502, 100), ("024", "017", 101, 100)]
    assert Offer.objects.filter(state="live").count() == 3


@pytest.mark.article("RES 3.2.3.19")
@pytest.mark.parametrize("later", [None, date(2026, 7, 17)])
def test_new_shares_keep_a_fifth_for_small_orders_before_or_after(world, later):
    terms = {"purpose": "primary", "retail_cap": 50, "retail_on": later}
    with refused("bad-figure", "RES 3.2.3.19"):
        announce(world, "martillo", step=2, retail=199, **terms)
    offering = martillo(world, retail=200, **terms)
    if later:
        call(world, offering, "024", "X", 800)
        go_on(world, offering)
    with at(f"{later or TODAY} 12:00"):
        with refused("not-retail"):
            call(world, offering, "017", "A", 50)
        for holder in "ABCDE" if later else "AB":
            call(world, offering, "017", holder, 49)
        go_on(world, offering)
    quantities = [quantity for _buyer, _seller, quantity, _price in trades()]
    if later:
        assert quantities == [800, 40, 40, 40, 40, 40]  # the tranche of 200, among five equal orders
    else:
        assert quantities == [49, 49]
        assert services.lot_size(offering) == 902  # 800 + 200 − 98


@pytest.mark.article("RES 3.2.3.24", "RES 3.2.3.25", "RES 3.2.3.26")
@pytest.mark.parametrize(
    ("admission", "third_offer", "admitted"),
    [
        ("by-head", 300, [140, 40, 120]),  # quotas of 100; the 60 that B leaves go 400 : 200
        ("pro-rata", 260, [188, 15, 97]),  # 300 / 800 of 500, 40 and 260
        ("in-turn", 260, [300, 0, 0]),
    ],
)
def test_private_sellers_are_admitted_in_one_of_three_ways(world, admission, third_offer, admitted):
    offering = announce(world, "martillo", step=2, purpose="privatisation", admission=admission, most_private=300)
    for holder, quantity in (("A", 500), ("B", 40), ("C", third_offer)):
        call(world, offering, "017", holder, quantity)
    go_on(world, offering)
    assert (list(Tender.objects.values_list("admitted", flat=True)), services.lot_size(offering)) == (admitted, 1300)


def test_staff_strike_out_a_barred_firms_bid_and_the_rest_is_awarded(world):
    offering = martillo(world)
    call(world, offering, "017", "A", 500)
    call(world, offering, "024", "B", 300)
    world.bar("024", "suspension")
    with refused("member-barred"):
        go_on(world, offering)
    services.strike_out(by=world.staff.actor, tender=Tender.objects.get(holder="B"), reason="Suspendida")
    go_on(world, offering)
    offering.refresh_from_db()
    assert list(Trade.objects.values_list("buyer__code", "quantity")) == [("017", 500)]
    assert "tachada: Suspendida" in pdf_text(minutes_of(offering))


def test_a_bid_meant_for_one_round_does_not_land_in_the_next(world):
    offering = martillo(world)
    browser = signed_in(world.key("017", Faculty.TRADE))
    call(world, offering, "017", "A", 900)
    call(world, offering, "024", "B", 900)
    address = f"/offers/{offering.pk}/tender/"
    seen = browser.get(address).context["form"].initial["seen"]
    go_on(world, offering)
    assert "has moved on" in browser.post(address, {"key": "k", "holder": "A", "quantity": "900", "seen": seen}).text
    assert Tender.objects.count() == 2


@pytest.mark.article("CU 3.16.1.9")
def test_an_exchange_offer_cannot_pay_later_than_a_term_trade_may_settle(world):
    world.security("OTRA", kind="share")
    with pytest.raises(Refusal, match="Choose another day"):
        takeover(world, kind="opi", paid_with="OTRA", paid_at=700, cash_percent=30, paid_on=date(2028, 7, 11))


def test_a_revoked_martillo_no_longer_frees_the_price(world):
    offering = announce(world, "martillo", step=2, day=date(2026, 8, 20))
    services.revoke(by=world.staff.actor, offering=offering)
    freed = Suspension.objects.get()
    assert freed.ends_at == freed.starts_at


def test_an_annulled_award_is_no_longer_counted(world):
    offering = takeover(world, ("017", "A", 1000))
    takeovers.award(by=world.staff.actor, offering=offering)
    annul(Trade.objects.get())
    assert (services.result_of(offering), broken_invariants()) == ((0, 0), [])
