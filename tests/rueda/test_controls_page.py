"""Every form is under a control, files a request, or is listed here with the reason why one person is enough."""

import re

import pytest

from exchange.controls.acts import screen_of
from exchange.controls.kinds import Control
from exchange.controls.screens import Controlled
from exchange.core.access import Faculty
from exchange.rulebook.rules import RULES
from exchange.workflow.kinds import KINDS
from exchange.workflow.request_pages import FilingScreen
from tests.forms.test_coverage import takes_a_post
from tests.routes import PATTERNS
from tools import controls_table

# Whole names, so that a new URL is never passed by a pattern.
BY_ONE_PERSON = {
    "It is a step of the request flow, or files a request without being a FilingScreen": """
        request-decide request-withdraw duty opening-submit payment-cheque indexation admin:rulebook_rulevalue_add
        admin:rulebook_timetablevalue_add admin:amendments_amendment_change admin:amendments_amendment_changelist
    """,
    "It is about the user's own key or browser": """
        sign-in sign-out password set-password second-factor language notices-read email-code email-confirm
    """,
    "It reviews what a token did": "token-keep token-acts-review",
    "It only sets when a form asks for a confirmation": "commission-limit",
    "Keys and tokens have controls of their own": """
        operator-edit operator-state operator-reset operator-hand-over token-add token-collect token-revoke
    """,
    "It stops or bars something, which cannot wait": """
        trading-halt offers-clear security-incident member-breach offering-revoke tender-strike fix-ignore
        message-set-aside message-mark-sent
    """,
    "It adds collateral, which stays its owner's, against a deadline": """
        pledge-add pledge-letter letters-demand client-contract
    """,
    "It is a firm's trading, within its limits and against another firm": """
        trading offer-withdraw offer-bid auction-call auction-answer auction-close answer-change answer-award
        agreement-add offering-tender deal-add deal-complete own-position-add futures-offset
    """,
    "It is a firm's step in settling a trade that both firms made": """
        complement complement-many grouped load-complementations future-client print printout-mail deliveries-mark
        delivery-confirm fail-choose fail-penalty fail-remedy position-choose link-leg link-undo link-funding link-swap
        link-carousel omnibus-add package-add package-transfer package-dissolve package-admit package-reject
    """,
    "It keeps a firm's records of its clients, and moves nothing": """
        client-add client-edit load-clients client-update client-document opening-start opening-step opening-void
        order-add orders-accept order-cancel cash-add
    """,
    "It is the compliance officer's, and a request would show it to others": """
        case case-add case-sent monitor thresholds client-block client-unblock exemption-add exemption-end cash-void
        watchlist-add watchlist-remove load-watchlist
    """,
    "It screens clients against a published list, which cannot wait": "load-ofac load-ofac-aliases load-un",
    "The rules give its figures, and nobody types them": """
        run-netting run-settlement run-close run-revaluation run-stress run-futures run-bulletin job-retry
        default-declare bill-month offering-next offering-award tender-release
    """,
    "It tries again what another system sent, unchanged": "fix-replay message-replay",
    "Nothing goes until sending is resumed, which takes two": "message-send-again",
    "It records a fact that moves nothing and opens no screen": """
        issuer-add issuer-edit load-issuers issuer-event issuer-occasion member-official official-state official-grade
        offering-notice load-statement break-explain
    """,
    "It exists only in a sandbox": "clock",
}
LISTED = [name for names in BY_ONE_PERSON.values() for name in names.split()]
SCREENS = {name: screen_of(pattern.callback, name) for name, pattern in PATTERNS.items()}
CONTROLLED = {name: screen for name, screen in SCREENS.items() if screen and issubclass(screen, Controlled)}


@pytest.fixture
def by_one_person(world):
    """The forms that neither a control nor a request stands behind. The API is controlled by its tokens."""
    staff = world.key(None, Faculty.OPERATIONS, Faculty.LEGAL)
    forms = {name for name, pattern in PATTERNS.items() if takes_a_post(name, pattern.callback, staff)}
    filing = {name for name, screen in SCREENS.items() if screen and issubclass(screen, FilingScreen)}
    return {name for name in forms - filing - CONTROLLED.keys() if not name.startswith("api:")}


def test_every_form_takes_two_people_or_is_listed_with_its_reason(by_one_person):
    assert sorted(by_one_person - set(LISTED)) == []


def test_nothing_else_is_listed_and_nothing_twice(by_one_person):
    assert sorted(LISTED) == sorted(by_one_person & set(LISTED))


def test_each_control_has_a_screen_and_a_second_person():
    controls = {type(kind) for kind in KINDS.values() if isinstance(kind, Control)}
    assert controls == {screen.control for screen in CONTROLLED.values()}
    assert all(control.deciders for control in controls)


@pytest.mark.parametrize("name", [name for name in CONTROLLED if not name.startswith("admin:")])
def test_a_controls_askers_are_those_whom_its_screen_admits(name):
    exempt = {Faculty.COMPLEMENT} if name == "general-add" else set()  # a firm pledges only what it holds
    assert CONTROLLED[name].access.write - exempt == CONTROLLED[name].control.askers


def test_the_table_of_who_may_and_who_approves_is_the_codes():
    (table,) = controls_table.TABLE.findall(controls_table.PAGE.read_text())
    assert table == controls_table.table(), "Run: python tools/controls_table.py"


def test_the_page_gives_each_threshold_as_it_ships():
    stated = re.findall(r"^\| `(controls\.\S+)` \| \$?([\d,]+)( million)?", controls_table.PAGE.read_text(), re.M)
    on_page = {key: int(figure.replace(",", "")) * (10**6 if million else 1) for key, figure, million in stated}
    assert on_page == {key: int(rule.values[0].text) for key, rule in RULES.items() if key.startswith("controls.")}
