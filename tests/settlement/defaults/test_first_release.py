"""What release 0.1.0 left of a default: it paid the creditors in full, and carried the debt with no interest."""

from importlib import import_module

import pytest
from django.apps import apps
from django.utils import timezone

from exchange.core.models import Release
from rueda.catalog import INVARIANTS
from settlement.day.cycles import close_day
from settlement.payments.models import Default
from tests.settlement.defaults.debtor import NEXT_FRIDAY, THURSDAY, WEDNESDAY, close, owed_by, paid_out, waiting
from tests.world import D, at, broken_invariants

pytestmark = pytest.mark.article("CU 3.6.10")
OVERPAID = "No close paid out more than the exchange had collected or been advanced."


@pytest.fixture
def overpaid(owing, monkeypatch):
    with monkeypatch.context() as patch, at("2026-07-15 18:00"):
        patch.setattr("settlement.day.cycles.meet_shortfalls", lambda day: None)
        close_day(WEDNESDAY)
    assert paid_out(WEDNESDAY) == {"017": 2_000_000, "024": 1_000_000}
    migration = import_module("settlement.defaults.migrations.0002_earlier_defaults")
    migration.take_over_earlier_defaults(apps, None)
    return owing


def test_its_overpayment_is_a_notice_and_a_later_one_would_be_a_breach(overpaid):
    assert broken_invariants() == [OVERPAID]
    Release.objects.create(version="0.2.0", installed_at=timezone.now())
    assert broken_invariants() == []
    notices = [(str(invariant.statement), str(record)) for invariant in INVARIANTS for record in invariant.notices()]
    assert notices == [(OVERPAID, "2026-07-15")]


def test_its_open_debt_is_collected_for_the_exchange_and_nobody_is_deferred_for_it(overpaid):
    Release.objects.create(version="0.2.0", installed_at=timezone.now())
    assert owed_by("003", THURSDAY) == 3_000_000
    with at("2026-07-16 18:00"):
        close_day(THURSDAY)
    assert waiting() == {"exchange": D("3002054.79")}  # 3,000,000 × 25% ÷ 365 for the day since Thursday
    close(overpaid, NEXT_FRIDAY, failing=())
    assert (Default.objects.get().paid_on, paid_out(NEXT_FRIDAY)) == (NEXT_FRIDAY, {})
