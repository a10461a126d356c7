from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from rueda.management.base import RuedaCommand, opening
from rueda.runtime.backups import back_up
from rueda.runtime.home import Home


class Command(RuedaCommand):
    help = "Writes the database and the documents to one file, while everything runs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def run(self, **options: Any) -> None:
        with opening():
            back_up(Home.from_environment(), options["file"].resolve())
        self.stdout.write(_("The backup is in {file}.").format(file=options["file"]))
