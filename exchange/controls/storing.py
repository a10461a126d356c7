"""A form's validated input as JSON, and back. Each value keeps its type, so nothing is parsed a second time."""

import hashlib
import json
from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.core.files import File
from django.core.files.base import ContentFile
from django.db import models
from django.utils.translation import gettext as _

from exchange.core.refusals import Refusal
from exchange.workflow.models import Document

Json = Any


def content_of(file: "File[bytes]") -> bytes:
    file.seek(0)
    content: bytes = file.read()
    file.seek(0)
    return content


def stored(value: object) -> Json:
    """A file is named by its hash; the caller keeps it as a document."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, list | tuple):
        return [stored(item) for item in value]
    if isinstance(value, Decimal):
        return {"decimal": str(value)}
    if isinstance(value, datetime | date | time):
        return {type(value).__name__: value.isoformat()}
    if isinstance(value, models.Model):
        return {"record": [value._meta.label, value.pk]}
    if isinstance(value, File):
        return {"file": [value.name, hashlib.sha256(content_of(value)).hexdigest()]}
    if isinstance(value, Mapping):
        return {"mapping": {name: stored(item) for name, item in value.items()}}
    raise TypeError(f"A {type(value).__name__} cannot be stored with a request")


def restored(value: Json, document: Document | None = None) -> Any:
    if isinstance(value, list):
        return [restored(item, document) for item in value]
    if not isinstance(value, dict):
        return value
    ((kind, body),) = value.items()
    if kind == "mapping":
        return {name: restored(item, document) for name, item in body.items()}
    if kind == "record":
        return _record(*body)
    if kind == "file":
        return _file(*body, document=document)
    if kind == "decimal":
        return Decimal(body)
    return {"datetime": datetime.fromisoformat, "date": date.fromisoformat, "time": time.fromisoformat}[kind](body)


def _record(label: str, pk: int) -> models.Model:
    record: models.Model | None = apps.get_model(label)._default_manager.filter(pk=pk).first()
    if record is None:
        raise record_is_gone()
    return record


def record_is_gone() -> Refusal:
    return Refusal("unknown", _("The record that it is about no longer exists."))


def _file(name: str, sha256: str, *, document: Document | None) -> "ContentFile[bytes]":
    assert document
    try:
        with document.file.open("rb") as file:
            content = file.read()
    except OSError:
        content = None
    if content is None or hashlib.sha256(content).hexdigest() != sha256:
        cause = _("The stored file is missing, or is no longer the one that was sent.")
        raise Refusal("file-changed", cause, remedy=_("Reject this request, and have it filed again."))
    return ContentFile(content, name)


def digest(*values: object) -> str:
    """Equal for equal values. It fits in a request's key."""
    text = json.dumps(values, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:32]
