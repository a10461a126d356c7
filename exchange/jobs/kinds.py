"""Declaring a kind of job. An app declares its own in `tasks.py`."""

from collections.abc import Callable

from django_stubs_ext import StrOrPromise

from exchange.jobs.models import KINDS, Job, JobKind

__all__ = ["DOCUMENTS", "KINDS", "MAIN", "JobKind", "job_kind"]

# Each queue has its own workers, so that PDFs never delay the money.
MAIN = "celery"
DOCUMENTS = "documents"


def job_kind(name: str, title: StrOrPromise, *, queue: str = MAIN) -> Callable[[Callable[[Job], None]], JobKind]:
    """A decorator that registers a function as the work of a kind of job."""

    def declare(work: Callable[[Job], None]) -> JobKind:
        KINDS[name] = JobKind(name, title, work, queue)
        return KINDS[name]

    return declare
