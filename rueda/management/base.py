"""What Rueda's commands share: the language, the database, the audit and the way a refusal is shown."""

import getpass
import socket
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand
from django.utils import translation
from django.utils.translation import gettext as _

from exchange.core import audit, clock
from exchange.core.calendar import YEARS
from exchange.core.refusals import Problem, Refusal
from exchange.core.tabular import cells
from exchange.core.tabular.reader import STYLES
from rueda.runtime.database import open_database
from rueda.runtime.language import cause_of, terminal_language
from rueda.runtime.server import require_market

MOST_SHOWN = 50


class RuedaCommand(BaseCommand):
    requires_system_checks = []
    needs_database = True
    creates_market = True  # on first use
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--no-color",
        "--force-color",
    }

    def run(self, **options: Any) -> None:
        raise NotImplementedError

    def handle(self, *_args: Any, **options: Any) -> None:
        with ExitStack() as stack:
            stack.enter_context(translation.override(terminal_language()))
            try:
                if not self.creates_market:
                    require_market()
                if self.needs_database:
                    open_database()
                    stack.enter_context(clock.held_at(clock.now()))
                    who = f"{getpass.getuser()} (shell)"
                    stack.enter_context(audit.acting(who=who, address=socket.gethostname(), via=" ".join(sys.argv)))
                self.run(**options)
            except Refusal as refusal:
                self.tell(refusal.problems, source=options.get("file"))
                sys.exit(1)

    def tell(self, problems: list[Problem], *, source: Path | None, warning: bool = False) -> None:
        prefix = _("Warning: ") if warning else ""
        if source:
            prefix += f"{source}: "
        if len(problems) > MOST_SHOWN:
            self.stderr.write(_("The first {shown} of {count}:").format(shown=MOST_SHOWN, count=len(problems)))
        for problem in problems[:MOST_SHOWN]:
            self.stderr.write(f"{prefix}{problem}")


def iso_date(text: str) -> date:
    with suppress(ValueError):
        day = date.fromisoformat(text)
        if day.year in YEARS:
            return day
    raise ArgumentTypeError(f"{text} is not a date such as 2026-07-09")


def add_file_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="CSV, TSV, xlsx or xls")
    parser.add_argument("--decimal", choices=STYLES["decimal"], default="", help="where the file does not show it")
    parser.add_argument("--dates", choices=STYLES["dates"], default="", help="where the file does not show it")


def read_file(path: Path) -> bytes:
    with opening(), path.open("rb") as file:
        if path.stat().st_size > cells.MOST_BYTES:
            raise cells.too_large()
        return file.read(cells.MOST_BYTES + 1)  # a pipe has no size to check beforehand


@contextmanager
def opening() -> Iterator[None]:
    """Turn the system's error about a file into a refusal."""
    try:
        yield
    except OSError as error:
        raise Refusal("no-file", _("The file cannot be opened: {cause}.").format(cause=cause_of(error))) from error
