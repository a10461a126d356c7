"""The sums that staff type after a default or a fail."""

from settlement.defaults.models import Advance
from settlement.netting.models import Charge
from tests.forms.test_defaults import MORNING, default_page, pledge, unpaid_purchase  # noqa: F401 (fixtures)
from tests.forms.test_fails import august_user, unpaid_repo  # noqa: F401 (a fixture)
from tests.forms.users import User, latest_request
from tests.world import at

SEND = "Send the request"


def test_an_advance_far_above_the_debt_or_with_a_used_reference(market, pledge):  # noqa: F811
    with at(MORNING):
        staff = default_page(market).click("Record an advance")
        assert "The debt" in staff.is_asked(SEND, funder="Banco Ceiba", amount="120,000,000", reference="A-1")
        staff.press(SEND, amount="1,200,000")
        User(market.legal).approve(latest_request())

        staff = default_page(market).click("Record an advance")
        asked = staff.is_asked(SEND, funder="Banco Ceiba", amount="1,200,000", reference="A1")

    assert "is already that of an advance of $1,200,000.00" in asked
    assert Advance.objects.get().amount == 1_200_000


def test_collateral_sold_for_a_tenth_of_its_value(market, pledge):  # noqa: F811
    with at(MORNING):
        staff = default_page(market).click("Sell collateral")
        asked = staff.is_asked(SEND, pledge=pledge.pk, quantity="1000", proceeds="190,000")
        staff.confirm(SEND)

        assert "$190,000.00 $2,000,000.00 Their market value" in asked
        assert "$190,000.00 $2,000,000.00" in User(market.legal).open(latest_request()).page.doubts


def test_the_taker_sees_a_close_outs_doubtful_price(market, unpaid_purchase):  # noqa: F811
    with at("2026-07-15 09:00"):
        staff = User(market.staff).open(unpaid_purchase).click("Close out cleared positions")
        staff.is_asked(SEND, security="PETROANDE", taker="024", price="190")
        staff.confirm(SEND)

        doubts = User(market.clerks["024"]).open(latest_request()).page.doubts

    assert doubts.count("190 $950,000.00 2,000 $10,000,000.00") == 1


def test_an_unpaid_repos_shares_sold_for_a_tenth(market, unpaid_repo):  # noqa: F811
    buyer = august_user(market, "003").open(unpaid_repo).click("Keep or sell an unpaid repo's securities")
    buyer.press("Save", sell="sell", signed_by="Rosa")
    staff = august_user(market).open(unpaid_repo).click("Close out a failed trade")

    assert "$9,500,000.00" in staff.is_asked("Save", dealt="9,500,000")
    assert not Charge.objects.filter(kind="close-out").exists()
