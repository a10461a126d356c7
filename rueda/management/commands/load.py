from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from exchange.core.access import SYSTEM
from exchange.core.files import load
from exchange.core.refusals import Refusal
from exchange.core.tabular.reader import Hints
from rueda.catalog import LOADERS
from rueda.management.base import RuedaCommand, add_file_arguments, read_file


def _whole_file_options() -> dict[str, list[str]]:
    """The columns for which one value can serve a whole file, and the kinds of file that have each."""
    kinds: dict[str, list[str]] = {}
    for loader in LOADERS.values():
        for column in loader.columns:
            if column.option:
                kinds.setdefault(column.name, []).append(loader.kind)
    return kinds


OPTIONS = _whole_file_options()


class Command(RuedaCommand):
    help = "Loads a file whole or not at all. Loading it again changes nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=LOADERS)
        add_file_arguments(parser)
        parser.add_argument("--dry-run", action="store_true", help="check everything and save nothing")
        for name, kinds in OPTIONS.items():
            parser.add_argument(f"--{name}", help=f"one {name} for a whole file of {', '.join(kinds)}")

    def run(self, **options: Any) -> None:
        values = {name: options[name] for name in OPTIONS if options[name]}
        for name in values:
            if options["kind"] not in OPTIONS[name]:
                raise Refusal("bad-option", _("--{name} does not apply to this kind of file.").format(name=name))
        hints = Hints(options["decimal"], options["dates"], values)
        data = read_file(options["file"])
        loaded = load(LOADERS[options["kind"]], data, by=SYSTEM, hints=hints, dry_run=options["dry_run"])
        self.tell(loaded.outcome.warnings, source=options["file"], warning=True)
        self.stdout.write(str(loaded.outcome))
        if options["dry_run"]:
            self.stdout.write(_("Nothing was saved."))
