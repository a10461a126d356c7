from argparse import ArgumentParser
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import db
from exchange.core.access import STAFF, Faculty
from exchange.core.identifiers import DocumentType, clean_email
from exchange.core.refusals import Refusal
from exchange.core.tabular.columns import tidy
from exchange.keys import people
from exchange.keys.services import KEY_DOCUMENTS, create_key, first_password
from exchange.members.models import Operator
from rueda.management.base import RuedaCommand


class Command(RuedaCommand):
    help = "Creates the exchange's first administrator, or its second, and prints their code and first password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--name", default="", help="not needed with --reset")
        parser.add_argument("--document", required=True, help="the document's number")
        parser.add_argument("--document-type", choices=[kind.value for kind in KEY_DOCUMENTS], default=DocumentType.CC)
        parser.add_argument("--email", default="", help="where the holder is told of changes to their key")
        instead = parser.add_mutually_exclusive_group()
        instead.add_argument("--second", action="store_true", help="create the second key, which approvals need")
        instead.add_argument("--reset", action="store_true", help="give that person's key a new first password")

    @transaction.atomic
    def run(self, **options: Any) -> None:
        db.lock("first-key")
        person = {"document_type": options["document_type"], "document_number": options["document"]}
        representatives = Operator.objects.filter(faculties__contains=[Faculty.LEGAL], is_active=True)
        if options["reset"]:
            operator = representatives.filter(**person).first()
            if operator is None:
                raise Refusal("unknown", _("No legal representative of the exchange has this document."))
        else:
            person["name"] = tidy(options["name"])
            if options["second"]:
                _require_second(person)
            elif representatives.exists():
                cause = _("This install has keys already. Staff issue further ones on screen.")
                raise Refusal("has-keys", cause, remedy=_lone_remedy())
            email = options["email"] and clean_email(options["email"])
            people.require_own_mailbox(email)
            operator = create_key(member=None, faculties=STAFF, email=email, **person)
        self.stdout.write(_("Code: {code}").format(code=operator.code))
        self.stdout.write(_("First password: {password}").format(password=first_password(operator)))
        if remedy := _lone_remedy():
            self.stderr.write(remedy)


def _lone_remedy() -> str:
    if people.able_staff().count() > 1:
        return ""
    return _("Approvals need two people. On the server, “rueda first_key --second” makes the second key.")


def _require_second(person: dict[str, str]) -> None:
    """Only while one person is alone at the exchange, who could never get a key approved on screen."""
    staff = list(people.able_staff())
    if len(staff) > 1:
        raise Refusal("has-keys", _("This install has keys already. Staff issue further ones on screen."))
    if any(people.Person.named_in(person).could_hold(key) for key in staff):
        raise Refusal("has-key", _("This person already holds a key."), article=people.ARTICLE)
