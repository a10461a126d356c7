"""A loss is the whole loss and no more, and collateral stays until it is paid. A term trade is for 10,000,000."""

from datetime import date

import pytest

from exchange.workflow.duties import still_open
from rueda.simulator.registers import meet
from settlement.day.cycles import close_day, settle_day
from settlement.dividends.services import declare_dividend
from settlement.fails.models import Fail
from settlement.guarantees.collateral import PledgeEntry, pledge, withdraw
from settlement.guarantees.endings import choice_of
from settlement.guarantees.enforcement import choose_remedy
from settlement.guarantees.models import Call, Pledge
from settlement.guarantees.revaluation import revalue_day
from settlement.links.legs import add_leg
from settlement.links.services import begin_carousel
from settlement.netting.models import Charge
from tests.settlement.clearing.house import equity
from tests.settlement.positions import AUGUST, HUNDRED, TERM, closed_out, fail_in_august, opened, pledged, post
from tests.world import ANA, BETO, D, at, broken_invariants, held, refused, side_of, signed_in

TUESDAY = date(2026, 8, 11)


def dividend(market, trade, ex_from, paid_on):
    """Of 100 a share."""
    days = {"ex_from": date.fromisoformat(ex_from), "paid_on": date.fromisoformat(paid_on)}
    declare_dividend(by=market.staff.actor, security=trade.security, per_share=D(100), **days)


@pytest.mark.article("MEC 2.5.2.3.14", "CU 3.6.14")
@pytest.mark.parametrize(
    ("ex_from", "paid_on", "owed"),
    [
        ("2026-07-28", "2026-08-03", 600_000),  # bought in for 100,000 more, and 5,000 × 100 missed
        ("2026-08-10", "2026-08-14", 600_000),  # not paid yet, but the shares bought in no longer carry it
        ("2026-08-11", "2026-08-14", 100_000),  # the shares bought in still carry it
        ("2026-07-09", "2026-07-15", 100_000),  # it was sold without it
    ],
)
def test_a_buyer_that_is_bought_in_is_paid_the_dividend_that_it_missed(market, ex_from, paid_on, owed):
    dividend(market, market.deal("017", "003", **TERM), ex_from, paid_on)
    assert closed_out(market, fail_in_august(), 10_100_000) == {"017": -owed, "003": owed}
    with at("2026-08-14 09:00"):
        settle_day(date(2026, 8, 14))
    assert not Charge.objects.filter(kind="dividend").exists()
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.5.2.3.13", "CU 3.6.14")
def test_a_seller_that_sells_out_counts_the_dividend_that_it_kept(market):
    dividend(market, market.deal("017", "003", mark=False, **TERM), "2026-07-28", "2026-08-03")
    market.give("017", "PETROANDE", 5000)
    fail = fail_in_august()
    assert closed_out(market, fail, 9_200_000) == {"003": -300_000, "017": 300_000}  # 800,000 − 5,000 × 100
    assert "500,000.00 of income" in signed_in(market.clerks["003"]).get(fail.get_absolute_url()).text
    assert broken_invariants() == []


@pytest.mark.article("CU 3.14.15", "CU 3.6.14")
def test_a_repos_buyer_counts_only_the_dividends_that_it_did_not_pass_on(market):
    repo = opened(market, repo_rate=0)
    dividend(market, repo, "2026-07-28", "2026-08-03")  # passed on as a claim
    dividend(market, repo, "2026-08-10", "2026-08-14")
    with at("2026-08-10 18:00"):
        close_day(AUGUST)
        choose_remedy(by=market.clerks["003"].actor, fail=Fail.objects.get(), sell=True, signed_by="Rosa")
    charged = closed_out(market, Fail.objects.get(), 85_000_000, when="2026-08-10 18:00")
    assert charged["017"] == -5_000_000  # 100,000,000 − 85,000,000 − 100,000 × 100
    assert broken_invariants() == []


