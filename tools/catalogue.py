"""Brings the Spanish catalogue up to date with the source, or with --check fails if it is not complete."""

import ast
import re
import subprocess
import sys
from pathlib import Path

from babel.messages.catalog import Message
from babel.messages.pofile import read_po

ROOT = Path(__file__).resolve().parent.parent
CATALOGUE = ROOT / "locale/es/LC_MESSAGES/django.po"


def unreachable() -> list[str]:
    """Where there are messages inside f-strings, which xgettext does not see."""
    places = []
    for package in ("exchange", "brokers", "settlement", "rueda"):
        for path in (ROOT / package).rglob("*.py"):
            places += [f"{path}:{call.lineno}" for call in _translations_in_f_strings(path)]
    return places


def _translations_in_f_strings(path: Path) -> list[ast.Call]:
    strings = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.JoinedStr)]
    calls = [node for string in strings for node in ast.walk(string) if isinstance(node, ast.Call)]
    return [call for call in calls if re.fullmatch(r"_|.*gettext.*", ast.unparse(call.func))]


def extract() -> None:
    """Rewrite the catalogue from the source, without the date that would change it on every run."""
    ignored = [f"--ignore={name}" for name in (".venv", "tests", "tools", "benchmarks", "dist", "docs")]
    command = [sys.executable, "manage.py", "makemessages", "-l", "es", "--no-location", "--no-obsolete", "--no-wrap"]
    subprocess.run([*command, *ignored, "-v", "0"], cwd=ROOT, check=True)
    lines = CATALOGUE.read_text(encoding="utf-8").splitlines(keepends=True)
    CATALOGUE.write_text("".join(line for line in lines if "POT-Creation-Date" not in line), encoding="utf-8")


def is_translated(message: Message) -> bool:
    forms = message.string if message.pluralizable else [message.string]
    return all(forms) and not message.fuzzy


def main() -> None:
    if hidden := unreachable():
        sys.exit("\n".join(["Take these messages out of their f-strings:", *hidden]))
    before = CATALOGUE.read_bytes()
    extract()
    with CATALOGUE.open("rb") as file:
        messages = [message for message in read_po(file) if message.id]
    lacking = [message.id for message in messages if not is_translated(message)]
    if "--check" in sys.argv:
        CATALOGUE.write_bytes(before)
        subprocess.run(["msgfmt", "--check-format", "-o", "/dev/null", CATALOGUE], check=True)
    if lacking:
        sys.exit("\n".join(["These messages have no Spanish translation:", *map(str, lacking)]))
    print(f"All {len(messages)} messages are translated.")


if __name__ == "__main__":
    main()
