from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils.translation import gettext_lazy as _

from exchange.core import pdf
from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from settlement.receipts.models import Printout, Receipt
from settlement.receipts.rendering import render_missing


@job_kind("receipts", _("Render the day's receipts"))
def render_day(job: Job) -> None:
    receipts = Receipt.objects.filter(liquidation__trade__trade_date=job.day, liquidation__superseded=None)
    render_missing(list(receipts), job.progress)


@job_kind("printout", _("Print receipts"))
def assemble_printout(job: Job) -> None:
    printout = Printout.objects.get(job=job)
    found = Receipt.objects.filter(member=printout.member).in_bulk(printout.receipts)
    receipts = [found[pk] for pk in printout.receipts]
    render_missing(receipts, job.progress)
    document = pdf.join(_page(receipt) for receipt in receipts)
    printout.document = default_storage.save(f"printouts/{printout}.pdf", ContentFile(document))
    printout.save(update_fields=["document"])


def _page(receipt: Receipt) -> bytes:
    with receipt.document.open("rb") as file:
        return bytes(file.read())
