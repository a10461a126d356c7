from datetime import date
from random import Random

import pytest
from django.db.models import Sum

from exchange.members.models import Member
from exchange.workflow.duties import queue_of
from exchange.workflow.services import accept_request
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.models import Delivery
from settlement.fails.models import Fail
from settlement.ledger.models import HOLDINGS, Account
from settlement.netting.services import net_day
from settlement.payments.models import Default, Payment
from settlement.payments.positions import debts, what_if
from settlement.payments.requests import ChequePayout, PaymentNotice
from settlement.payments.services import declare_default, release_retained
from tests.world import (
    ANA,
    CARLA,
    DUE,
    D,
    at,
    broken_invariants,
    held,
    nothing_changes,
    refused,
    report,
    signed_in,
    states,
)

AFTERNOON = "2026-07-14 14:00"
EVENING = "2026-07-14 17:00"
NEXT = date(2026, 7, 15)
FEE = 5355  # on ten million: 4,500 and 19% of VAT


def firm(code):
    return Member.objects.get(code=code)


def nets(day=DUE):
    return {row["member"]: row["net"] for row in report("net-balance", day)}


def payments():
    return [(row["member"], row["amount"], row["means"]) for row in report("payments", DUE)]


@pytest.fixture
def sale(world):
    world.give("017", "PETROANDE", 10**6)
    trade = world.deal("017", "003")
    with at(AFTERNOON):
        settle_day(DUE)
        yield trade


@pytest.mark.article("CU 3.6.9", "CU 3.1.6")
def test_the_close_pays_creditors_and_makes_the_day_final(world, sale):
    world.ask(ChequePayout, by=world.clerks["017"], day=DUE)
    world.pay("003")
    with refused("too-soon"):
        close_day(DUE)
    with at(EVENING):
        close_day(DUE)
        assert payments() == [("003", 10_000_000 + FEE, "transfer"), ("017", FEE - 10_000_000, "cheque")]
        assert Account.objects.get(member=None, pocket="clearing").balance == 2 * FEE
        with nothing_changes():
            close_day(DUE)
            settle_day(DUE)
            net_day(day=DUE)
        paper = world.tes()
        with refused("day-closed"):
            world.paper_trade(paper)
        with refused("day-closed"):
            world.pay("003", amount=1)


@pytest.mark.article("CU 3.6.9")
def test_the_means_and_limits_of_payment(world, sale):
    with refused("third-party"):
        world.pay("003", payer_nit=firm("024").nit)
    with refused("overpaid"):
        world.pay("003", amount=10_000_001 + FEE)
    with refused("overdrawn"):
        world.pay("003", amount=7, means="sebra")
    world.give("003", "COP", 10)
    world.pay("003", amount=7, means="sebra")
    world.pay("003", amount=3, means="cheque", key="k")
    with nothing_changes():
        world.pay("003", amount=3, means="cheque", key="k")
    assert held()["003", None, "COP"] == 3
    assert debts(DUE) == {firm("003").pk: 10_000_000 + FEE - 10}
    with at("2026-07-14 15:00"), refused("too-late"):
        world.ask(ChequePayout, by=world.clerks["017"], day=DUE)


@pytest.mark.article("CU 3.6.9")
def test_a_firms_cheque_cannot_pay_even_part_of_a_net_of_a_hundred_million(world):
    world.deal("017", "003", quantity=50_000)
    with at("2026-07-14 09:00"), refused("cheque-too-large"):
        world.pay("003", amount=5, means="cheque")


@pytest.mark.article("CU 3.6.9")
def test_a_reported_payment_counts_once_staff_confirm_it_and_holds_up_the_close(world, sale):
    terms = {"amount": 10_000_000 + FEE, "means": "transfer", "payer_nit": firm("003").nit, "reference": "B1"}
    notice = world.ask(PaymentNotice, by=world.clerks["003"], day=DUE, **terms)
    with at(EVENING), refused("payments-waiting"):
        close_day(DUE)
    accept_request(by=world.staff.actor, request=notice)
    assert states(sale) == ["settled"]


