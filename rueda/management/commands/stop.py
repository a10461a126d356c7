from typing import Any

from django.utils.translation import gettext as _

from rueda.management.base import RuedaCommand
from rueda.runtime import processes
from rueda.runtime.home import Home


class Command(RuedaCommand):
    help = "Stops what runs for this RUEDA_HOME and for its demo, the embedded database included."
    needs_database = False

    def run(self, **options: Any) -> None:
        chosen = Home.from_environment()
        anything_ran = False
        for home in (chosen.demo, chosen):
            roles_ran = processes.stop_roles(home)
            the_rest_ran = processes.stop(home)
            if roles_ran or the_rest_ran:
                anything_ran = True
                self.stdout.write(_("Stopped {home}.").format(home=home.path))
        if not anything_ran:
            self.stdout.write(_("Nothing was running."))
