from datetime import date

import holidays
import pytest

from exchange.core.calendar import Calendar
from exchange.rulebook.book import Rulebook, install_defaults
from exchange.rulebook.models import Closure, RuleValue
from exchange.rulebook.requests import propose_rule_value
from exchange.rulebook.rules import RULES
from exchange.rulebook.services import close_market
from exchange.workflow.services import accept_request
from settlement.liquidation.dated import VAT
from tests.forms.users import User
from tests.world import TODAY, at, nothing_changes, refused, report, signed_in


def test_the_market_was_closed_on_224_weekdays_from_the_first_session_of_2013_to_february_2026():
    assert len(list(Calendar().closed_weekdays(date(2013, 1, 2), date(2026, 2, 28)))) == 224


def test_the_calendar_agrees_with_the_exchanges_published_one():
    published = holidays.financial_holidays("XBOG", years=range(2008, 2027))
    closed = set(Calendar().closed_weekdays(date(2008, 1, 1), date(2026, 12, 31)))
    assert closed == {day for day in published if day.weekday() < 5}


def test_month_end_is_the_months_last_open_day():
    ends = [day for day in range(27, 32) if Calendar().is_month_end(date(2026, 12, day))]
    assert ends == [30]  # the 31st is the year's last business day, and closed


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_every_shipped_value_fits_its_rule(rule):
    assert all(rule.shape.parse(value.text) is not None and value.article for value in rule.values)


def test_a_rule_has_the_value_of_the_day(empty):
    rulebook = Rulebook()
    assert [rulebook.value(VAT, day) for day in (date(2016, 12, 31), date(2017, 1, 1))] == [16, 19]
    with refused("no-rule"):
        rulebook.value(VAT, date(2000, 12, 31))


def test_installing_again_adds_nothing(empty):
    with nothing_changes():
        install_defaults()


def test_a_later_row_for_the_same_day_prevails(world):
    for value in ("20", "21"):
        world.change_rule(VAT.key, date(2026, 8, 1), value)
    assert Rulebook().value(VAT, date(2026, 8, 1)) == 21


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("tax.vat", "119"),
        ("tax.vat", "diecinueve"),
        ("fee.shares", "10.000; 2000; 0.025\n; 5000; 0.015"),
        ("fee.shares", "10000; 2000; 0.025"),
        ("complementation.shares", "09:30; 12:00; 11:00"),
        ("netting.depositories", "DECEVAL; NOWHERE"),
        ("futures.monthly.week", "6"),
        ("term.weekday", "0"),
    ],
)
def test_a_value_that_does_not_fit_is_refused(world, key, value):
    with refused("bad-rule-value"):
        world.change_rule(key, date(2026, 8, 1), value)


def test_a_rule_cannot_reach_into_the_past(world):
    with refused("rule-in-the-past"):
        world.change_rule(VAT.key, date(2026, 7, 8), "20")
    request = propose_rule_value(by=world.staff.actor, key=VAT.key, since=TODAY, value="20", article="Ley")
    with at("2026-07-10 09:00"), refused("rule-in-the-past"):
        accept_request(by=world.legal.actor, request=request)


def test_staff_extend_the_rules_in_the_admin_with_a_second_person(world):
    browser = signed_in(world.staff)
    form = {"key": VAT.key, "since": "2026-08-01", "article": "Ley 1"}
    assert b"0 to 100" in browser.post("/admin/rulebook/rulevalue/add/", form | {"value": "mucho"}).content
    page = browser.post("/admin/rulebook/rulevalue/add/", form | {"value": "21"}).url
    assert "second person" in browser.post(f"{page}decide/", {"accept": ""}, follow=True).text
    assert Rulebook().value(VAT, date(2026, 8, 1)) == 19
    signed_in(world.legal).post(f"{page}decide/", {"accept": ""})
    assert Rulebook().value(VAT, date(2026, 8, 1)) == 21


def test_a_rules_page_leads_to_a_form_for_that_rule_alone(world):
    browser = signed_in(world.staff)
    page = browser.get(f"/admin/rulebook/rulevalue/{RuleValue.objects.get(key=VAT.key, value='19').pk}/change/").text
    assert f"/admin/rulebook/rulevalue/add/?key={VAT.key}&amp;value=19" in page
    form = browser.get(f"/admin/rulebook/rulevalue/add/?key={VAT.key}&value=19").context["adminform"].form
    assert ([key for key, _title in form.fields["key"].choices], form["value"].value()) == ([VAT.key], "19")
    assert form.fields["value"].help_text == "A percentage from 0 to 100: 19 or 0.025."


def test_staff_close_and_reopen_a_coming_day_in_the_admin(world):
    staff = User(world.staff).open("admin:rulebook_closure_add").asks("Save", day="2026-07-15", reason="Día cívico")
    assert [row["date"].day for row in report("closed-days", TODAY, end=date(2026, 7, 21))] == [13, 15, 20]
    staff.open("admin:rulebook_closure_delete", Closure.objects.get().pk).asks("Save")
    assert Rulebook().calendar.is_open(date(2026, 7, 15))


def test_a_day_that_has_begun_cannot_be_closed(world):
    with refused("closure-in-the-past"):
        close_market(by=world.staff.actor, day=TODAY, reason="Too late")
