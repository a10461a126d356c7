import sys
from itertools import islice
from typing import Any

from django.db import connection, transaction
from django.utils.translation import gettext as _

from rueda.catalog import INVARIANTS
from rueda.management.base import RuedaCommand

EXAMPLES = 5


class Command(RuedaCommand):
    help = "Checks every invariant of the stored data. The exit status is 1 if one is broken."

    def run(self, **options: Any) -> None:
        broken = 0
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")  # one picture, while others work
            for invariant in INVARIANTS:
                if breaches := list(islice(invariant.breaches(), EXAMPLES)):
                    broken += 1
                    self.stderr.write("  ".join([_("BROKEN"), str(invariant.statement), ", ".join(map(str, breaches))]))
                else:
                    self.stdout.write("  ".join([_("holds"), str(invariant.statement)]))
        if broken:
            sys.exit(1)
