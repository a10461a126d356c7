"""The people behind a client's order or payment: whoever instructs it, and its beneficiary."""

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from exchange.core import fields
from exchange.core.identifiers import DocumentType, clean_document
from exchange.core.refusals import Refusal, about
from exchange.core.screens.display import Fact

PEOPLE_FIELDS = ("orderer", "orderer_type", "orderer_number", "beneficiary", "beneficiary_type", "beneficiary_number")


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
        for role in ("orderer", "beneficiary"):
            name = getattr(self, role)
            document_type = getattr(self, f"{role}_type")
            number = getattr(self, f"{role}_number")
            if not (name or number):
                name = client.name
                document_type = client.document_type
                number = client.document_number
            elif not (name and number):
                raise Refusal("half-a-person", gettext("Give both the name and the document."), field=role)
            with about(f"{role}_number"):
                number = clean_document(document_type, number)
            setattr(self, role, name)
            setattr(self, f"{role}_type", document_type)
            setattr(self, f"{role}_number", number)

    @property
    def orderer_document(self) -> str:
        return f"{self.orderer_type} {self.orderer_number}"

    @property
    def beneficiary_document(self) -> str:
        return f"{self.beneficiary_type} {self.beneficiary_number}"

    def people(self) -> list[Fact]:
        return [
            (_("Ordered by"), f"{self.orderer}, {self.orderer_document}"),
            (_("Beneficiary"), f"{self.beneficiary}, {self.beneficiary_document}"),
        ]
