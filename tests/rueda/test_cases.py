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


def agree(expected, printed, tolerance):
    """As numbers if both are numbers, and otherwise as text."""
    try:
        return abs(Decimal(expected) - Decimal(printed)) <= tolerance
    except InvalidOperation:
        return expected == printed


def assert_same_table(expected_csv, printed_csv, tolerance):
    """In any order of rows, and only in the expected columns."""
    expected = list(csv.DictReader(io.StringIO(expected_csv)))
    printed = list(csv.DictReader(io.StringIO(printed_csv)))
    identifying = [column for column in KEYS if column in expected[0]]

    def identity(row):
        return [row[column] for column in identifying]

    for expected_row, printed_row in zip(sorted(expected, key=identity), sorted(printed, key=identity), strict=True):
        for column, value in expected_row.items():
            assert agree(value, printed_row[column], tolerance), (expected_row, printed_row)


@needs_shared
@pytest.mark.parametrize("case", CASES)
def test_a_worked_case_holds(case, transactional_db, settings, monkeypatch, capfd):
    """A step is `at TIME`, `! COMMAND` that must fail, or `COMMAND`, perhaps followed by `=> FILE [TOLERANCE]`."""
    folder = SHARED / "cases" / case
    monkeypatch.chdir(folder)
    monkeypatch.setattr(base, "open_database", install_defaults)
    for step in (folder / "steps.txt").read_text().splitlines():
        command, _, expectation = step.partition(" => ")
        capfd.readouterr()
        if step.startswith("at "):
            settings.FIXED_NOW = step.removeprefix("at ")
        elif step.startswith("! "):
            with pytest.raises(SystemExit, match="1"):
                call_command(*shlex.split(command.removeprefix("! ")))
            assert ".csv: row " in capfd.readouterr().err
        else:
            call_command(*shlex.split(command))
        if expectation:
            name, _, tolerance = expectation.partition(" ")
            assert_same_table((folder / name).read_text(), capfd.readouterr().out, Decimal(tolerance or 0))
