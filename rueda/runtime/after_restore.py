"""The last step of a restore, taken once the restored rows are upgraded to this release."""

from django.db import connection, transaction
from django.utils.translation import gettext as _

from exchange.core import audit, clock
from exchange.core.models import Restoration
from exchange.jobs.models import Job
from rueda.runtime.restoring import UNFINISHED, is_unfinished
from settlement.receipts.tasks import mail_receipts


def finish() -> None:
    """Stop what a restored market would send. The market that was backed up went on, and may have sent it already."""
    if not is_unfinished():
        return
    with transaction.atomic(), audit.acting(who="system", via="restore"), connection.cursor() as cursor:
        cursor.execute(f"SELECT taken_at FROM {UNFINISHED}")
        (taken_at,) = cursor.fetchone()
        Restoration.objects.create(at=clock.now(), backup_taken_at=taken_at)
        mailing = Job.objects.filter(kind=mail_receipts.name, state__in=[Job.State.QUEUED, Job.State.RUNNING])
        cause = _("The market was restored from a backup, and these e-mails may have gone already. Retry to send them.")
        mailing.update(state=Job.State.FAILED, error=cause)
        cursor.execute(f"DROP TABLE {UNFINISHED}")
