"""The password policy (CU 3.1.10)."""

import re
from datetime import timedelta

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


def must_change(operator: Operator, book: Rulebook) -> bool:
    life = timedelta(days=book.value(dated.PASSWORD_DAYS, clock.today()))
    return operator.password_is_temporary or clock.now() >= (operator.password_set_at or clock.now()) + life


@transaction.atomic
def change_password(*, operator: Operator, current: str, new: str) -> Operator:
    operator = Operator.objects.select_for_update(no_key=True).get(pk=operator.pk)
    if not operator.check_password(current):
        raise Refusal("wrong-password", _("The current password is wrong."), field="current")
    book, today = Rulebook(), clock.today()
    short = re.fullmatch(r"[A-Za-z]{3}[0-9]{3}", new) and book.value(dated.SHORT_PASSWORDS, today)
    if not (short and second_factor.is_enrolled(operator)):
        if len(new) < (least := book.value(dated.PASSWORD_LENGTH, today)):
            cause = _("A password needs {count} characters or more.").format(count=least)
            raise Refusal("weak-password", cause, article=ARTICLE, field="new")
        if operator.code in new or len(set(new)) < 5 or new.lower() in CommonPasswordValidator().passwords:
            raise Refusal("weak-password", _("This password is too easy to guess."), article=ARTICLE, field="new")
    recent = operator.past_passwords.order_by("-id")[: book.value(dated.PASSWORD_MEMORY, today)]
    if any(check_password(new, past.digest) for past in recent):
        raise Refusal("reused-password", _("You used this password recently."), article=ARTICLE, field="new")
    store(operator, new, temporary=False)
    return operator


def store(operator: Operator, password: str, *, temporary: bool) -> None:
    operator.set_password(password)
    operator.password_set_at, operator.password_is_temporary = clock.now(), temporary
    operator.failed_sign_ins, operator.locked_until = 0, None
    operator.save()
    operator.past_passwords.create(digest=operator.password)
