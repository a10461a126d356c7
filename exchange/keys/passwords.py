"""The password policy (CU 3.1.10)."""

import re
from datetime import date, timedelta

from django.contrib.auth.hashers import check_password
from django.contrib.auth.password_validation import CommonPasswordValidator
from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.refusals import Refusal
from exchange.keys import dated, second_factor
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook

ARTICLE = "CU 3.1.10"
_LEAST_DISTINCT_CHARACTERS = 5


def must_change(operator: Operator, book: Rulebook) -> bool:
    """Whether the password is a temporary one, or has expired."""
    lifetime = timedelta(days=book.value(dated.PASSWORD_DAYS, clock.today()))
    if operator.password_is_temporary:
        return True
    now = clock.now()
    set_at = operator.password_set_at or now
    return now >= set_at + lifetime


@transaction.atomic
def change_password(*, operator: Operator, current: str, new: str) -> Operator:
    """An operator replaces their own password, with one that is strong and not recently used."""
    operator = Operator.objects.select_for_update(no_key=True).get(pk=operator.pk)
    if not operator.check_password(current):
        raise Refusal("wrong-password", _("The current password is wrong."), field="current")
    rulebook = Rulebook()
    today = clock.today()
    if not _is_allowed_short_password(operator, new, rulebook, today):
        _require_strong(operator, new, rulebook, today)
    remembered = rulebook.value(dated.PASSWORD_MEMORY, today)
    recent_passwords = operator.past_passwords.order_by("-id")[:remembered]
    if any(check_password(new, past.digest) for past in recent_passwords):
        raise Refusal("reused-password", _("You used this password recently."), article=ARTICLE, field="new")
    store(operator, new, temporary=False)
    return operator


def _is_allowed_short_password(operator: Operator, password: str, rulebook: Rulebook, today: date) -> bool:
    """Three letters and three digits suffice only where the rule allows it, and with a second factor."""
    if not re.fullmatch(r"[A-Za-z]{3}[0-9]{3}", password):
        return False
    return rulebook.value(dated.SHORT_PASSWORDS, today) and second_factor.is_enrolled(operator)


def _require_strong(operator: Operator, password: str, rulebook: Rulebook, today: date) -> None:
    least_length = rulebook.value(dated.PASSWORD_LENGTH, today)
    if len(password) < least_length:
        cause = _("A password needs {count} characters or more.").format(count=least_length)
        raise Refusal("weak-password", cause, article=ARTICLE, field="new")
    is_repetitive = len(set(password)) < _LEAST_DISTINCT_CHARACTERS
    if operator.code in password or is_repetitive or password.lower() in CommonPasswordValidator().passwords:
        raise Refusal("weak-password", _("This password is too easy to guess."), article=ARTICLE, field="new")


def store(operator: Operator, password: str, *, temporary: bool) -> None:
    """Set the password without checking it, unlock the key, and remember the hash against reuse."""
    operator.set_password(password)
    operator.password_set_at = clock.now()
    operator.password_is_temporary = temporary
    operator.failed_sign_ins = 0
    operator.locked_until = None
    operator.save()
    operator.past_passwords.create(digest=operator.password)
