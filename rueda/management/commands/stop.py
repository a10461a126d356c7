from typing import Any

from django.utils.translation import gettext as _

from rueda.management.base import RuedaCommand
from rueda.runtime import processes
from rueda.runtime.home import Home


class Command(RuedaCommand):
    help = "Stops what runs for this RUEDA_HOME and for its demo, the embedded database included."
    needs_database = False

    def run(self, **options: Any) -> None:
        home = Home.from_environment()
        stopped = [each for each in (home.demo, home) if processes.stop_roles(each) | processes.stop(each)]
        for each in stopped:
            self.stdout.write(_("Stopped {home}.").format(home=each.path))
        if not stopped:
            self.stdout.write(_("Nothing was running."))
