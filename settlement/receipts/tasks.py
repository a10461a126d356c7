from typing import Any

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.mail import EmailMessage
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, db, pdf
from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from settlement.receipts.models import Printout, Receipt
from settlement.receipts.rendering import PAGES_AT_ONCE, render, render_missing


@job_kind("receipts", _("Render the day's receipts"))
def render_day(job: Job) -> None:
    receipts = Receipt.objects.filter(liquidation__trade__trade_date=job.day, liquidation__superseded=None)
    render_missing(list(receipts), job.progress)


@job_kind("printout", _("Print receipts"))
def assemble_printout(job: Job) -> None:
    printout = Printout.objects.get(job=job)
    found = Receipt.objects.filter(member=printout.member).in_bulk(printout.receipts)
    receipts = [found[pk] for pk in printout.receipts]
    if printout.reprint:
        job.progress(0, len(receipts))
        document = pdf.join(render(batch, reprint=printout.reprint) for batch in db.batches(receipts, PAGES_AT_ONCE))
    else:
        render_missing(receipts, job.progress)
        document = pdf.join(_page(receipt) for receipt in receipts)
    printout.document = default_storage.save(f"printouts/{printout}.pdf", ContentFile(document))
    printout.save(update_fields=["document"])


def _page(receipt: Receipt) -> bytes:
    with receipt.document.open("rb") as file:
        return bytes(file.read())


@job_kind("mail-receipts", _("E-mail receipts to clients"))
def mail_receipts(job: Job) -> None:
    """A receipt is marked in the transaction that sends it, so only a crash at that very instant repeats one."""
    printout = Printout.objects.get(pk=job.key.split(":")[1])
    unsent = printout.to_mail().select_related("liquidation__fraction__client", "member")
    render_missing(receipts := list(unsent), job.progress)
    for receipt in receipts:
        with transaction.atomic():
            if Receipt.objects.filter(pk=receipt.pk, mailed_at=None).update(mailed_at=clock.now()):
                _letter(receipt).send()


def _letter(receipt: Receipt) -> EmailMessage:
    """In Spanish, like the receipt."""
    client: Any = receipt.liquidation.fraction.client
    subject = f"{'[Pruebas] ' if settings.SANDBOX else ''}Comprobante de liquidación {receipt}"
    body = f"{receipt.member.name} le envía el comprobante de la operación {receipt.data['trade']['number']}.\n"
    body += f"Puede confirmar que es auténtico en {receipt.check_url}\n"
    attachment = (f"comprobante-{receipt}.pdf", _page(receipt), "application/pdf")
    return EmailMessage(subject, body, to=[client.email], attachments=[attachment])
