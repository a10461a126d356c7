from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from exchange.core.batches import look_up
from exchange.core.refusals import Refusal
from exchange.keys.tokens import issue_token
from exchange.members.models import Operator
from rueda.management.base import RuedaCommand


class Command(RuedaCommand):
    help = "Prints an API token, good for a day, for an operator of a sandbox. Real ones are issued on screen."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code", help="the operator's seven digits")

    def run(self, **options: Any) -> None:
        if not settings.SANDBOX:
            raise Refusal("not-a-sandbox", _("Outside a sandbox, each operator issues their own tokens on screen."))
        operators = Operator.objects.in_bulk(field_name="code")
        actor = look_up(operators, options["code"], _("No operator has the code {key}."), field="").actor
        self.stdout.write(issue_token(by=actor, name="sandbox", days=1, faculties=actor.faculties))
