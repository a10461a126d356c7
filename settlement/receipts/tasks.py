"""The jobs that render receipts: for the exchange's archive, for a firm's printout, and for e-mail to clients."""

import hashlib
from datetime import date

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import Exists, Max, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, db
from exchange.core.access import SYSTEM
from exchange.jobs.kinds import DOCUMENTS, job_kind
from exchange.jobs.models import Job
from exchange.jobs.services import request_job, see_through
from settlement.liquidation import books
from settlement.receipts.models import Bundle, Printout, Receipt
from settlement.receipts.rendering import in_bulk, single

SHARE_OF_A_WORKER = 2000


def _of_the_day(day: date) -> QuerySet[Receipt]:
    return Receipt.objects.filter(liquidation__trade__trade_date=day, liquidation__superseded=None)


@job_kind("receipts", _("Render the day's receipts"), queue=DOCUMENTS)
def render_day(job: Job) -> None:
    """Archive the day's receipts that are not yet archived, with one job for each range of control numbers."""
    archived = Bundle.objects.filter(day=job.day, first__lte=OuterRef("pk"), last__gte=OuterRef("pk"))
    with transaction.atomic():
        books.hold()  # so that no lower number is still to commit
        newest = Receipt.objects.aggregate(last=Max("id", default=0))["last"]
    missing = _of_the_day(job.day).filter(~Exists(archived), pk__lte=newest).values_list("pk", flat=True)
    ranges = db.batches(missing.iterator(10_000), SHARE_OF_A_WORKER)
    job_keys = [f"receipts-part:{job.pk}:{job.attempts}:{ids[0]}:{ids[-1]}" for ids in ranges]
    see_through(
        [request_job(by=SYSTEM, kind=render_part, day=job.day, key=job_key) for job_key in job_keys], job.progress
    )


@job_kind("receipts-part", _("Render some of the day's receipts"), queue=DOCUMENTS)
def render_part(job: Job) -> None:
    *_prefix, first, last = job.key.split(":")  # `render_day` ends the key with the range of control numbers
    bundle = {"day": job.day, "first": first, "last": last}
    if not Bundle.objects.filter(**bundle).exists():
        receipts = list(_of_the_day(job.day).filter(pk__range=(first, last)))
        # The file comes first and its name second, so a crash never leaves a name without its whole file.
        document = in_bulk(receipts)
        name = default_storage.save(f"receipts/{job.day:%Y%m%d}/{first}-{last}.pdf", ContentFile(document))
        stored = {"count": len(receipts), "document": name, "sha256": hashlib.sha256(document).hexdigest()}
        Bundle.objects.get_or_create(**bundle, defaults=stored)


@job_kind("printout", _("Print receipts"), queue=DOCUMENTS)
def assemble_printout(job: Job) -> None:
    printout = Printout.objects.get(job=job)
    by_id = Receipt.objects.filter(member=printout.member).in_bulk(printout.receipts)
    receipts = [by_id[pk] for pk in printout.receipts]
    job.progress(0, len(receipts))
    if len(receipts) == 1:
        document = single(receipts[0], reprint=printout.reprint)
    else:
        document = in_bulk(receipts, reprint=printout.reprint, progress=job.progress)
    printout.document = default_storage.save(f"printouts/{printout}.pdf", ContentFile(document))
    printout.sha256 = hashlib.sha256(document).hexdigest()
    printout.save(update_fields=["document", "sha256"])


@job_kind("mail-receipts", _("E-mail receipts to clients"), queue=DOCUMENTS)
def mail_receipts(job: Job) -> None:
    """A receipt is marked in the transaction that sends it, so only a crash at that very instant repeats one."""
    _prefix, printout_id, *_rest = job.key.split(":")  # as `mail_printout` wrote it
    printout = Printout.objects.get(pk=printout_id)
    receipts = list(printout.to_mail().select_related("liquidation__fraction__client", "member"))
    for done, receipt in enumerate(receipts):
        job.progress(done, len(receipts))
        with transaction.atomic():
            if Receipt.objects.filter(pk=receipt.pk, mailed_at=None).update(mailed_at=clock.now()):
                _letter(receipt).send()


def _letter(receipt: Receipt) -> EmailMessage:
    """In Spanish, like the receipt."""
    client = receipt.liquidation.fraction.client
    recipients = [client.email] if client else []
    subject = f"Comprobante de liquidación {receipt}"
    if settings.SANDBOX:
        subject = f"[Pruebas] {subject}"
    body = f"{receipt.member.name} le envía el comprobante de la operación {receipt.data['trade']['number']}.\n"
    body += f"Puede confirmar que es auténtico en {receipt.check_url}\n"
    attachment = (f"comprobante-{receipt}.pdf", single(receipt), "application/pdf")
    return EmailMessage(subject, body, to=recipients, attachments=[attachment])
