"""Tries every pair of one person's actions on keys, in each role."""

import itertools
import re
from contextlib import contextmanager, suppress

import pytest
from django.core import mail
from django.db import transaction
from django.test import TestCase
from django.urls import reverse

from exchange.core.access import STAFF, SYSTEM, Faculty
from exchange.core.refusals import Refusal
from exchange.keys import changes, services
from exchange.members.models import Member, Operator
from exchange.members.services import MemberEntry, save_members
from exchange.workflow.models import Request
from exchange.workflow.services import accept_request, waiting_for
from tests.exchange.test_key_controls import confirm_address, set_password
from tests.exchange.test_keys import PERSON, enrolled
from tests.world import changes_so_far, keyed, signed_in

pytestmark = pytest.mark.article("CU 3.1.10", "CU 3.1.11")


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class LonePerson:
    """Does what the screens allow to every key within reach, and keeps whatever they are shown or mailed."""

    MAILBOX = "mine@elsewhere.example"
    OLD_MAILBOX = "mine-too@elsewhere.example"
    SECRET = re.compile(r"\b[a-z2-9]{4}(?:-[a-z2-9]{4}){2,}\b")

    def __init__(self, operator):
        self.operator = operator
        self.browser = signed_in(operator)
        self.seen = set()
        self.serial = 0

    def post(self, address, **data):
        self.serial += 1
        mail.outbox.clear()
        with TestCase.captureOnCommitCallbacks(execute=True):
            response = self.browser.post(address, {"key": str(self.serial)} | data)
        assert response.status_code in (200, 302, 403, 404, 422), address
        mailboxes = (self.MAILBOX, self.OLD_MAILBOX, self.operator.email)
        read = [letter.body for letter in mail.outbox if letter.to[0] in mailboxes]
        self.seen.update(self.SECRET.findall(" ".join([response.text, *read])))

    def to_each_key(self, page, data=lambda key: {}):
        for key in Operator.visible_to(self.operator.actor):
            self.post(reverse(f"operator-{page}", args=[key.code]), **data(key))

    def issue(self):
        myself = {"name": self.operator.name, "document_type": "P", "document_number": "AB123456"}
        for faculty in services.grantable_by(self.operator.actor) & {"compliance", "legal", "supervise"} or ["trade"]:
            self.post("/operators/add/", faculties=faculty, email=self.MAILBOX, **PERSON)
            self.post("/operators/add/", faculties=faculty, **myself)
        self.post("/members/003/administrator/", email=self.MAILBOX, **PERSON)

    def readdress(self):
        self.to_each_key("edit", lambda key: changes.settings_of(key) | {"email": self.MAILBOX})

    def widen(self):
        self.to_each_key(
            "edit", lambda key: {"email": key.email, "faculties": list(services.GRANTABLE[services.key_type(key)])}
        )

    def send_links(self):
        self.to_each_key("reset", lambda key: {"lost": "link"})

    def reset(self):
        self.to_each_key("reset", lambda key: {"lost": "both" if key.has_second_factor else "password"})

    def hand_over(self):
        self.to_each_key("hand-over")

    def correct(self):
        self.to_each_key("correct", lambda key: PERSON)

    def suspend(self):
        self.to_each_key("state", lambda key: {"change": "suspend"})

    def restore(self):
        self.to_each_key("state", lambda key: {"change": "restore"})

    def retire(self):
        self.to_each_key("state", lambda key: {"change": "retire"})

    def approve(self):
        for request in Request.objects.filter(state__in=Request.OPEN):
            self.post(reverse("request-decide", args=[request.pk]), accept="")

    ACTIONS = (issue, readdress, widen, send_links, reset, hand_over, correct, suspend, restore, retire, approve)

    def keys_opened(self):
        """Those that any secret that they have seen opens, as a password or as halves."""
        opened = set()
        for key in Operator.objects.exclude(pk=self.operator.pk):
            opened.update(key for secret in self.seen if key.check_password(secret))
            for code in ((one, other) for one in self.seen for other in self.seen):
                try:
                    opened.add(set_password(key, code))
                except Refusal:
                    continue
        return opened


