"""Kinds of request that change audited records. One reading of those serves the preview, the record and the rebuild."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from django.core.exceptions import ObjectDoesNotExist
from django.db import models

from exchange.core import audit
from exchange.workflow.figures import Reading, Rebuilt, Subject
from exchange.workflow.models import Request
from exchange.workflow.models.requests import RequestKind

R = TypeVar("R", bound=models.Model)


@dataclass(frozen=True)
class AsOf:
    """When records are read: now, or just before or after the transaction of a moment of the audit."""

    moment: datetime | None = None
    after: bool = False

    @property
    def is_now(self) -> bool:
        return self.moment is None

    def each(self, records: models.QuerySet[R]) -> list[R]:
        """Those that existed, in the order of the queryset. Choose them by fields that never change."""
        if self.moment is None:
            return list(records)
        ids = list(records.values_list("pk", flat=True))
        before, after = audit.all_around(records.model, self.moment, pk__in=ids)
        by_id = {version.pk: version for version in (after if self.after else before)}
        return [by_id[pk] for pk in ids if pk in by_id]

    def version(self, record: R) -> R | None:
        """None if it did not exist yet."""
        if self.moment is None:
            return record
        return next(iter(self.each(type(record)._default_manager.filter(pk=record.pk))), None)

    def one(self, record: R) -> R:
        version = self.version(record)
        if version is None:
            raise ObjectDoesNotExist(f"{record!r} did not exist at {self.moment}")
        return version


NOW = AsOf()


class AuditedKind(RequestKind):
    """A subclass reads its records through `as_of`, in `subject_at` and `figures_at`."""

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        raise NotImplementedError

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        raise NotImplementedError

    def subject(self, request: Request) -> Subject:
        return self.subject_at(request, NOW)

    def figures(self, request: Request) -> Reading:
        return self.figures_at(request, NOW)

    def rebuild(self, request: Request, approved_at: datetime | None) -> Rebuilt:
        if approved_at is None and request.state == Request.State.APPROVED:
            return super().rebuild(request, None)  # how things stood before it cannot be told from how it left them
        if approved_at is None:
            filed_at = min(audit.moments_of(request, "state").values(), default=None)
            return Rebuilt(self.subject_at(request, AsOf(filed_at, after=True)))
        before = AsOf(approved_at)
        after = AsOf(approved_at, after=True)
        return Rebuilt(
            subject=self.subject_at(request, before),
            before=list(self.figures_at(request, before)),
            after=list(self.figures_at(request, after)),
        )
