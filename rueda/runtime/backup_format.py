"""A backup is one tar file: the database, the shared folders, and last a manifest with the hash of each file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from django.apps import apps
from django.db import models
from django.utils.translation import gettext as _

from rueda.runtime import dumps, releases

FORMAT = 2
MANIFEST = "rueda.json"
DUMP = "database.dump"
FOLDERS = ("documents", "messages")
MOST_NAMED = 5


@dataclass(frozen=True)
class Manifest:
    """The first release wrote only `format` and `sandbox`."""

    format: int
    sandbox: bool
    release: str = releases.FIRST_RELEASE
    taken_at: str = ""  # ISO 8601, from just before the snapshot
    files: dict[str, str] = field(default_factory=dict)  # the SHA-256 of each
    missing: list[str] = field(default_factory=list)  # documents that were already lost or damaged when it was taken


def out_of_the_outbox(name: str) -> str:
    """Where a backup keeps a file. A message that comes back in the outbox would be sent a second time."""
    if name.startswith("messages/outbox/"):
        return name.replace("/outbox/", "/outbox-at-backup/", 1)
    return name


def missing_documents(dump: Path, hashes: Mapping[str, str]) -> list[str]:
    """The files that the dump's own rows name, and that are not among `hashes` or differ from their row's hash."""
    columns = _file_columns()
    missing = set()
    for table, rows in dumps.rows_in(dump, columns).items():
        for row in rows:
            stored_as = row[columns[table]]
            if not stored_as:  # still to be rendered
                continue
            name = f"documents/{stored_as}"
            recorded = row.get("sha256")
            if name not in hashes or (recorded and recorded != hashes[name]):
                missing.add(name)
    return sorted(missing)


def describe_missing(names: list[str]) -> str:
    shown = ", ".join(names[:MOST_NAMED])
    if len(names) > MOST_NAMED:
        shown += "…"
    return _("Files that are missing or damaged: {count} ({names}).").format(count=len(names), names=shown)


def _file_columns() -> dict[str, str]:
    """For each table whose rows name a file, the column that does."""
    columns = {}
    for model in apps.get_models():
        is_audit = getattr(model, "pgh_tracked_model", None) is not None
        for column in model._meta.concrete_fields:
            if isinstance(column, models.FileField) and not is_audit:
                columns[model._meta.db_table] = str(column.column)
    return columns