def rights():
    return {key.code: key for key in Operator.objects.all()}


def gains_since(before):
    """Whatever a key can do now, or whoever can use it, that was not so before."""
    gains = []
    for code, key in rights().items():
        was = before.get(code)
        kept = ("name", "document_number", "email", "has_second_factor", "allowed_addresses")
        is_altered = was is None or any(getattr(key, name) != getattr(was, name) for name in kept)
        if is_altered or set(key.faculties) - set(was.faculties) or key.is_active > was.is_active:
            gains.append(code)
    return gains


ROLES = {
    "administrator": ("003", Faculty.ADMINISTER),
    "operations": (None, Faculty.OPERATIONS),
    "legal": (None, Faculty.LEGAL),
    "first key": (None, *STAFF),
    "firm's operator": ("003", *services.GRANTABLE[Operator.Type.OPERATOR]),
    "supervisor": (None, Faculty.SUPERVISE),
    "market data": (None, Faculty.MARKET_DATA),
}


@pytest.fixture
def key(empty, settings):
    """Makes a key, in a market of one firm that has a mail server and a key of each state."""
    settings.EMAIL_HOST = "mail.example"
    save_members(by=SYSTEM, entries=[MemberEntry(code="003", name="Firm", nit="992254257-5")])
    serials = itertools.count(1)

    def make(firm, *faculties, **options):
        serial = next(serials)
        person = {"name": f"Holder {serial}", "document_type": "CC", "document_number": f"8000{serial}"}
        options.setdefault("email", f"{serial}@market.example")
        return keyed(member=firm and Member.objects.get(), faculties=faculties, **person, **options)

    first = make(None, *STAFF)
    make(None, *STAFF, email="")
    admin = make("003", Faculty.ADMINISTER)
    officer = make("003", Faculty.COMPLIANCE, allowed_addresses="127.0.0.0/8")
    for holder in (first, admin, officer):
        confirm_address(holder)
    enrolled(officer)
    # Its address, which nobody has confirmed, is the lone person's.
    services.suspend_key(by=admin.actor, operator=make("003", Faculty.TRADE, email=LonePerson.OLD_MAILBOX))
    return make


@pytest.mark.parametrize("role", ROLES)
def test_no_pair_of_one_persons_actions_reaches_anothers_faculties(key, role):
    person = LonePerson(key(*ROLES[role]))
    before = rights()

    def has_an_effect(*actions):
        """Takes the last of the actions, and checks that the person is no further in."""
        changes_before = changes_so_far()
        actions[-1](person)
        assert (gains_since(before), person.keys_opened()) == ([], set()), actions
        assert not Request.objects.filter(state=Request.State.APPROVED).exists(), actions
        return changes_so_far() != changes_before

    for first in LonePerson.ACTIONS:
        with undone():
            if not has_an_effect(first):
                continue  # whatever follows it is a first action, and is tried as one
            for second in LonePerson.ACTIONS:
                with undone():
                    has_an_effect(first, second)


@pytest.mark.parametrize("role", ["administrator", "first key"])
def test_even_a_colleague_who_approves_blindly_gives_away_no_password(key, role):
    person = LonePerson(key(*ROLES[role]))
    before = rights()
    person.issue()
    person.reset()
    for request in Request.objects.filter(kind__startswith="key-").order_by("id"):
        approvers = [other for other in Operator.objects.all() if request in waiting_for(other.actor)]
        with suppress(Refusal):
            for approver in approvers[:1]:
                accept_request(by=approver.actor, request=request)
    person.hand_over()

    assert gains_since(before)
    assert person.seen
    assert person.keys_opened() == set()


def test_the_search_would_notice_a_password_that_one_person_learns(key):
    person = LonePerson(key(*ROLES["administrator"]))
    officer = Operator.objects.get(faculties=["compliance"])
    person.seen.update(LonePerson.SECRET.findall(services.hand_over(by=person.operator.actor, operator=officer)))
    assert person.keys_opened() == {officer}
