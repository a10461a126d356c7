"""Compiles the translations and ships the shared assets inside the wheel."""

from io import BytesIO
from pathlib import Path
from typing import Any

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AssetsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name != "wheel":
            return
        # Babel, so that installing needs no gettext on the machine.
        for source in Path(self.root).glob("locale/*/LC_MESSAGES/*.po"):
            compiled = BytesIO()
            with source.open("rb") as po:
                write_mo(compiled, read_po(po))
            target = source.with_suffix(".mo")
            # Left alone if it is current, since a running process or another build may be reading it.
            if not target.exists() or target.read_bytes() != compiled.getvalue():
                target.write_bytes(compiled.getvalue())
        if version != "editable":
            build_data["force_include"] |= {name: f"rueda/{name}" for name in ("templates", "static", "locale")}
