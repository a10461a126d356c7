from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from rueda.management.base import RuedaCommand, opening
from rueda.runtime import checking, restoring
from rueda.runtime.backup_format import Manifest, describe_missing
from rueda.runtime.database import open_database


class Command(RuedaCommand):
    help = "Restores a backup into a new home."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--check", action="store_true", help="only check that the backup is whole")

    def run(self, **options: Any) -> None:
        if options["check"]:
            self.check_backup(options["file"])
            return
        with opening():
            manifest = restoring.restore(options["file"])
        open_database()
        self.warn_of_missing(manifest)
        self.stdout.write(_("Restored. Check it with: rueda verify"))
        self.stdout.write(_("Nothing goes to a depository or the bank until staff resume it, in Depository messages."))

    def check_backup(self, file: Path) -> None:
        with opening(), checking.checked(file) as backup:
            self.warn_of_missing(backup.manifest)
            said = _("{file} is a whole backup of Rueda {release}. Files beside the database: {count}.")
            self.stdout.write(said.format(file=file, release=backup.manifest.release, count=len(backup.files)))

    def warn_of_missing(self, manifest: Manifest) -> None:
        if manifest.missing:
            self.stderr.write(_("Warning: ") + describe_missing(manifest.missing))
