"""Before the market opens: what has fallen due enters the queues, and their owners are reminded."""

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from brokers.aml.reports import open_quarterly_reports
from brokers.clients.standing import open_updates
from brokers.fx.positions import open_position_reports
from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from exchange.listings.disclosure import open_disclosures
from exchange.membership.officials import open_auditor_certificates
from exchange.workflow.reminders import send_reminders
from settlement.billing.services import flag_arrears


@job_kind("reminders", _("Due dates and reminders"))
def remind(job: Job) -> None:
    with transaction.atomic():
        open_auditor_certificates(job.day)
        open_disclosures(job.day)
        open_updates(job.day)
        flag_arrears(job.day)
        open_position_reports(job.day)
        open_quarterly_reports(job.day)
    send_reminders()
