import secrets
from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from exchange.core.access import STAFF, SYSTEM
from exchange.core.refusals import Refusal
from exchange.keys.services import issue_key
from exchange.members.models import Operator
from rueda.management.base import RuedaCommand


class Command(RuedaCommand):
    help = "Creates the exchange's first administrator, and prints their code and first password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--name", required=True)
        parser.add_argument("--document", required=True, help="citizenship card number")

    def run(self, **options: Any) -> None:
        if Operator.objects.exists():
            raise Refusal("has-keys", _("This install has keys already. Staff issue further ones on screen."))
        password = secrets.token_urlsafe(12)
        person = {"name": options["name"][:30], "document_type": "CC", "document_number": options["document"]}
        operator = issue_key(by=SYSTEM, member=None, faculties=STAFF, password=password, **person)
        self.stdout.write(f"{_('Code')}: {operator.code}\n{_('Password')}: {password}")
