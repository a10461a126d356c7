"""A repo from Friday the 10th to Tuesday the 14th, whose Friday is then closed."""

import pytest

from settlement.day.cycles import close_day, settle_day
from settlement.fails.models import Fail
from settlement.payments.models import Default
from settlement.payments.positions import debts
from tests.settlement.clearing.house import FEE, FRIDAY, LOAN, cycle, equity, nets, shares, whole_day
from tests.settlement.positions import HUNDRED, REPO
from tests.settlement.test_deadlines import close
from tests.settlement.test_fails import decide
from tests.world import DUE, TODAY, D, at, broken_invariants, held, report, states

DATES = {"settlement_date": FRIDAY, "return_date": DUE}
INTEREST = D("104504.08")  # 100,000,000 × (1.1^(4 ÷ 365) − 1)


def squeezed(market, **terms):
    market.give("017", "PETROANDE", 100_000)
    repo = market.deal("017", "003", **REPO | DATES | terms)
    whole_day(market, TODAY)
    close(market, FRIDAY)
    return repo


def before_fees():
    return {row["member"]: row["sold"] - row["bought"] for row in report("net-balance", DUE)}


@pytest.mark.article("MEC 2.5.3.1.5")
@pytest.mark.parametrize("where", ["market", "house"])
def test_both_legs_settle_together_for_the_difference(request, where):
    market = request.getfixturevalue(where)
    equity("003", 10**11)
    repo = squeezed(market)
    cycle(DUE, "09:00")
    assert states(repo, repo.repurchase) == ["settled", "settled"]
    assert before_fees() == {"003": INTEREST, "017": -INTEREST}
    assert repo.buyer_id not in debts(DUE, delivered_only=True)
    whole_day(market, DUE)
    assert shares() == {("017", None): 100_000}
    assert not Default.objects.exists()


@pytest.mark.article("CU 3.6.10")
@pytest.mark.parametrize("where", ["market", "house"])
def test_a_seller_that_does_not_pay_the_difference_leaves_the_buyer_owing_nothing(request, where):
    market = request.getfixturevalue(where)
    equity("003", 10**11)
    squeezed(market)
    with at(f"{DUE} 18:00"):
        close_day(DUE)
    assert [default.member.code for default in Default.objects.all()] == ["017"]
    assert not Fail.objects.exists()
    assert broken_invariants() == []


@pytest.mark.article("CRCC 4.2.1.1")
def test_cash_that_was_confirmed_for_the_first_leg_is_given_back(house):
    house.give("003", "COP", HUNDRED)
    repo = squeezed(house)
    whole_day(house, DUE)
    assert states(repo, repo.repurchase) == ["settled", "settled"]
    assert before_fees() == {"003": INTEREST, "017": -INTEREST}
    assert held()["003", None, "COP"] == 10**9 + HUNDRED  # with its general guarantee


@pytest.mark.article("MEC 2.5.1.3")
def test_the_day_closes_though_the_first_leg_fails(market):
    repo = squeezed(market, mark=False)
    with at(f"{DUE} 18:00"):
        close_day(DUE)
        decide(market, Fail.objects.get(), 0, "017")
    assert states(repo, repo.repurchase) == ["terminated", "annulled"]
    assert Fail.objects.get().buyer_cause == "not-marked"
    assert nets(DUE) == {}
    assert broken_invariants() == []


@pytest.mark.article("CRCC 4.2.1.2")
def test_a_loan_and_its_return_settle_together_for_the_fee(house):
    loan = house.deal("017", "003", **LOAN | DATES)
    close(house, FRIDAY)
    with at(f"{DUE} 09:00"):
        settle_day(DUE)
    assert states(loan, loan.repurchase) == ["settled", "settled"]
    assert nets(DUE) == {"003": -8000 - FEE, "017": 8000 - FEE}  # the four days agreed, at 2,000
    whole_day(house, DUE)
