from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _
from django.utils.translation import override

from exchange.members.models import Member
from rueda.management.commands import serve
from rueda.simulator import people
from rueda.simulator.demo import build_demo


class Command(serve.Command):
    help = "Starts everything on a generated sandbox market, in a home of its own."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--date", type=date.fromisoformat, help="the live day of a new demo, if not today")

    def run(self, **options: Any) -> None:
        self.today = options["date"]
        super().run(**options)

    def prepare(self) -> None:
        if not Member.objects.exists():
            self.stdout.write(_("Generating a market, with two weeks of history…"))
            self.stdout.flush()
            with override(settings.LANGUAGE_CODE):  # of the notes that it stores, whatever the terminal's
                build_demo(today=self.today)

    def notes(self) -> list[str]:
        sign_ins = [f"  {code}  {role}" for code, role in people.SIGN_INS]
        return [
            _("Sign in with any of these codes, and the password {password}").format(password=people.PASSWORD),
            *sign_ins,
        ]
