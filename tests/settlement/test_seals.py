from datetime import date

import pytest

from settlement.day.cycles import close_day, settle_day
from settlement.day.seals import broken_seals
from tests.world import DUE, TODAY, at, tamper


@pytest.fixture
def two_days(world):
    world.give("017", "PETROANDE", 5000)
    world.deal("017", "003")
    for day in (TODAY, DUE):
        with at(f"{day} 12:30"):
            settle_day(day)
            world.pay_all(day)
        with at(f"{day} 18:00"):
            close_day(day)
    assert list(broken_seals()) == []


@pytest.mark.parametrize(
    ("fault", "days"),
    [
        ("UPDATE receipts_receipt SET data = jsonb_set(data, '{holder,name}', '\"Otro\"')", [TODAY]),
        ("UPDATE liquidation_liquidation SET tax_base = 0, quantity = quantity + 1", [TODAY]),
        ("UPDATE ledger_entry SET memo = 'Otra' WHERE kind = 'payment'", [DUE]),
        ("DELETE FROM ledger_posting WHERE entry_id = (SELECT max(id) FROM ledger_entry)", [DUE]),
        ("UPDATE day_seal SET digest = repeat('0', 64) WHERE day = '2026-07-09'", [TODAY, DUE]),
        ("DELETE FROM day_seal WHERE day = '2026-07-09'", [date(2026, 7, 14)]),
    ],
)
def test_a_row_altered_behind_the_applications_back_breaks_its_days_seal(two_days, fault, days):
    tamper(fault)
    assert [seal.day for seal in broken_seals()] == days
