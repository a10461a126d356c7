"""Uploads: limited in size and type, and kept with their hash."""

import hashlib
import re
import secrets
from collections.abc import Collection
from pathlib import PurePosixPath

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import models
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.core.tabular.columns import tidy
from exchange.workflow.models import Document

MOST_BYTES = 20 * 2**20
_OFFICE = "application/vnd.openxmlformats-officedocument"
# By extension: how such a file begins, and what it is served as.
TYPES = {
    ".pdf": (b"%PDF-", "application/pdf"),
    ".png": (b"\x89PNG\r\n", "image/png"),
    ".jpg": (b"\xff\xd8\xff", "image/jpeg"),
    ".jpeg": (b"\xff\xd8\xff", "image/jpeg"),
    ".xlsx": (b"PK\x03\x04", f"{_OFFICE}.spreadsheetml.sheet"),
    ".docx": (b"PK\x03\x04", f"{_OFFICE}.wordprocessingml.document"),
}


def keep_document(
    *, by: Actor, upload: "File[bytes]", subject: models.Model, member_id: int | None, readers: Collection[Faculty]
) -> Document:
    """The caller has checked that this person may add to the subject. The same file again is the same document."""
    if (upload.size or 0) > MOST_BYTES:
        cause = _("A document may be up to {size} MB.").format(size=MOST_BYTES // 2**20)
        raise Refusal("document-too-large", cause, field="file")
    name = PurePosixPath(re.sub(r'[\\"]', "/", tidy(upload.name or "")))
    upload.seek(0)
    data = upload.read()
    (start, content_type) = TYPES.get(name.suffix.lower(), (None, ""))
    if start is None or not data.startswith(start):
        raise Refusal(
            "document-type", _("A document must really be a PDF, PNG, JPEG, xlsx or docx file."), field="file"
        )
    identity = Document.about(subject) | {"sha256": hashlib.sha256(data).hexdigest(), "readers": sorted(readers)}
    return Document.objects.filter(**identity).first() or Document.objects.create(
        **identity,
        member_id=member_id,
        name=name.name[-120:],
        content_type=content_type,
        size=len(data),
        file=default_storage.save(f"filed/{secrets.token_hex(16)}", ContentFile(data)),
        uploaded_by_id=by.operator_id,
        uploaded_at=clock.now(),
    )


def is_intact(document: Document) -> bool:
    try:
        with document.file.open("rb") as file:
            return bool(hashlib.file_digest(file, "sha256").hexdigest() == document.sha256)
    except OSError:
        return False
