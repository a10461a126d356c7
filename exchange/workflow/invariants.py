from collections.abc import Iterable

from django.db.models import F
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from exchange.workflow.documents import is_intact
from exchange.workflow.kinds import KINDS
from exchange.workflow.models import Document, Request, StoredComparison


@invariant(_("Each uploaded document is stored and matches its hash."))
def documents_are_intact() -> Iterable[object]:
    return (document.file.name for document in Document.objects.iterator() if not is_intact(document))


@invariant(_("Nobody approved a request that they filed."))
def second_person() -> Iterable[object]:
    decided = Request.objects.filter(kind__in=[name for name, kind in KINDS.items() if kind.deciders])
    return decided.filter(state=Request.State.APPROVED, closed_by=F("filed_by")).values_list("pk", flat=True)


@invariant(_("Every approved request has the comparison that was stored or rebuilt for it."))
def approvals_are_on_record() -> Iterable[object]:
    final = StoredComparison.objects.exclude(stage=StoredComparison.Stage.FILED)
    approved = Request.objects.filter(state=Request.State.APPROVED)
    return approved.exclude(pk__in=final.values("request")).values_list("pk", flat=True)
