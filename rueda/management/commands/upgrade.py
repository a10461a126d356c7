from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.utils.translation import gettext as _

from rueda import __version__
from rueda.management.base import RuedaCommand
from rueda.runtime import StartError, processes, upgrades
from rueda.runtime.database import open_database, reach_database
from rueda.runtime.home import Home


class Command(RuedaCommand):
    help = "Backs the market up, migrates it to this release, and verifies it."
    needs_database = False  # opening it is what upgrades it
    creates_market = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="only say what it would do")
        backup = parser.add_mutually_exclusive_group()
        backup.add_argument("--backup", type=Path, metavar="FILE", help="where to back up, if not in the home")
        backup.add_argument("--no-backup", action="store_true", help="if you have taken one of your own")

    def run(self, **options: Any) -> None:
        home = reach_database()
        upgrade = upgrades.pending_upgrade()
        if upgrade.is_needed:
            self.carry_out(home, upgrade, options)
        else:
            self.stdout.write(_("The database is already that of Rueda {release}.").format(release=__version__))
        if not options["dry_run"]:
            call_command("verify", stdout=self.stdout, stderr=self.stderr)

    def carry_out(self, home: Home, upgrade: upgrades.Upgrade, options: dict[str, Any]) -> None:
        self.stdout.write("\n".join(upgrade.describe()))
        self.stdout.flush()
        backup: Path | bool = False
        if not options["no_backup"]:
            backup = (options["backup"] or upgrades.usual_backup(home, upgrade)).resolve()
        if options["dry_run"]:
            if backup:  # a real upgrade names it as it takes it
                self.stdout.write(_("A backup comes first: {file}").format(file=backup))
            return
        if processes.is_serving(home):
            refusal = _("Rueda is running on {home}. Run `rueda stop`, and then upgrade.")
            raise StartError(refusal.format(home=home.path))
        open_database(backup=backup)