@pytest.fixture(params=["matured", "unpriced"])
def worthless(request, market):
    """The buyer pledged what cannot be realised, and owes a loss of 1,000,000 in Tuesday's balance."""
    trade = market.deal("017", "003", mark=False, **TERM)
    market.give("017", "PETROANDE", 5000)
    if request.param == "matured":
        asset = market.discount_paper(kind="tes", maturity_date=date(2026, 8, 3)).mnemonic
    else:
        asset = market.security("NUEVA", kind="share", liquidity="high").mnemonic
    market.give("003", asset, 2_000_000)
    post(market, trade, "buy", asset, 2_000_000, market.clerks["003"])
    assert closed_out(market, fail_in_august(), 9_000_000)["003"] == -1_000_000
    assert pledged() == {("003", None, asset): 2_000_000}
    return trade


@pytest.mark.article("MEC 2.5.2.2.9")
@pytest.mark.parametrize(("pays", "still_pledged"), [(True, []), (False, [2_000_000])])
def test_a_pledge_without_a_worth_stays_until_the_loss_is_paid(market, worthless, pays, still_pledged):
    page = f"/guarantees/{side_of(worthless, 'buy').pk}/"
    assert "stay held" in signed_in(market.clerks["003"]).get(page).text
    with at("2026-08-11 18:00"):
        if pays:
            market.pay("003", TUESDAY)
        close_day(TUESDAY)
        revalue_day(TUESDAY)
    assert list(pledged().values()) == still_pledged
    assert broken_invariants() == []


@pytest.fixture
def carousel(market):
    """Ana buys paper on term for 90,000,000, and sells it on to Beto for 80,000,000.

    At 4%, the purchase's basic is 3,600,000, and the leg's is 3,200,000 for each of its two sides.
    """
    equity("003", 10 * HUNDRED)
    market.contract(ANA)
    paper = market.discount_paper(maturity_date=date(2027, 9, 1), tax_exempt=True)
    terms = TERM | {"mnemonic": paper.mnemonic, "quantity": HUNDRED, "price": 90}
    trade = market.deal("017", "003", buys=ANA, mark=False, **terms)
    market.give("017", paper.mnemonic, HUNDRED)
    post(market, trade, "sell", "COP", 3_600_000)
    clerk = market.clerks["003"].actor
    link = begin_carousel(by=clerk, side=side_of(trade, "buy"))
    add_leg(by=clerk, link=link, day=date(2026, 9, 1), buyer=BETO, rate=D(25))
    return trade


@pytest.mark.article("CU 3.17.6")
@pytest.mark.parametrize(("dealt", "charged"), [(None, {}), (80_000_000, {"003": -6_400_000, "017": 6_400_000})])
def test_the_seller_of_a_carousels_purchase_gets_none_of_its_legs_guarantees(market, carousel, dealt, charged):
    market.give("003", "COP", 10_000_000)
    guarantee = post(market, carousel, "buy", "COP", 10_000_000, market.clerks["003"])  # 3,600,000 + 2 × 3,200,000
    fail = fail_in_august()
    with at("2026-08-10 13:30"), refused("no-position"):
        withdraw(by=market.clerks["003"].actor, pledge=guarantee)
    assert closed_out(market, fail, dealt) == charged  # a loss of 10,000,000, less 3,600,000
    assert held()["017", None, "COP"] == 3_600_000
    assert held()["003", None, "COP"] == 6_400_000
    assert pledged() == {}
    assert broken_invariants() == []


@pytest.mark.article("CU 3.17.6")
def test_what_a_legs_party_pledged_never_answers_for_the_purchase(market, carousel):
    entry = PledgeEntry(trade=carousel.number, side="buy", asset="COP", quantity=D(3_200_000), owner=BETO)
    pledge(by=market.staff.actor, entries=[entry])
    meet(market.clerks["003"].actor, list(still_open(Pledge.objects.get(owner__isnull=False))))
    closed_out(market, fail_in_august())
    assert ("017", None, "COP") not in held()
    assert broken_invariants() == []


@pytest.mark.article("CU 3.17.6", "CU 3.11.5")
def test_a_call_that_only_the_legs_have_missed_gives_the_purchases_seller_no_choice(market, carousel):
    seller = side_of(carousel, "sell")
    with at("2026-07-15 17:00"):
        revalue_day(date(2026, 7, 15))
        assert choice_of(seller)
        post(market, carousel, "buy", "COP", 3_600_000)
        assert choice_of(seller) is None
        revalue_day(date(2026, 7, 15))
        assert choice_of(seller) is None
    assert Call.objects.get(cleared_on=None).missed  # the legs still lack 2 × 3,200,000
    assert broken_invariants() == []
