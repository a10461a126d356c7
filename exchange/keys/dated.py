"""The dated rules of passwords, sign-ins and API tokens."""

from django.utils.translation import gettext_lazy as _

from exchange.core.access import Faculty
from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value

_COUNT = shapes.at_least(1)

PASSWORD_DAYS = Rule("password.days", _("Days for which a password is good"), _COUNT, Value("30", "CU 3.1.10"))
PASSWORD_LENGTH = Rule(
    "password.length", _("Least characters in a password"), shapes.at_least(8), Value("12", "CU 3.1.10", assumed=True)
)
SHORT_PASSWORDS = Rule(
    "password.short",
    _("Three letters and three digits suffice, with a second factor"),
    shapes.SWITCH,
    Value("no", "CU 3.1.10"),
)
PASSWORD_MEMORY = Rule(
    "password.memory", _("Recent passwords that cannot be used again"), _COUNT, Value("5", "CU 3.1.10", assumed=True)
)
ATTEMPTS = Rule("sign-in.attempts", _("Failed sign-ins that lock a key"), _COUNT, Value("5", "CU 3.1.11", assumed=True))
LOCK_MINUTES = Rule(
    "sign-in.lock", _("Minutes for which a key stays locked"), _COUNT, Value("15", "CU 3.1.11", assumed=True)
)
IDLE_MINUTES = Rule(
    "sign-in.idle", _("Idle minutes that end a sign-in"), shapes.at_least(2), Value("30", "CU 3.1.11", assumed=True)
)
SECOND_FACTOR = Rule(
    "sign-in.second-factor",
    _("Faculties whose holders must have a second factor"),
    shapes.some_of(Faculty.values),
    Value("operations; legal", "CU 3.1.11", assumed=True),
)
HALVES_HOURS = Rule(
    "keys.halves", _("Hours for which a code in two halves is good"), _COUNT, Value("72", "CU 3.1.11", assumed=True)
)
LINK_MINUTES = Rule(
    "keys.link", _("Minutes for which an e-mailed link or code is good"), _COUNT, Value("60", "CU 3.1.11", assumed=True)
)
TOKEN_DAYS = Rule(
    "keys.token", _("Most days of an API token"), shapes.at_least(1), Value("90", "CU 3.1.10", assumed=True)
)
API_RATE = Rule(
    "keys.api-rate",
    _("API requests a minute, for each operator"),
    shapes.at_least(1),
    Value("600", "CU 3.1.10", assumed=True),
)
API_SECOND_PERSON = Rule(
    "keys.api-second-person",
    _("Powerful API calls wait for a second person"),
    shapes.SWITCH,
    Value("no", "CU 3.1.11", assumed=True),
)
COLLECTION_DAYS = Rule(
    "keys.token-collection", _("Days to collect an approved API token"), _COUNT, Value("7", "CU 3.1.10", assumed=True)
)
