import pytest

from tests.settlement.defaults.debtor import owe_dividends


@pytest.fixture
def owing(market):
    owe_dividends(market)
    return market
