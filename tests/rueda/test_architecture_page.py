"""The functions and files that the maintainers' pages name exist."""

import importlib
import pkgutil
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ARCHITECTURE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
CONTRIBUTING = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")

DOTTED_NAME = re.compile(r"`((?:exchange|brokers|settlement|rueda)(?:\.\w+)+)`")
PATH = re.compile(r"`(\w+/[\w/]+\.py)`")
FUNCTION_IN_FILE = re.compile(r"`(\w+)`\s+in\s+`([\w/]+)\.py`")


def named(pattern, page):
    matches = sorted(set(pattern.findall(page)))
    assert matches, f"Nothing on the page matches {pattern.pattern} any more."
    return matches


@pytest.mark.parametrize("name", named(DOTTED_NAME, ARCHITECTURE))
def test_a_dotted_name_exists(name):
    assert pkgutil.resolve_name(name)


@pytest.mark.parametrize("path", named(PATH, ARCHITECTURE + CONTRIBUTING))
def test_a_file_exists(path):
    assert (ROOT / path).is_file()


@pytest.mark.parametrize(("function", "file"), named(FUNCTION_IN_FILE, ARCHITECTURE))
def test_a_function_is_defined_in_the_file_beside_it(function, file):
    module = importlib.import_module(file.replace("/", "."))
    assert getattr(module, function).__module__ == module.__name__
