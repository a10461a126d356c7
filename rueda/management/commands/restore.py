from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from rueda.management.base import RuedaCommand, opening
from rueda.runtime.backups import restore
from rueda.runtime.database import open_database


class Command(RuedaCommand):
    help = "Restores a backup into a new home."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def run(self, **options: Any) -> None:
        with opening():
            restore(options["file"])
        open_database()
        self.stdout.write(_("Restored. Check it with: rueda verify"))
