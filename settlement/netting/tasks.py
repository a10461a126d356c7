from django.utils.translation import gettext_lazy as _

from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from settlement.netting.services import net_day


@job_kind("netting", _("Netting"))
def netting(job: Job) -> None:
    net_day(day=job.day)
