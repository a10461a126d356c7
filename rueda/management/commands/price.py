import sys
from argparse import ArgumentParser
from typing import Any

from exchange.core.calendar import Calendar
from exchange.core.files import as_in_file, entries_of
from exchange.core.money import rounded
from exchange.core.refusals import Refusal
from exchange.core.tabular import writer
from exchange.core.tabular.reader import Hints, read_table
from exchange.market.calculator import BondEntry, calculate
from exchange.market.files import BOND_COLUMNS
from rueda.management.base import RuedaCommand, add_file_arguments, read_file

# Each column that is printed, and the valuation's name for it.
FIGURES = {
    "dirty_price": "dirty_price",
    "accrued": "accrued",
    "clean_price": "clean_price",
    "yield": "yield_rate",
    "duration": "duration",
    "modified_duration": "modified_duration",
}


class Command(RuedaCommand):
    help = "Values the bonds in a file, each from its yield or its dirty price. It needs no database."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)

    def run(self, **options: Any) -> None:
        table = read_table(read_file(options["file"]), BOND_COLUMNS, Hints(options["decimal"], options["dates"]))
        calendar = Calendar()
        rows = []
        for entry in entries_of(table.rows, BOND_COLUMNS, BondEntry):
            with table.problems.at(entry.row):
                valuation = calculate(entry, calendar).valuation
                figures = [rounded(getattr(valuation, name), 6) for name in FIGURES.values()]
                rows.append([entry.id, *figures])
        if table.problems:
            raise Refusal.of(as_in_file(table.problems, table, BOND_COLUMNS))
        self.tell(table.warnings, source=options["file"], warning=True)
        sys.stdout.buffer.writelines(chunk.encode() for chunk in writer.csv_chunks(["id", *FIGURES], rows))
