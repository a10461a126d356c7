import sys
from typing import Any

from django.utils.translation import gettext as _

from rueda.catalog import INVARIANTS
from rueda.management.base import RuedaCommand
from rueda.verification import breaches, notices


class Command(RuedaCommand):
    help = "Checks every invariant of the stored data. The exit status is 1 if one is broken."
    creates_market = False

    def run(self, **options: Any) -> None:
        broken = dict(breaches())
        for invariant in INVARIANTS:
            statement = str(invariant.statement)
            if invariant in broken:
                examples = ", ".join(map(str, broken[invariant]))
                self.stderr.write("  ".join([_("BROKEN"), statement, examples]))
            else:
                self.stdout.write("  ".join([_("holds"), statement]))
        for invariant, records in notices():
            text = _("Release 0.1.0 did not keep to this, and what it stored stays as it is: {records}")
            examples = text.format(records=", ".join(map(str, records)))
            self.stdout.write("  ".join([_("notice"), str(invariant.statement), examples]))
        if broken:
            sys.exit(1)
