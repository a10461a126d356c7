"""The demo's operators."""

import secrets
from functools import partial

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.utils.translation import gettext_lazy as _

from exchange.core.access import Actor, Faculty
from exchange.keys import changes, passwords
from exchange.keys.services import create_key
from exchange.members.models import Member, Operator
from exchange.workflow.services import accept_request
from rueda.simulator.names import Names

PASSWORD = "rueda-demo-sandbox"
SIGN_INS = (
    ("2003001", _("Back-office clerk, Andina Valores")),
    ("2010001", _("Back-office clerk, Caribe Bursátil")),
    ("2003003", _("Trader, Andina Valores")),
    ("2010002", _("Trader, Caribe Bursátil")),
    ("2003002", _("Compliance officer, Andina Valores")),
    ("1003001", _("Administrator, Andina Valores")),
    ("2501001", _("Custodian, Fiduciaria Custodia")),
    ("9000001", _("Exchange operations")),
    ("9000002", _("Exchange legal representative")),
    ("7000001", _("Market-data user")),
    ("8000001", _("Supervisor (read only)")),
)
CLERK = (Faculty.COMPLEMENT, Faculty.CONSULT, Faculty.REGISTER)


class People:
    """The exchange's operators, and each firm's by its code. Only the first two firms have traders."""

    def __init__(self, names: Names) -> None:
        if not settings.SANDBOX:
            raise RuntimeError("The demo's keys exist only in a sandbox.")
        self.names = names
        self.staff = self._operator(None, Faculty.OPERATIONS).actor
        self.legal = self._operator(None, Faculty.LEGAL).actor
        self._operator(None, Faculty.SUPERVISE)
        self._operator(None, Faculty.MARKET_DATA)
        self.administrators: dict[str, Actor] = {}
        self.clerks: dict[str, Actor] = {}
        self.traders: dict[str, Actor] = {}

    def join(self, member: Member) -> None:
        self.administrators[member.code] = self._operator(member, Faculty.ADMINISTER).actor
        self.clerks[member.code] = self._operator(member, *CLERK).actor
        if len(self.clerks) == 1:
            self.officer = self._operator(member, Faculty.COMPLIANCE).actor
        if len(self.clerks) <= 2:
            self.traders[member.code] = self._operator(member, Faculty.TRADE, Faculty.LIMITS).actor

    def join_as_custodian(self, member: Member) -> None:
        self.custodian = self._operator(member, Faculty.CUSTODY, Faculty.COMPLEMENT).actor

    def _operator(self, member: Member | None, *faculties: Faculty) -> Operator:
        return create_key(
            member=member,
            faculties=faculties,
            name=self.names.person(),
            document_type="CC",
            document_number=self.names.card(),
        )

    def hand_out_passwords(self) -> None:
        for operator in Operator.objects.filter(code__in=dict(SIGN_INS)):
            operator.email = f"{operator.code}@demo.example"
            passwords.store(operator, PASSWORD, temporary=False)
        # The other keys are in use too, under a password that nobody knows.
        others = Operator.objects.filter(password_set_at=None).exclude(member=None)
        others.update(password=make_password(secrets.token_urlsafe()))

    def ask_for_keys(self) -> None:
        """The first firm has one administrator, so the exchange is its second person. One request still waits."""
        administrator = next(iter(self.administrators.values()))
        ask = partial(changes.ask_for_key, by=administrator, document_type="CC", faculties=[Faculty.CONSULT])
        accept_request(by=self.staff, request=ask(name="Irene Salcedo Mora", document_number="52900001"))
        ask(name="Tomás Rey Lago", document_number="79900002")
