from django.utils.translation import gettext_lazy as _

from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from settlement.guarantees.revaluation import revalue_day


@job_kind("revaluation", _("Revaluation of guarantees"))
def revaluation(job: Job) -> None:
    revalue_day(job.day)
