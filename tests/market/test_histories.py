"""Histories in which the state machine found a fault, cut down to what shows it. Every step is checked as it runs."""

from tests.market.market import Market


def states(market, *names):
    return [market.facts.trades[name].state for name in names]


def test_the_exchange_does_not_pay_for_a_cleared_repurchase_that_it_never_collected():
    market = Market(cleared=True)
    market.repo("T1", seller="017", buyer="003", asset="PETROANDE", back="2026-07-10")
    market.stop_paying("017")
    market.until("2026-07-10 19:00")
    market.finish()
    assert market.model.barred == {"017"}


def test_cleared_shares_are_not_handed_over_against_a_sale_that_can_still_unwind():
    market = Market(cleared=True)
    market.spot("T1", seller="017", buyer="003", asset="PETROANDE")
    market.spot("T2", seller="003", buyer="024", asset="BOND", lots=2, due="2026-07-14")
    market.stop_paying("024")
    market.until("2026-07-14 19:00")
    market.finish()
    assert states(market, "T1", "T2") == ["novated", "failed"]


def test_a_defaulter_takes_no_new_risk_and_nothing_back_until_its_bar_is_lifted():
    market = Market()
    market.spot("T1", seller="017", buyer="003", asset="BOND")
    market.stop_paying("003")
    market.until("2026-07-10 09:00")
    assert not market.repo("T2", seller="003", buyer="024", asset="TES", back="2026-07-14")
    assert not market.release_general("003", "COP")
    assert market.lift_bar("003")
    assert market.release_general("003", "COP")
    market.finish()


def test_a_correction_after_the_deadline_does_not_put_a_firm_that_paid_in_default():
    market = Market()
    market.spot("T1", seller="017", buyer="003", asset="BOND")
    market.until("2026-07-09 17:45")
    assert market.correct("T1", percent=4)
    market.until("2026-07-10 19:00")
    market.finish()
    assert market.facts.defaults == []


def test_a_dividend_goes_back_with_the_shares_of_an_annulled_trade():
    market = Market()
    market.spot("T1", seller="017", buyer="003", asset="PETROANDE")
    market.declare_dividend(60, ex_from="2026-07-15", paid_on="2026-07-15")
    market.until("2026-07-15 11:00")
    assert market.annul("T1")
    market.finish()
    claims = {charge.firm: charge.amount for charge in market.facts.charges if charge.kind == "dividend"}
    assert claims == {"003": -1_500_000, "017": 1_500_000}  # 25,000 × 60


def test_a_late_holiday_leaves_a_fails_victim_its_time_to_choose():
    market = Market()
    market.spot("T1", seller="017", buyer="003", asset="BOND", lots=5)
    market.until("2026-07-09 17:45")
    market.declare_holiday("2026-07-10")
    market.until("2026-07-14 09:00")
    market.cycle()
    assert market.extend("T1", days=1)
    market.finish()


def test_a_day_with_both_legs_of_a_repo_on_it_can_be_closed():
    market = Market()
    market.repo("T1", seller="017", buyer="024", asset="PETROANDE", due="2026-07-10", back="2026-07-14")
    market.declare_holiday("2026-07-10")
    market.until("2026-07-14 19:00")
    market.finish()
    assert states(market, "T1", "T1/R") == ["settled", "settled"]


def test_a_trade_can_be_corrected_after_its_settlement_date_became_a_holiday():
    market = Market()
    market.spot("T1", seller="017", buyer="003", asset="BOND", due="2026-07-10")
    market.declare_holiday("2026-07-10")
    assert market.correct("T1", percent=4)
    market.until("2026-07-14 19:00")
    market.finish()
    assert market.facts.held["003", "BOND"] == 252_000_000  # 200 million, and 50 million with 4% more


def test_the_house_collects_the_dividend_that_it_hands_on_for_shares_in_its_account():
    market = Market(cleared=True)
    market.spot("T1", seller="017", buyer="003", asset="PETROANDE")
    market.declare_dividend(60, ex_from="2026-07-15", paid_on="2026-07-15")
    market.stop_paying("003")
    market.until("2026-07-15 09:00")
    market.resume_paying("003")
    market.until("2026-07-16 19:00")
    market.finish()
    assert market.facts.from_issuers == 1_500_000  # 25,000 × 60


def test_money_paid_for_a_cleared_purchase_does_not_free_a_later_bilateral_one():
    market = Market(cleared=True)
    market.spot("T1", seller="003", buyer="017", asset="PETROANDE", lots=3)
    market.until("2026-07-14 09:00")
    market.pay("017")
    market.spot("T2", seller="003", buyer="017", asset="BOND")
    market.cycle()  # the house takes T1 over only from 10:00
    assert states(market, "T1", "T2") == ["marked", "transit"]
    market.finish()
    assert states(market, "T1", "T2") == ["settled", "settled"]
