"""Plays the worked cases through the real commands, in this process."""

import csv
import io
import shlex
from decimal import Decimal, InvalidOperation

import pytest
from django.core.management import call_command

from exchange.rulebook.book import install_defaults
from rueda.management import base
from tests.world import SHARED, needs_shared

CASES = [
    "shares-day",
    "spreadsheet-day",
    "valuation",
    "published-tes",
    "fixed-income-day",
    "downloaded-files",
    "gridlock",
    "guarantees",
]
KEYS = ("id", "date", "series", "mnemonic", "trade", "side", "member", "document_number", "asset")


def agree(expected, found, tolerance):
    try:
        return abs(Decimal(expected) - Decimal(found)) <= tolerance
    except InvalidOperation:
        return expected == found


@needs_shared
@pytest.mark.parametrize("case", CASES)
def test_a_worked_case_holds(case, transactional_db, settings, monkeypatch, capfd):
    monkeypatch.chdir(folder := SHARED / "cases" / case)
    monkeypatch.setattr(base, "open_database", install_defaults)
    for step in (folder / "steps.txt").read_text().splitlines():
        command, _, expectation = step.partition(" => ")
        capfd.readouterr()
        if step.startswith("at "):
            settings.FIXED_NOW = step[3:]
        elif step.startswith("! "):
            with pytest.raises(SystemExit, match="1"):
                call_command(*shlex.split(command[2:]))
            assert ".csv: row " in capfd.readouterr().err
        else:
            call_command(*shlex.split(command))
        if expectation:
            name, _, tolerance = expectation.partition(" ")
            expected = list(csv.DictReader(io.StringIO((folder / name).read_text())))
            found = list(csv.DictReader(io.StringIO(capfd.readouterr().out)))
            for rows in (expected, found):
                rows.sort(key=lambda row, keys=[key for key in KEYS if key in expected[0]]: [row[key] for key in keys])
            for want, got in zip(expected, found, strict=True):
                assert all(agree(value, got[column], Decimal(tolerance or 0)) for column, value in want.items()), (
                    want,
                    got,
                )
