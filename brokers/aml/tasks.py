"""These jobs run alike for every firm and report no counts, so their record tells nothing of what they found."""

import uuid
from typing import Any

from django.utils.translation import gettext_lazy as _

from brokers.aml.alerts import raise_alerts
from brokers.aml.averages import publish_averages
from brokers.aml.patterns import Monitor
from brokers.aml.screening import screen_all
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from exchange.jobs.services import request_job
from exchange.members.models import Member


@job_kind("monitoring", _("Monitoring of clients"))
def monitoring(job: Job) -> None:
    day = min(job.day, clock.today())
    publish_averages(day)
    members = Member.objects.filter(pk=job.member_id) if job.member_id else Member.objects.all()
    for member in members:
        raise_alerts(Monitor(member.pk, day).findings())


@job_kind("screening", _("Screening against the published lists"))
def screening(job: Job) -> None:
    screen_all()


def screen_again(*, member_id: int | None, **_signal: Any) -> None:
    """A firm's own list is screened on the spot, because a job would show others that it had changed."""
    if member_id:
        screen_all(member_id)
    else:
        # A job of its own, since one that is already queued might start before this commits.
        request_job(by=SYSTEM, kind=screening, day=clock.today(), key=uuid.uuid4().hex)
