"""Rewrites the table of who may and who approves, in docs/controls.md, from the kinds of request."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import django
from django.utils import translation

PAGE = Path(__file__).resolve().parent.parent / "docs" / "controls.md"
TABLE = re.compile(r"^\| Action \| Who may \|.*\n(?:\|.*\n)+", re.MULTILINE)
HEADER = "| Action | Who may | The other firm consents | Who approves | When |\n|---|---|---|---|---|\n"


def _names(faculties: Iterable[str]) -> str:
    return ", ".join(sorted(faculties)) or "—"


def table() -> str:
    from exchange.controls.kinds import Control  # once Django is set up
    from exchange.workflow.kinds import KINDS, RequestKind

    rows = []
    with translation.override("en"):
        for kind in KINDS.values():
            when = "Always"
            if isinstance(kind, Control) and kind.threshold:
                when = f"Above `{kind.threshold.key}`"
            elif isinstance(kind, Control) and kind.when is not Control.when:
                when = str(kind.when).removesuffix(".")
            elif not (kind.deciders or kind.consenters):
                when = "Never: it is a notice"
            deciders = _names(kind.deciders)
            if type(kind).may_decide is not RequestKind.may_decide:
                deciders += " †"
            rows.append(f"| {kind.title} | {_names(kind.askers)} | {_names(kind.consenters)} | {deciders} | {when} |\n")
    return HEADER + "".join(sorted(rows))


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "rueda.settings")
    django.setup()
    PAGE.write_text(TABLE.sub(lambda _old: table(), PAGE.read_text()))


if __name__ == "__main__":
    main()
