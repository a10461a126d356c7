"""The demo's operators."""

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.keys.services import issue_key
from exchange.members.models import Member, Operator
from rueda.simulator.names import Names

PASSWORD = "rueda-demo-sandbox"
SIGN_INS = (
    ("2003001", _("Back-office clerk, Andina Valores")),
    ("2010001", _("Back-office clerk, Caribe Bursátil")),
    ("9000001", _("Exchange operations")),
    ("8000001", _("Supervisor (read only)")),
)
CLERK = (Faculty.COMPLEMENT, Faculty.CONSULT, Faculty.REGISTER)


class People:
    def __init__(self, names: Names) -> None:
        if not settings.SANDBOX:
            raise RuntimeError("The demo's keys exist only in a sandbox.")
        self.names = names
        self.staff = self._key(None, Faculty.OPERATIONS).actor
        self._key(None, Faculty.SUPERVISE)
        self.clerks: dict[str, Actor] = {}

    def join(self, member: Member) -> None:
        self.clerks[member.code] = self._key(member, *CLERK).actor

    def _key(self, member: Member | None, *faculties: Faculty) -> Operator:
        person = {"name": self.names.person(), "document_type": "CC", "document_number": self.names.card()}
        operator = issue_key(by=SYSTEM, member=member, faculties=faculties, password=None, **person)
        if operator.code in dict(SIGN_INS):
            operator.set_password(PASSWORD)
            operator.save()
        return operator
