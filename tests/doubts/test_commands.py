"""Commands and the FIX capture go on, and warn."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from exchange.market.models import Price
from exchange.trades.models import Trade
from rueda.management import base
from settlement.fix.models import Report
from tests.forms.users import User
from tests.settlement.test_fix import both
from tests.world import TODAY, D

SLIP = "20,000 ($100,000,000.00), against 2,000 ($10,000,000.00)"


@pytest.fixture
def command(market, monkeypatch, capfd):
    """Runs one, and gives its standard error."""
    monkeypatch.setattr(base, "open_database", lambda: None)
    monkeypatch.setattr(base, "terminal_language", lambda: "en")

    def run(*arguments):
        call_command(*map(str, arguments))
        return capfd.readouterr().err

    return run


def test_a_load_warns_on_standard_error(command, tmp_path):
    file = tmp_path / "prices.csv"
    file.write_text("date,mnemonic,price\n2026-07-09,PETROANDE,2.01\n")

    assert f"Warning: {file}: row 2, column price: Doubtful figure." in command("load", "prices", file)
    assert Price.objects.get(day=TODAY).price == D("2.01")


def test_a_captured_trades_messages_keep_its_doubt(market, command, tmp_path):
    log = tmp_path / "drop.log"
    log.write_bytes(b"".join([*both(market.entry()), *both(market.entry(price=20_000))]))

    assert SLIP in command("capture", log)
    assert [SLIP in report.note for report in Report.objects.order_by("id")] == [False, False, True, True]
    assert sorted(Trade.objects.values_list("gross", flat=True)) == [10_000_000, 100_000_000]


def test_a_log_on_screen_warns_and_does_not_ask(market):
    log = SimpleUploadedFile("drop.log", b"".join(both(market.entry(price=20_000))))

    staff = User(market.staff).open("fix-load").press("Save", file=log, why="The engine's log")

    assert SLIP in staff.page.html.text_content()
