"""The kinds of job. An app declares its own in `tasks.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from django_stubs_ext import StrOrPromise

if TYPE_CHECKING:
    from exchange.jobs.models import Job

KINDS: dict[str, "JobKind"] = {}
MAIN = "celery"
DOCUMENTS = "documents"  # each queue has its own workers, so that PDFs never delay the money


@dataclass(frozen=True)
class JobKind:
    name: str
    title: StrOrPromise
    work: Callable[["Job"], None]  # must be safe to repeat
    queue: str


def job_kind(name: str, title: StrOrPromise, *, queue: str = MAIN) -> Callable[[Callable[["Job"], None]], JobKind]:
    def declare(work: Callable[["Job"], None]) -> JobKind:
        KINDS[name] = JobKind(name, title, work, queue)
        return KINDS[name]

    return declare
