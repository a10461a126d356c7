"""The password policy (CU 3.1.10)."""

import re
from datetime import date, timedelta

from django.contrib.auth.hashers import check_password
from django.contrib.auth.password_validation import CommonPasswordValidator
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.refusals import Refusal
from exchange.keys import dated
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
def change_password(*, operator: Operator, current: str, new: str, end_tokens: bool = False) -> Operator:
    """An operator replaces their own password, with one that is strong and not recently used."""
    operator = Operator.objects.select_for_update(no_key=True).get(pk=operator.pk)
    require_current(operator, current, field="current")
    require_acceptable(operator, new)
    store(operator, new, temporary=False)
    if end_tokens:
        revoke_tokens(operator)
    return operator


def revoke_tokens(operator: Operator) -> None:
    operator.tokens.filter(revoked_at=None).update(revoked_at=timezone.now())


def require_current(operator: Operator, password: str, *, field: str) -> None:
    if not operator.check_password(password):
        raise Refusal("wrong-password", _("The current password is wrong."), field=field)


def require_acceptable(operator: Operator, new: str) -> None:
    rulebook = Rulebook()
    today = clock.today()
    if not _is_allowed_short_password(operator, new, rulebook, today):
        _require_strong(operator, new, rulebook, today)
    remembered = rulebook.value(dated.PASSWORD_MEMORY, today)
    recent_passwords = operator.past_passwords.order_by("-id")[:remembered]
    if any(check_password(new, past.digest) for past in recent_passwords):
        raise Refusal("reused-password", _("You used this password recently."), article=ARTICLE, field="new")


def _is_allowed_short_password(operator: Operator, password: str, rulebook: Rulebook, today: date) -> bool:
    """Three letters and three digits suffice only where the rule allows it, and with a second factor."""
    if not re.fullmatch(r"[A-Za-z]{3}[0-9]{3}", password):
        return False
    return rulebook.value(dated.SHORT_PASSWORDS, today) and operator.has_second_factor


def _require_strong(operator: Operator, password: str, rulebook: Rulebook, today: date) -> None:
    least_length = rulebook.value(dated.PASSWORD_LENGTH, today)
    if len(password) < least_length:
        cause = _("A password needs {count} characters or more.").format(count=least_length)
        raise Refusal("weak-password", cause, article=ARTICLE, field="new")
    is_repetitive = len(set(password)) < _LEAST_DISTINCT_CHARACTERS
    if operator.code in password or is_repetitive or password.lower() in CommonPasswordValidator().passwords:
        raise Refusal("weak-password", _("This password is too easy to guess."), article=ARTICLE, field="new")


def store(operator: Operator, password: str, *, temporary: bool) -> None:
    """Set the password without checking it, unlock the key, remember the hash against reuse, and void any code."""
    operator.set_password(password)
    operator.password_set_at = clock.now()
    operator.password_is_temporary = temporary
    operator.failed_sign_ins = 0
    operator.locked_until = None
    operator.save()
    operator.past_passwords.create(digest=operator.password)
    operator.handovers.filter(closed_at=None).update(closed_at=timezone.now())
