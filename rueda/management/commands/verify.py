import sys
from typing import Any

from django.utils.translation import gettext as _

from rueda.catalog import INVARIANTS
from rueda.management.base import RuedaCommand
from rueda.verification import breaches


class Command(RuedaCommand):
    help = "Checks every invariant of the stored data. The exit status is 1 if one is broken."
    creates_market = False

    def run(self, **options: Any) -> None:
        broken = dict(breaches())
        for each in INVARIANTS:
            if each in broken:
                self.stderr.write("  ".join([_("BROKEN"), str(each.statement), ", ".join(map(str, broken[each]))]))
            else:
                self.stdout.write("  ".join([_("holds"), str(each.statement)]))
        if broken:
            sys.exit(1)
