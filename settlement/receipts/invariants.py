import hashlib
from collections.abc import Iterable

from django.db.models import DecimalField, Exists, F, OuterRef, Q
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core.invariants import invariant
from settlement.liquidation.models import Liquidation
from settlement.receipts.models import Bundle, Printout, Receipt


@invariant(_("Each liquidation has a receipt for its total."))
def receipts_match() -> Iterable[object]:
    stated = Cast(KT("data__total"), DecimalField(max_digits=22, decimal_places=2))
    yield from Liquidation.objects.filter(receipt=None)
    yield from Receipt.objects.annotate(stated=stated).exclude(stated=F("liquidation__total"))


@invariant(_("A receipt is printed exactly when its side is."))
def printing_locks() -> Iterable[object]:
    receipt_printed = Q(issued_at__isnull=False)
    side_printed = Q(liquidation__fraction__side__printed_at__isnull=False)
    only_one_of_them = receipt_printed ^ side_printed
    return Receipt.objects.filter(only_one_of_them, liquidation__superseded=None)


@invariant(_("A trade stays locked once one of its receipts has been printed, even if that one was replaced."))
def printed_trades_stay_locked() -> Iterable[object]:
    issued = Receipt.objects.exclude(issued_at=None)
    yield from issued.filter(liquidation__fraction__side__locked_at=None)
    open_repos = Side.objects.filter(trade=OuterRef("liquidation__trade__repo"), member=OuterRef("member"))
    yield from issued.filter(Exists(open_repos.filter(locked_at=None)))


@invariant(_("Each printout and each part of the archive of receipts is stored whole."))
def printouts_are_intact() -> Iterable[object]:
    for model in (Printout, Bundle):
        for record in model.objects.exclude(document="").iterator():
            if not _is_intact(record):
                yield record.document.name


def _is_intact(record: Printout | Bundle) -> bool:
    """Without a hash, it must at least begin and end as a PDF does."""
    try:
        with record.document.open("rb") as file:
            content = file.read()
    except OSError:
        return False
    if record.sha256:
        return hashlib.sha256(content).hexdigest() == record.sha256
    return bool(content.startswith(b"%PDF-") and content.rstrip().endswith(b"%%EOF"))
