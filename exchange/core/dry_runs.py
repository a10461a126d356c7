"""Dry runs: a change is made for real, looked at, and rolled back. So a preview cannot differ from the act."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.db import transaction

_active = ContextVar("dry_run", default=False)


@contextmanager
def dry_run(wanted: bool = True) -> Iterator[None]:
    """A transaction that is rolled back at its end. If a dry run is not `wanted`, it is an ordinary one."""
    token = _active.set(wanted or _active.get())
    try:
        with transaction.atomic():
            yield
            if wanted:
                transaction.set_rollback(True)
    finally:
        _active.reset(token)


def is_dry_run() -> bool:
    """A rollback gives no number back to a sequence, so a number that people see is not drawn in a dry run."""
    return _active.get()
