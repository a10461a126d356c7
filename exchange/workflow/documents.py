"""Uploads: limited in size and type, and kept with their hash."""

import hashlib
import re
import secrets
from collections.abc import Collection
from pathlib import PurePosixPath
from typing import NamedTuple

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import models
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.dry_runs import is_dry_run
from exchange.core.refusals import Refusal
from exchange.core.tabular.columns import tidy
from exchange.workflow.models import Document

MOST_BYTES = 20 * 2**20
_OFFICE = "application/vnd.openxmlformats-officedocument"


class _FileType(NamedTuple):
    signature: bytes  # how such a file begins
    content_type: str


TYPES = {
    ".pdf": _FileType(b"%PDF-", "application/pdf"),
    ".png": _FileType(b"\x89PNG\r\n", "image/png"),
    ".jpg": _FileType(b"\xff\xd8\xff", "image/jpeg"),
    ".jpeg": _FileType(b"\xff\xd8\xff", "image/jpeg"),
    ".xlsx": _FileType(b"PK\x03\x04", f"{_OFFICE}.spreadsheetml.sheet"),
    ".docx": _FileType(b"PK\x03\x04", f"{_OFFICE}.wordprocessingml.document"),
}


def keep_document(
    *, by: Actor, upload: "File[bytes]", subject: models.Model, member_id: int | None, readers: Collection[Faculty]
) -> Document:
    """The caller has checked that this person may add to the subject. The same file again is the same document."""
    if (upload.size or 0) > MOST_BYTES:
        cause = _("A document may be up to {size} MB.").format(size=MOST_BYTES // 2**20)
        raise Refusal("document-too-large", cause, field="file")
    name = _path_of(upload.name or "")
    upload.seek(0)
    data = upload.read()
    file_type = TYPES.get(name.suffix.lower())
    if file_type is None or not data.startswith(file_type.signature):
        cause = _("A document must really be a PDF, PNG, JPEG, xlsx or docx file.")
        raise Refusal("document-type", cause, field="file")
    return _keep(by, name.name, data, file_type.content_type, subject, member_id, readers)


def keep_data_file(
    *, by: Actor, name: str, data: bytes, subject: models.Model, readers: Collection[Faculty]
) -> Document:
    """A file that waits to be loaded. Its loader has judged its size and its contents."""
    return _keep(by, _path_of(name).name, data, "application/octet-stream", subject, by.member_id, readers)


def _path_of(name: str) -> PurePosixPath:
    return PurePosixPath(re.sub(r'[\\"]', "/", tidy(name)))


def _keep(
    by: Actor,
    name: str,
    data: bytes,
    content_type: str,
    subject: models.Model,
    member_id: int | None,
    readers: Collection[Faculty],
) -> Document:
    identity = Document.about(subject) | {"sha256": hashlib.sha256(data).hexdigest(), "readers": sorted(readers)}
    if existing := Document.objects.filter(**identity).first():
        return existing
    path = f"filed/{secrets.token_hex(16)}"
    if not is_dry_run():  # a rollback would leave the file behind
        path = default_storage.save(path, ContentFile(data))
    return Document.objects.create(
        **identity,
        member_id=member_id,
        name=name[-120:],
        content_type=content_type,
        size=len(data),
        file=path,
        uploaded_by_id=by.operator_id,
        uploaded_at=clock.now(),
    )


def is_intact(document: Document) -> bool:
    try:
        with document.file.open("rb") as file:
            return bool(hashlib.file_digest(file, "sha256").hexdigest() == document.sha256)
    except OSError:
        return False
