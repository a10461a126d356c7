"""The names of the fields that no screen but the audit log shows, and that so have no label of their own."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

UNLABELLED = {
    "action": _("action"),
    "authors": _("authors"),
    "bars": _("chart"),
    "buyer_by_letter": _("the buyer confirmed by letter"),
    "content_type": _("type of file"),
    "counts": _("counts"),
    "current": _("in force"),
    "data": _("data"),
    "delivered": _("delivered"),
    "document": _("document"),
    "file": _("file"),
    "first_tried_at": _("first tried"),
    "generation": _("generation"),
    "last_breach": _("last breach"),
    "last_entry": _("last ledger entry"),
    "last_receipt": _("last receipt"),
    "lot": _("lot"),
    "mark": _("sequence number"),
    "points": _("points"),
    "position": _("position"),
    "printed_with_whole_commission": _("printed with both firms' commission"),
    "readers": _("readers"),
    "receipts": _("receipts"),
    "record_id": _("record's id"),
    "restored": _("restored"),
    "reviewers": _("reviewers"),
    "revision": _("revision"),
    "sha256": "SHA-256",
    "since": _("since"),
    "source": _("source"),
    "status_at": _("time of the status"),
    "subject_id": _("record's id"),
    "superseded": _("superseded"),
    "term": _("term"),
    "terms": _("terms"),
    "trades": _("trades"),
    "twin": _("twin"),
}


def label_of(field: "models.Field[Any, Any]") -> str:
    is_translated = not isinstance(field.verbose_name, str)
    if is_translated:
        return str(field.verbose_name)
    if isinstance(field, models.ForeignKey):
        return str(field.target_field.model._meta.verbose_name)
    return str(UNLABELLED.get(field.name, field.verbose_name))
