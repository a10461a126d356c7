"""Uploads that wait on the server while their form is confirmed, since a page cannot fill in a file's field."""

import re
import secrets
from contextlib import suppress
from datetime import timedelta

from django.core.exceptions import SuspiciousFileOperation
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.http import HttpRequest
from django.utils import timezone
from django.utils.datastructures import MultiValueDict

from exchange.core.access import Actor, actor_of

UPLOADS = "uploads"
KEPT_FOR = timedelta(hours=12)
KEPT_FILES = "kept_files"  # the hidden field, whose values are "field/token/the file's name"


def keep_upload(by: Actor, content: "File[bytes]") -> str:
    """Store it under its operator's name, and give the token that finds it again."""
    token = secrets.token_hex(16)
    default_storage.save(_path_of(by, token), content)
    _delete_old_uploads()
    return token


def kept_upload(by: Actor, token: str) -> bytes | None:
    if not (re.fullmatch(r"[0-9a-f]{32}", token) and default_storage.exists(_path_of(by, token))):
        return None
    with default_storage.open(_path_of(by, token)) as file:
        content: bytes = file.read()
    return content


def _path_of(by: Actor, token: str) -> str:
    return f"{UPLOADS}/{by.operator_id}-{token}"


def _delete_old_uploads() -> None:
    _folders, names = default_storage.listdir(UPLOADS)
    for name in names:
        if default_storage.get_modified_time(f"{UPLOADS}/{name}") < timezone.now() - KEPT_FOR:
            default_storage.delete(f"{UPLOADS}/{name}")


def keep_files(by: Actor, files: "MultiValueDict[str, UploadedFile[bytes]]") -> dict[str, str]:
    """Keep a form's files. Gives each one's name, by the value of its hidden field."""
    kept = {}
    for field, file in files.items():
        assert isinstance(file, UploadedFile)
        kept[f"{field}/{keep_upload(by, file)}/{file.name}"] = str(file.name)
    return kept


def files_of(request: HttpRequest) -> "MultiValueDict[str, UploadedFile[bytes]]":
    """The files of a post, and those kept from the one before that it does not replace."""
    files = request.FILES.copy()
    for value in request.POST.getlist(KEPT_FILES):
        with suppress(ValueError, SuspiciousFileOperation):  # no page wrote it
            field, token, name = value.split("/")
            content = kept_upload(actor_of(request), token)
            if content is not None and field not in files:
                files[field] = SimpleUploadedFile(name, content)
    return files
