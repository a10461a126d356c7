"""A whole number is typed like any other figure."""

import pytest

from exchange.core.access import Faculty
from exchange.trading.models import CounterpartyLimit
from tests.forms.users import User
from tests.world import nothing_changes


@pytest.fixture
def setter(world):
    return User(world.key("003", Faculty.LIMITS)).open("counterparty-limit")


def test_in_spanish_a_point_groups_thousands(setter):
    setter.press("Español").press("Guardar", counterparty="017", spot="5.000")

    assert CounterpartyLimit.objects.get().spot == 5000


def test_in_english_a_comma_groups_thousands(setter):
    setter.press("Save", counterparty="017", spot="5,000")

    assert CounterpartyLimit.objects.get().spot == 5000


@pytest.mark.parametrize(
    ("typed", "complaint"),
    [
        ({"spot": "5000000000"}, "above the most allowed, 2,147,483,647"),  # pesos, where millions are asked for
        ({"longest": "40000"}, "above the most allowed, 32,767"),
        ({"spot": "-1"}, "below the least allowed, 0"),
        ({"spot": "2.5"}, "2.5 must be a whole number"),
    ],
)
def test_a_number_that_cannot_be_stored_is_refused_on_the_form(setter, typed, complaint):
    with nothing_changes(), pytest.raises(AssertionError, match=complaint):
        setter.press("Save", counterparty="017", **typed)
