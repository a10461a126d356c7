from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from rueda.management.base import RuedaCommand, opening
from rueda.runtime.backup_format import describe_missing
from rueda.runtime.backups import back_up
from rueda.runtime.home import Home


class Command(RuedaCommand):
    help = "Writes the database and the documents to one file, while everything runs."
    needs_database = False  # opening it would upgrade it
    creates_market = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--allow-missing", action="store_true", help="although some documents are lost or damaged")

    def run(self, **options: Any) -> None:
        home = Home.from_environment()
        with opening():
            missing = back_up(home, options["file"].resolve(), allow_missing=options["allow_missing"])
        if missing:
            self.stderr.write(_("Warning: ") + describe_missing(missing))
        self.stdout.write(_("The backup is in {file}.").format(file=options["file"]))
