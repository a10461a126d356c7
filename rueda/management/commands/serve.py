from argparse import ArgumentParser
from typing import Any

from django.db import connection
from django.utils.translation import gettext as _

from exchange.members.models import Operator
from rueda.management.base import RuedaCommand
from rueda.runtime import preflight, processes
from rueda.runtime.database import open_database, prepare_home
from rueda.runtime.home import Home


class Command(RuedaCommand):
    help = "Starts the web server, the workers and the scheduler; or with --only, one of them."
    needs_database = False  # it opens the database itself, so as to stop it afterwards

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")
        parser.add_argument("--only", choices=processes.ROLES, help="become this process, for an outside supervisor")
        parser.add_argument("--processes", type=int, default=2, help="how many for each role")

    def run(self, **options: Any) -> None:
        preflight.check_pdf_libraries()
        home = prepare_home()
        sizes = processes.Sizes(host=options["host"], port=options["port"], processes=options["processes"])
        if options["only"]:
            open_database()
            connection.close()
            processes.become(options["only"], home, **sizes)
        preflight.check_port(options["port"])
        with processes.supervising(home):
            open_database()
            self.prepare()
            notes = self.notes()
            connection.close()
            processes.serve(home, when_ready=lambda: self.announce(home, notes), **sizes)

    def prepare(self) -> None:
        """Whatever the data needs before anyone signs in."""

    def notes(self) -> list[str]:
        if Operator.objects.exists():
            return []
        return [_("Nobody can sign in yet. Run: rueda first_key --help")]

    def announce(self, home: Home, notes: list[str]) -> None:
        ready = _("Rueda is ready at {address}").format(address=home.last_address)
        where = _("Data and logs: {home}. Ctrl-C stops everything.").format(home=home.path)
        self.stdout.write("\n".join(["", ready, "", *notes, "", where]))
        self.stdout.flush()
