import sys
from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from exchange.core.access import SYSTEM
from exchange.core.files import Query
from exchange.core.refusals import Problem, Refusal
from exchange.core.tabular import writer
from exchange.members.services import Members
from rueda.catalog import REPORTS
from rueda.management.base import RuedaCommand, iso_date


class Command(RuedaCommand):
    help = "Prints a report as CSV, or as xlsx."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", choices=REPORTS)
        parser.add_argument("--date", type=iso_date)
        parser.add_argument("--from", dest="start", type=iso_date)
        parser.add_argument("--to", dest="end", type=iso_date)
        parser.add_argument("--member", default="", help="only this member's rows")
        parser.add_argument("--format", choices=["csv", "xlsx"], default="csv")

    def run(self, **options: Any) -> None:
        report = REPORTS[options["name"]]
        if not report.access.allows(SYSTEM):
            raise Refusal("no-faculty", _("This report is given only on screen, to those whose work it is."))
        member = ""
        if options["member"]:
            member = Members().get(options["member"].zfill(3), "").code
        query = Query.of(report, SYSTEM, day=options["date"], start=options["start"], end=options["end"], member=member)
        if report.cautions:
            for caution in report.cautions(query):
                self.tell([Problem("caution", caution)], source=None, warning=True)
        if options["format"] == "csv":
            chunks = writer.csv_chunks(report.columns, report.rows(query))
            sys.stdout.buffer.writelines(chunk.encode() for chunk in chunks)
        elif sys.stdout.isatty():
            raise Refusal("terminal", _("Send a workbook to a file: add > report.xlsx to the command."))
        else:
            sys.stdout.buffer.write(writer.xlsx(report.columns, report.rows(query)))
