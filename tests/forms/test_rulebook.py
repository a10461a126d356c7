from datetime import date, time

import pytest

from exchange.rulebook.book import Rulebook
from exchange.rulebook.models import Closure
from exchange.rulebook.requests import propose_rule_value
from exchange.rulebook.rules import RULES
from settlement.day.dated import NETTING_TIMES
from tests.forms.users import User, latest_request
from tests.world import TODAY, D, liquidations

WEDNESDAY = date(2026, 7, 15)


@pytest.mark.article("CU 4.1.8")
@pytest.mark.example("admin:rulebook_rulevalue_add", "request-decide", "request:rule-change")
def test_a_change_of_vat_is_proposed_approved_and_charged(world):
    staff = User(world.staff).open("admin:rulebook_rulevalue_add")
    staff.press("Save", key="tax.vat", since=TODAY, value="21", article="Ley 1")
    assert "Value 19% 21%" in staff.sees

    User(world.legal).approve(latest_request())

    (purchase,) = liquidations(world.liquidated(), "buy")
    assert purchase.commission == D("33000.00")  # 0.33% of 5,000 × 2,000
    assert purchase.vat == D("6930.00")  # 21% of it


def test_an_approved_change_still_shows_the_value_that_it_replaced(world):
    legal = User(world.legal)
    requests = []
    for vat in ("21", "20", "21"):
        request = propose_rule_value(by=world.staff.actor, key="tax.vat", since=WEDNESDAY, value=vat, article="Ley 1")
        legal.approve(request)
        requests.append(request)

    assert "Value 19% 21%" in legal.open(requests[0]).sees
    assert "Value 21% 20%" in legal.open(requests[1]).sees
    assert "Value 20% 21%" in legal.open(requests[2]).sees


@pytest.mark.example("admin:rulebook_timetablevalue_add")
def test_a_timetable_is_changed(world):
    staff = User(world.staff).open("admin:rulebook_timetablevalue_add")
    staff.press("Save", key="day.netting", since=WEDNESDAY, value="09:00; 15:00", article="Circular 7")

    User(world.legal).approve(latest_request())

    assert list(Rulebook().value(NETTING_TIMES, WEDNESDAY)) == [time(9), time(15)]
    assert Rulebook().value(NETTING_TIMES, TODAY)[0] == time(8)


def test_the_request_to_change_any_rule_can_be_read(world):
    legal = User(world.legal)
    for rule in RULES.values():
        text = rule.values[-1].text
        request = propose_rule_value(by=world.staff.actor, key=rule.key, since=WEDNESDAY, value=text, article="Ley 1")
        assert str(rule.title) in legal.open(request).sees


@pytest.mark.example(
    "admin:rulebook_closure_add", "admin:rulebook_closure_delete", "request:closure", "request:reopening"
)
def test_a_day_is_closed_and_opened_again(world):
    staff = User(world.staff).open("admin:rulebook_closure_add").asks("Save", day=WEDNESDAY, reason="Paro")
    assert not Rulebook().calendar.is_open(WEDNESDAY)

    staff.open("admin:rulebook_closure_delete", Closure.objects.get().pk).asks("Save")
    assert Rulebook().calendar.is_open(WEDNESDAY)
