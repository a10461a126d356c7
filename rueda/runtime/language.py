"""The language in which commands speak."""

import errno
import os

from django.apps import apps
from django.utils import translation


def terminal_language() -> str:
    locale = os.environ.get("LC_ALL") or os.environ.get("LANG", "")
    return "es-co" if locale.startswith("es") else "en"


def gettext(message: str) -> str:
    """For the code that also runs before Django is set up, when no catalogue can be read."""
    return translation.gettext(message) if apps.ready else message


def cause_of(error: OSError) -> str:
    """Without its number or file. Python gives the system's words in English only, so the usual ones are ours."""
    causes: dict[int | None, str] = {
        errno.EACCES: gettext("Permission denied"),
        errno.EEXIST: gettext("File exists"),
        errno.EISDIR: gettext("Is a directory"),
        errno.ENOENT: gettext("No such file or directory"),
        errno.ENOSPC: gettext("No space left on device"),
        errno.ENOTDIR: gettext("Not a directory"),
        errno.EROFS: gettext("Read-only file system"),
    }
    return causes.get(error.errno) or error.strerror or str(error)
