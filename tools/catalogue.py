"""Brings the Spanish catalogue up to date with the source, or with --check fails if it is not complete."""

import ast
import re
import subprocess
import sys
from pathlib import Path

from babel.messages.pofile import read_po

ROOT = Path(__file__).resolve().parent.parent
CATALOGUE = ROOT / "locale/es/LC_MESSAGES/django.po"


def unreachable() -> list[str]:
    """Messages inside f-strings, which xgettext does not see."""
    found = []
    for path in (
        each for name in ("exchange", "brokers", "settlement", "rueda") for each in (ROOT / name).rglob("*.py")
    ):
        strings = (each for each in ast.walk(ast.parse(path.read_bytes())) if isinstance(each, ast.JoinedStr))
        calls = (each for string in strings for each in ast.walk(string) if isinstance(each, ast.Call))
        found += [f"{path}:{each.lineno}" for each in calls if re.fullmatch(r"_|.*gettext.*", ast.unparse(each.func))]
    return found


def main() -> None:
    if hidden := unreachable():
        sys.exit("\n".join(["Take these messages out of their f-strings:", *hidden]))
    before = CATALOGUE.read_bytes()
    ignored = [f"--ignore={name}" for name in (".venv", "tests", "tools", "benchmarks", "dist", "docs")]
    extract = [sys.executable, "manage.py", "makemessages", "-l", "es", "--no-location", "--no-obsolete", "--no-wrap"]
    subprocess.run([*extract, *ignored, "-v", "0"], cwd=ROOT, check=True)
    lines = CATALOGUE.read_text(encoding="utf-8").splitlines(keepends=True)
    CATALOGUE.write_text("".join(line for line in lines if "POT-Creation-Date" not in line), encoding="utf-8")
    with CATALOGUE.open("rb") as file:
        messages = [message for message in read_po(file) if message.id]
    lacking = [m.id for m in messages if m.fuzzy or not all(m.string if m.pluralizable else [m.string])]
    if "--check" in sys.argv:
        CATALOGUE.write_bytes(before)
        subprocess.run(["msgfmt", "--check-format", "-o", "/dev/null", CATALOGUE], check=True)
    if lacking:
        sys.exit("\n".join(["These messages have no Spanish translation:", *map(str, lacking)]))
    print(f"All {len(messages)} messages are translated.")


if __name__ == "__main__":
    main()
