from datetime import timedelta
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.access import OVERSEERS, Access, Faculty
from exchange.core.screens.filters import Day, Pick
from exchange.core.screens.tables import Figure, Shown, State, Table
from exchange.core.screens.views import Command, ListScreen, ModelScreen, url
from exchange.jobs.kinds import KINDS, JobKind
from exchange.jobs.models import Job
from exchange.jobs.services import request_job, retry_job


class JobTable(Table):
    kind = tables.Column(accessor="get_kind_display", verbose_name=_("Job"), order_by="kind")
    day = Shown()
    member = tables.Column(accessor="member__code", verbose_name=_("Member"))
    requested_by = tables.Column(default=_("System"))
    requested_at = Shown()
    state = State()
    progress = tables.TemplateColumn(
        template_name="jobs/progress.html", verbose_name=_("Progress"), accessor="pk", orderable=False
    )
    attempts = Figure()
    took = Figure()

    def render_took(self, value: timedelta) -> str:
        seconds = Decimal(f"{value.total_seconds():.1f}")
        return f"{formats.number(seconds, 1)} s"


class JobList(ListScreen[Job]):
    access = Access(OVERSEERS | {Faculty.COMPLEMENT})
    title = _("Jobs")
    model = Job
    table = JobTable
    related = ("member", "requested_by")
    filters = {
        "kind": Pick(label=_("Job"), choices=lambda: [(kind.name, kind.title) for kind in KINDS.values()]),
        "state": Pick(label=_("State"), choices=Job.State.choices),
        "date": Day("day", label=_("Date")),
    }
    empty = _("No job has run yet. Netting and printing appear here while they run.")

    def context(self) -> dict[str, Any]:
        return super().context() | {"refresh": 3}


class RunJob(Command):
    """Queues a job for the day that the URL names, or today, and goes on to that day's page."""

    access = Access.only(Faculty.OPERATIONS)
    kind: JobKind | None = None
    page = ""

    def perform(self) -> str:
        assert self.kind
        request_job(by=self.actor, kind=self.kind, day=self.day)
        return url(self.page, date=self.day)


class RetryJob(Command, ModelScreen[Job]):
    access = Access.only(Faculty.OPERATIONS, Faculty.COMPLEMENT)
    model = Job

    def perform(self) -> str:
        retry_job(by=self.actor, job=self.record)
        return self.back("jobs")


urlpatterns = [
    path("jobs/", JobList.as_view(), name="jobs"),
    path("jobs/<int:key>/retry/", RetryJob.as_view(), name="job-retry"),
]
