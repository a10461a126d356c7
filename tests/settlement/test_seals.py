from contextlib import closing
from datetime import date

import psycopg2
import pytest
from django.db import connection

from exchange.core import audit
from settlement.day.cycles import close_day, settle_day
from settlement.day.seals import broken_seals, seal_day
from tests.world import DUE, TODAY, at, signed_in, tamper


@pytest.fixture
def two_days(world):
    signed_in(world.staff).post("/issuers/add/", {"nit": "998537484-8", "name": "Banco Ceiba", "kind": "bank"})
    world.give("017", "PETROANDE", 5000)
    world.deal("017", "003")
    for day in (TODAY, DUE):
        with at(f"{day} 12:30"), audit.acting(who="system", via="settlement"):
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
        ("UPDATE clients_clientevent SET name = 'Otro' WHERE name = 'Ana Muñoz'", [TODAY]),
        ("DELETE FROM payments_paymentevent", [DUE]),
        ("UPDATE payments_paymentevent SET pgh_created_at = pgh_created_at + '1 day'", [DUE]),
        ("UPDATE pghistory_context SET metadata = '{}' WHERE metadata->>'who' <> 'system'", [TODAY]),
        ("DELETE FROM auditlog_signin", [TODAY]),
        ("UPDATE day_seal SET audit = NULL WHERE day = '2026-07-14'", [DUE]),
    ],
)
def test_a_row_altered_behind_the_applications_back_breaks_its_days_seal(two_days, fault, days):
    tamper(fault)
    assert [seal.day for seal in broken_seals()] == days


def test_a_later_release_may_add_and_rename_audited_columns(two_days):
    connection.check_constraints()
    tamper("ALTER TABLE clients_clientevent ADD COLUMN later integer DEFAULT 7")
    tamper("ALTER TABLE clients_clientevent RENAME name TO full_name")

    assert list(broken_seals()) == []


def test_a_change_that_commits_after_the_seal_breaks_none_and_enters_the_next(shared_world):
    with closing(psycopg2.connect(**connection.get_connection_params())) as slow:
        slow.cursor().execute("UPDATE members_member SET name = 'Slow' WHERE code = '003'")
        connection.cursor().execute("UPDATE members_member SET name = 'Quick' WHERE code = '017'")  # a higher id
        seal_day(TODAY)
        slow.commit()
    seal_day(DUE)
    assert list(broken_seals()) == []

    tamper("DELETE FROM members_memberevent WHERE name = 'Slow'")

    assert [seal.day for seal in broken_seals()] == [DUE]
