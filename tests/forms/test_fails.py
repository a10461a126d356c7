"""What follows a trade that fails, or a guarantee call that is missed."""

from datetime import date

import pytest

from exchange.core.access import Faculty
from exchange.workflow.models import Duty
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.models import Delivery
from settlement.fails.models import Fail
from settlement.guarantees.revaluation import revalue_day
from settlement.netting.models import Charge
from tests.forms.users import Program, User, latest_request
from tests.settlement.positions import AUGUST, TERM, THURSDAY, opened, post, price
from tests.settlement.test_fails import short_sale
from tests.world import TODAY, D, at, held, report, side_of, states

LEAST_PENALTY = 8 * 1_750_905  # eight minimum wages of 2026
NEXT_MORNING = "2026-07-15 09:00"


def august_user(world, firm=None):
    """By August the world's passwords have expired, so this is someone with a new key."""
    return User(world.key(firm, Faculty.COMPLEMENT if firm else Faculty.OPERATIONS))


def charges():
    return dict(Charge.objects.values_list("member__code", "amount"))


def available(day):
    return {(row["member"], row["asset"]): row["available"] for row in report("holdings", day)}


@pytest.mark.article("MEC 2.5.1.3")
@pytest.mark.example("fail-choose")
def test_the_buyer_extends_a_failed_trade(world):
    fail = short_sale(world)
    with at(NEXT_MORNING):
        User(world.clerks["003"]).open(fail).click("Extend or terminate").press("Save", days=2, signed_by="Eva")

    fail.refresh_from_db()
    assert fail.extended_to == THURSDAY
    assert fail.interest == D("13698.63")  # 10,000,000 × 25% × 2 ÷ 365


@pytest.mark.article("MEC 2.5.1.3")
@pytest.mark.example("fail-choose", "fail-penalty")
@pytest.mark.parametrize(("button", "paid"), [("The penalty was paid", True), ("Report it unpaid", False)])
def test_the_buyer_terminates_and_says_whether_the_penalty_came(world, button, paid):
    fail = short_sale(world)
    with at(NEXT_MORNING):
        User(world.clerks["003"]).open(fail).click("Extend or terminate").press("Save", days=0, signed_by="Eva")
    with at("2026-07-15 17:01"):
        User(world.clerks["003"]).open(fail).press(button)

    fail.refresh_from_db()
    assert fail.penalty == LEAST_PENALTY
    assert fail.penalty_paid is paid
    assert Duty.objects.filter(kind="unpaid-penalty").exists() is not paid


@pytest.mark.example("api:fails-choose")
@pytest.mark.parametrize(("days", "outcome"), [(1, "extended"), (0, "terminated")])
def test_a_program_extends_or_terminates(world, days, outcome):
    fail = short_sale(world)
    with at(NEXT_MORNING):
        answer = Program(world.clerks["003"]).post("api:fails-choose", fail.pk, days=days, signed_by="Eva")

    assert answer["outcome"] == outcome


@pytest.mark.article("CU 3.6.2")
@pytest.mark.example("fail-fine", "request:fine")
def test_a_fine_enters_the_next_net_balance(world):
    fail = short_sale(world)
    with at("2026-07-14 15:00"):
        staff = User(world.staff).open(fail).click("Record a fine")
        staff.press("Send the request", member="017", amount="500,000", reason="Decision 4")
        staff.meet_checklist(latest_request())
        User(world.legal).approve(latest_request())

    assert charges() == {"017": -500_000}
    assert Charge.objects.get().day == date(2026, 7, 15)


@pytest.fixture
def unpaid_repo(market):
    """017 does not repay 100,000,000. It had pledged 3,000,000, and 003 holds the 100,000 shares."""
    post(market, opened(market, repo_rate=0), "sell", "COP", 3_000_000)
    with at("2026-08-10 18:00"):
        close_day(AUGUST)
        yield Fail.objects.get()


@pytest.mark.article("CU 3.14.15")
@pytest.mark.example("fail-remedy")
def test_an_unpaid_repos_buyer_keeps_the_shares_and_the_guarantees(market, unpaid_repo):
    buyer = august_user(market, "003").open(unpaid_repo).click("Keep or sell an unpaid repo's securities")
    buyer.press("Save", sell="keep", signed_by="Rosa")

    assert available(AUGUST) == {("003", "PETROANDE"): 100_000, ("003", "COP"): 3_000_000}


