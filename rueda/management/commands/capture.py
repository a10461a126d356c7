from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from exchange.core import doubts
from exchange.core.access import SYSTEM
from rueda.management.base import RuedaCommand, opening
from settlement.fix.capture import follow
from settlement.fix.models import Report


class Command(RuedaCommand):
    help = "Captures trades from a FIX 4.4 drop-copy log, from where it was last read. The log may still be growing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def run(self, **options: Any) -> None:
        with opening(), doubts.gathering(SYSTEM) as doubted:
            new = follow(options["file"])
        self.stdout.write(_("New messages: {count}.").format(count=new))
        self.tell([*doubted], source=options["file"], warning=True)
        uncaptured = Report.objects.filter(state__in=Report.OPEN).count()
        if uncaptured:
            self.stderr.write(_("Not captured: {count}. See FIX capture on screen.").format(count=uncaptured))
