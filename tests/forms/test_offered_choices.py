"""A page offers no button and no choice that could only be refused."""

from datetime import date

import pytest

from exchange.members.models import Member
from exchange.membership.models import Cause, Measure
from tests.exchange.trading.conftest import Floor
from tests.world import NOON, TODAY, at


def offers(user, label):
    return bool(user.page.html.xpath("//*[self::a or self::button][normalize-space()=$label]", label=label))


@pytest.mark.parametrize(
    ("kind", "cause", "liftable"),
    [
        ("inactivity", "", True),
        ("suspension", Cause.GUARANTEES, True),
        ("suspension", Cause.MISUSE, False),
        ("withdrawal", "", False),
        ("exclusion", Cause.TAKEN_OVER, False),
    ],
)
def test_only_a_measure_that_can_be_lifted_has_the_button(staff, kind, cause, liftable):
    firm = Member.objects.get(code="003")
    Measure.objects.create(member=firm, kind=kind, cause=cause, starts_at=NOON, reason="Resolución 45")

    assert offers(staff.open(firm), "Lift") == liftable


def test_a_shares_suspension_has_the_button_only_while_an_error_can_be_reported(world, staff):
    with at("2026-07-09 10:00"):
        Floor(world).shares("003", "buy", 5000, 2500, declared="CC 9")
    with at("2026-07-09 10:06"):  # five minutes are allowed
        assert not offers(staff.open("suspensions"), "Lift")
    with at("2026-07-09 10:04"):
        staff.open("suspensions").click("Lift").press("Save", reason="Error de digitación")
        assert not offers(staff, "Lift")


@pytest.mark.parametrize(("keeper", "other"), [("staff", "administrator"), ("administrator", "staff")])
def test_only_the_keeper_who_suspended_a_key_is_offered_to_restore_it(request, world, keeper, other):
    clerk = world.clerks["003"]
    suspender = request.getfixturevalue(keeper).open(clerk).press("Suspend")

    assert offers(suspender, "Restore")
    assert not offers(request.getfixturevalue(other).open(clerk), "Restore")


def test_the_own_account_form_lists_only_representatives_who_may_act(administrator):
    firm = Member.objects.get(code="003")
    legal = {"role": "legal", "registered_on": date(2026, 1, 5)}
    firm.officials.create(name="Serving", document_number="1", **legal)
    firm.officials.create(name="Left", document_number="2", left_on=TODAY, **legal)
    firm.officials.create(name="Lapsed", document_number="3", provisional_until=date(2026, 4, 5), **legal)

    page = administrator.open("member-own-account", "003").page

    assert page.html.xpath("//select[@name='representative']/option[@value!='']/text()") == ["Serving"]