@pytest.mark.article("CU 3.14.15")
@pytest.mark.example("fail-remedy", "fail-close-out", "request:fail-close-out")
def test_an_unpaid_repo_is_sold_and_its_loss_is_recovered(market, unpaid_repo):
    buyer = august_user(market, "003").open(unpaid_repo).click("Keep or sell an unpaid repo's securities")
    buyer.press("Save", sell="sell", signed_by="Rosa")

    august_user(market).open(unpaid_repo).click("Close out a failed trade").asks(
        "Save", market.key(None, Faculty.LEGAL), dealt="95,000,000"
    )

    # Of the 5,000,000 lost, the pledge covers three and the next net balance two.
    assert held()["003", None, "COP"] == 3_000_000
    assert Charge.objects.get(kind="close-out", member__code="017").amount == -2_000_000


@pytest.mark.example("api:fails-remedy")
def test_a_program_chooses_to_sell(market, unpaid_repo):
    answer = Program(market.clerks["003"]).post("api:fails-remedy", unpaid_repo.pk, sell=True, signed_by="Rosa")

    assert answer["sell_by"] == "2026-09-08"  # twenty open days; 17 August is a holiday


@pytest.mark.article("MEC 2.5.2.3.13")
@pytest.mark.example("fail-close-out")
def test_a_close_out_without_a_sale_hands_over_the_guarantees_whole(market):
    trade = market.deal("017", "003", mark=False, **TERM)
    market.give("017", "PETROANDE", 5000)
    post(market, trade, "buy", "COP", 1_000_000)
    with at("2026-08-10 13:00"):
        settle_day(AUGUST)
        august_user(market).open(Fail.objects.get()).click("Close out a failed trade").asks(
            "Save", market.key(None, Faculty.LEGAL)
        )

    assert held() == {("017", None, "PETROANDE"): 5000, ("017", None, "COP"): 1_000_000}
    assert charges() == {}


@pytest.fixture
def missed(market):
    """A term trade's buyer posted 400,000 of its million, and its time is up."""
    trade = market.deal("017", "003", **TERM)
    post(market, trade, "sell", "COP", 1_000_000)
    post(market, trade, "buy", "COP", 400_000)
    with at("2026-07-15 17:00"):
        revalue_day(date(2026, 7, 15))
        yield trade


def choose_ending(clerk, trade, side, ending):
    user = User(clerk).open(trade).click(f"Guarantees of {side}").click("Choose how the trade ends")
    user.press("Save", ending=ending, signed_by="Rosa Mejía")


@pytest.mark.article("CU 3.11.5")
@pytest.mark.example("position-choose")
def test_after_a_missed_call_the_seller_terminates_and_keeps_what_was_posted(market, missed):
    choose_ending(market.clerks["017"], missed, "sell", "terminated")

    assert states(missed) == ["terminated"]
    assert available(THURSDAY) == {("017", "COP"): 400_000}


@pytest.mark.article("CU 3.11.5")
@pytest.mark.example("position-choose")
def test_after_a_missed_call_the_seller_has_the_trade_settled_early(market, missed):
    choose_ending(market.clerks["017"], missed, "sell", "advanced")

    assert Delivery.objects.get(trade=missed).due == THURSDAY


@pytest.mark.example("api:sides-end")
def test_a_program_terminates_after_a_missed_call(market, missed):
    seller = Program(market.clerks["017"])
    seller.post("api:sides-end", side_of(missed, "sell").pk, ending="terminated", signed_by="Rosa Mejía")

    assert states(missed) == ["terminated"]


@pytest.mark.article("CU 3.14.15", "CU 3.14.16")
@pytest.mark.example("position-choose")
def test_after_a_repos_missed_call_its_buyer_chooses_to_sell(market):
    repo = opened(market)
    price(1000)
    revalue_day(TODAY)
    with at("2026-07-16 09:00"):
        revalue_day(THURSDAY)
        buyer = User(market.clerks["003"]).open("position", side_of(repo, "buy").pk)
        buyer.click("Choose how the trade ends").press("Save", ending="sold", signed_by="Rosa Mejía")

    assert Fail.objects.get().delivery.trade.gross == D("100209117.37")  # 100,000,000 × 1.1^(8/365)
