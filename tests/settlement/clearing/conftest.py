from datetime import date

import pytest

from exchange.core.access import Faculty
from tests.settlement.positions import price
from tests.world import (
    load_text,
)


@pytest.fixture
def house(market):
    price(2000, date(2026, 7, 8)), market.clear()
    return market


@pytest.fixture
def custodian(house):
    load_text("members", "code,name,nit,kind\n501,Fiduciaria,900123456-8,trust")
    load_text("participants", "member,kind\n501,agent")
    return house.key("501", Faculty.CUSTODY)