@pytest.mark.article("CU 3.6.10")
def test_a_default_unwinds_its_purchases_and_what_hung_on_them_and_keeps_its_delivered_sales(world):
    world.security("OTRA", kind="share")
    world.give("017", "PETROANDE", 10_000)
    world.give("003", "OTRA", 5000, ANA)
    first = world.deal("017", "003")
    second = world.deal("017", "003")
    onward = world.deal("003", "024", quantity=4000)
    own_sale = world.deal("003", "017", mnemonic="OTRA", sells=ANA)
    with at(AFTERNOON):
        settle_day(DUE)
        with nothing_changes():
            trades, effects = what_if(DUE, firm("003").pk)
        assert "Firm 017" in signed_in(world.staff).get("/payments/003/what-if/").text
        with refused("too-soon"):
            declare_default(by=world.staff.actor, member=firm("003"), day=DUE)
    assert sorted(trades) == [first.pk, second.pk, onward.pk]
    with at(EVENING):
        declare_default(by=world.staff.actor, member=firm("003"), day=DUE)
        assert nets() == {"003": 10_000_000 - FEE, "017": -10_000_000 - FEE}
        assert effects[0].after == -10_000_000 - FEE
        assert effects[0].still_owes == 10_000_000 + FEE
        assert list(Fail.objects.values_list("buyer_cause", "seller_cause")) == [
            ("default", ""),
            ("default", ""),
            ("", "no-securities"),
        ]
        world.pay("017")
        close_day(DUE)
        assert states(own_sale) == ["settled"]
        assert held() == {("017", None, "PETROANDE"): 10_000, ("017", None, "OTRA"): 5000}
        assert Default.objects.get().retained == 10_000_000 - FEE
        assert len(payments()) == 1
        release_retained(by=world.staff.actor, default=Default.objects.get())
        assert "retained-proceeds" not in [duty.kind for duty in queue_of(world.staff.actor)]
    assert payments()[1:] == [("003", FEE - 10_000_000, "transfer")]
    assert broken_invariants() == []


@pytest.mark.article("CU 3.6.10")
def test_fees_that_a_defaulter_still_owes_are_carried_to_its_next_balance(world):
    world.give("003", "PETROANDE", 5000, ANA)
    world.deal("003", "003", sells=ANA)
    with at(EVENING):
        close_day(DUE)
    net_day(day=NEXT)
    assert Default.objects.get().carried == 2 * FEE
    assert nets(NEXT) == {"003": -2 * FEE - D("7.34")}  # with a day's interest: 10,710 × 25% ÷ 365
    assert broken_invariants() == []


def test_a_firm_sees_what_it_needs_for_tomorrow(world):
    world.give("017", "PETROANDE", 1200, CARLA)
    world.deal("017", "003", sells=CARLA)
    with at("2026-07-10 15:00"):
        net_day(day=DUE)
        sellers_page = signed_in(world.clerks["017"]).get("/control/").text
        buyers_page = signed_in(world.clerks["003"]).get("/control/").text
    assert "3,800" in sellers_page  # Carla sold 5,000 and holds 1,200
    assert "10,005,355.00" in buyers_page  # 5,000 × 2,000 and the fee
    assert "Carla" not in buyers_page


@pytest.mark.parametrize("seed", range(6))
def test_a_random_day_with_shortfalls_and_defaults_conserves_everything_at_every_step(world, seed):
    random = Random(seed)
    holders = {"003": ["own", ANA], "017": ["own", CARLA], "024": ["own"]}
    world.tes()
    world.bond("BONO")
    lots = {"PETROANDE": 1000, "TESA": 10**7, "BONO": 10**7}

    def fund():
        code = random.choice(list(holders))
        asset = random.choice([*lots, "COP"])
        client = random.choice(holders[code]) if asset in lots else "own"
        world.give(code, asset, lots.get(asset, 2 * 10**7) * random.randint(1, 5), None if client == "own" else client)

    def totals():
        return dict(
            Account.objects.filter(pocket__in=HOLDINGS, balance__gt=0)
            .order_by()
            .values_list("security")
            .annotate(Sum("balance"))
        )

    def step(action, *args, **options):
        before = totals()
        action(*args, **options)
        assert totals() == before
        assert broken_invariants() == []

    for _ in range(14):
        fund()
        seller, buyer = random.choices(list(holders), k=2)
        asset = random.choice(list(lots))
        terms = {
            "quantity": lots[asset] * random.randint(1, 3),
            "price": random.randint(95, 105) * (100 if asset == "PETROANDE" else 1),
        }
        sides = {"sells": random.choice(holders[seller]), "buys": random.choice(holders[buyer])}
        world.deal(seller, buyer, mnemonic=asset, settlement_date=DUE, mark=random.random() < 0.9, **terms, **sides)
    for hour in ("09:00", "11:00", "13:00"):
        with at(f"2026-07-14 {hour}"):
            step(settle_day, DUE)
            fund()
            fund()
            for member in Member.objects.filter(pk__in=debts(DUE)):
                if random.random() < 0.3:
                    step(world.pay, member.code, amount=debts(DUE)[member.pk] if random.random() < 0.7 else D("0.01"))
    with at(EVENING):
        declared_by_staff = seed % 2  # on odd seeds, one default comes ahead of the close
        for member in Member.objects.filter(pk__in=debts(DUE))[:declared_by_staff]:
            step(declare_default, by=world.staff.actor, member=member, day=DUE)
        step(close_day, DUE)
    assert set(Delivery.objects.values_list("state", flat=True)) - {"terminated"} == {"settled", "failed"}
    # The exchange never pays out more than it took in, but for what a defaulter could not cover.
    uncovered = Default.objects.aggregate(sum=Sum("carried", default=0))["sum"]
    assert Payment.objects.aggregate(sum=Sum("amount", default=0))["sum"] + uncovered >= 0
