"""Writes requirements.txt and requirements-dev.txt: what pyproject.toml declares, at the installed versions."""

import tomllib
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent


def closure(declared: Iterable[str]) -> set[str]:
    """Pins for the declared requirements and everything that they need."""
    pins = set()
    seen = set()
    waiting = [Requirement(text) for text in declared]
    while waiting:
        requirement = waiting.pop()
        name = canonicalize_name(requirement.name)
        pins.add(f"{name}=={metadata.version(name)}")
        for extra in {"", *requirement.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                needs = map(Requirement, metadata.requires(name) or [])
                waiting += [need for need in needs if need.marker is None or need.marker.evaluate({"extra": extra})]
    return pins


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    running = closure(project["dependencies"])
    developing = closure(project["optional-dependencies"]["dev"]) - running
    for name, pins in (("requirements.txt", running), ("requirements-dev.txt", developing)):
        (ROOT / name).write_text("\n".join(["# Written by `make pins`.", *sorted(pins), ""]))


if __name__ == "__main__":
    main()
