"""The people who may stand around a client's dealing: whoever gives the word, and whoever benefits."""

from dataclasses import replace

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from exchange.core import fields
from exchange.core.identifiers import DocumentType, clean_document
from exchange.core.refusals import Refusal

PEOPLE_FIELDS = tuple(f"{who}{part}" for who in ("orderer", "beneficiary") for part in ("", "_type", "_number"))


class OnBehalf(models.Model):
    orderer = models.CharField(_("ordered by"), max_length=200, blank=True, help_text=_("Empty means the client."))
    orderer_type = models.CharField(_("document type"), max_length=4, choices=DocumentType, default=DocumentType.CC)
    orderer_number = fields.line(_("document number"), 20)
    beneficiary = models.CharField(_("beneficiary"), max_length=200, blank=True, help_text=_("Empty means the client."))
    beneficiary_type = models.CharField(_("document type"), max_length=4, choices=DocumentType, default=DocumentType.CC)
    beneficiary_number = fields.line(_("document number"), 20)

    class Meta:
        abstract = True

    def name_people(self, client: Client) -> None:
        """Check both people, and put the client in the place of one who is left out."""
        for who in ("orderer", "beneficiary"):
            name, kind, number = (getattr(self, who + part) for part in ("", "_type", "_number"))
            if not (name or number):
                name, kind, number = client.name, client.document_type, client.document_number
            elif not (name and number):
                raise Refusal("half-a-person", gettext("Give both the name and the document."), field=who)
            try:
                number = clean_document(kind, number)
            except Refusal as refusal:
                raise Refusal.of(replace(each, field=f"{who}_number") for each in refusal.problems) from None
            vars(self).update({who: name, f"{who}_type": kind, f"{who}_number": number})

    @property
    def orderer_document(self) -> str:
        return f"{self.orderer_type} {self.orderer_number}"

    @property
    def beneficiary_document(self) -> str:
        return f"{self.beneficiary_type} {self.beneficiary_number}"

    def people(self) -> list[tuple[object, str]]:
        return [
            (_("Ordered by"), f"{self.orderer}, {self.orderer_document}"),
            (_("Beneficiary"), f"{self.beneficiary}, {self.beneficiary_document}"),
        ]
