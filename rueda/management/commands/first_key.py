from argparse import ArgumentParser
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import db
from exchange.core.access import STAFF, Faculty
from exchange.core.identifiers import DocumentType
from exchange.core.refusals import Refusal
from exchange.core.tabular.columns import tidy
from exchange.keys.services import KEY_DOCUMENTS, create_key, first_password
from exchange.members.models import Operator
from rueda.management.base import RuedaCommand


class Command(RuedaCommand):
    help = "Creates the exchange's first administrator, and prints their code and first password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--name", default="", help="not needed with --reset")
        parser.add_argument("--document", required=True, help="the document's number")
        parser.add_argument("--document-type", choices=[kind.value for kind in KEY_DOCUMENTS], default=DocumentType.CC)
        parser.add_argument("--reset", action="store_true", help="give that person's key a new first password")

    @transaction.atomic
    def run(self, **options: Any) -> None:
        db.lock("first-key")
        person = {"document_type": options["document_type"], "document_number": options["document"]}
        representatives = Operator.objects.filter(faculties__contains=[Faculty.LEGAL], is_active=True)
        if options["reset"]:
            operator = representatives.filter(**person).first()
            if operator is None:
                raise Refusal("unknown", _("No legal representative of the exchange has this document."))
        elif representatives.exists():
            raise Refusal("has-keys", _("This install has keys already. Staff issue further ones on screen."))
        else:
            operator = create_key(member=None, faculties=STAFF, name=tidy(options["name"]), **person)
        self.stdout.write(_("Code: {code}").format(code=operator.code))
        self.stdout.write(_("First password: {password}").format(password=first_password(operator)))
