"""Time-based one-time codes, with recovery codes for a lost phone."""

import secrets

from django.conf import settings
from django.contrib.auth.hashers import check_password, make_password
from django.db import transaction
from django.utils.translation import gettext as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from exchange.core import clock
from exchange.core.refusals import Refusal
from exchange.keys import dated, notices, passwords
from exchange.keys.models import Notice, RecoveryCode
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook

RECOVERY_CODES = 8


def is_required(operator: Operator, rulebook: Rulebook | None = None) -> bool:
    """A sandbox's keys are shared, so none needs one."""
    if settings.SANDBOX:
        return False
    must_have_one = (rulebook or Rulebook()).value(dated.SECOND_FACTOR, clock.today())
    return not must_have_one.isdisjoint(operator.faculties)


def is_enrolled(operator: Operator) -> bool:
    return operator.has_second_factor


def pending_device(operator: Operator) -> TOTPDevice:
    """The authenticator that the operator is enrolling, created if there is none."""
    unconfirmed = TOTPDevice.objects.filter(user=operator, confirmed=False)
    device: TOTPDevice = unconfirmed.first() or unconfirmed.create(user=operator, confirmed=False, name="TOTP")
    return device


def forget_pending(operator: Operator) -> None:
    """Whoever saw an unfinished enrolment's secret must not find it turned on later."""
    TOTPDevice.objects.filter(user=operator, confirmed=False).delete()


@transaction.atomic
def enrol(*, operator: Operator, token: str) -> list[str]:
    """Turn the second factor on, once its first code proves the phone has it. The recovery codes are shown once."""
    operator = Operator.objects.select_for_update(no_key=True).get(pk=operator.pk)
    if operator.has_second_factor:
        raise _wrong_token()
    return _turn_on(operator, token)


@transaction.atomic
def enrol_or_replace(*, operator: Operator, password: str, token: str) -> list[str]:
    """As `enrol`, for a holder who gives their password. It ends every sign-in, and any earlier second factor."""
    operator = Operator.objects.select_for_update(no_key=True).get(pk=operator.pk)
    passwords.require_current(operator, password, field="password")
    operator.set_password(password)  # a sign-in hangs on the stored hash, which a new salt changes; a token does not
    return _turn_on(operator, token)


def _wrong_token() -> Refusal:
    return Refusal("wrong-token", _("That is not the code that the application shows now."), field="token")


def _turn_on(operator: Operator, token: str) -> list[str]:
    device = pending_device(operator)
    if not device.verify_token(token.replace(" ", "")):
        raise _wrong_token()
    TOTPDevice.objects.filter(user=operator).exclude(pk=device.pk).delete()
    operator.recovery_codes.all().delete()
    device.confirmed = True
    operator.has_second_factor = True
    device.save()
    operator.save()
    codes = [f"{secrets.token_hex(3)}-{secrets.token_hex(3)}" for _count in range(RECOVERY_CODES)]
    RecoveryCode.objects.bulk_create(RecoveryCode(operator=operator, digest=make_password(code)) for code in codes)
    notices.tell(operator, Notice.Event.FACTOR_ENROLLED, by=operator.actor)
    return codes


def accepts(operator: Operator, token: str) -> bool:
    """Check a one-time or recovery code, and use it up. Call this with the operator's row locked."""
    token = token.replace(" ", "").lower()
    is_recovery_code = "-" in token
    if is_recovery_code:
        return _use_recovery_code(operator, token)
    return any(device.verify_token(token) for device in TOTPDevice.objects.filter(user=operator, confirmed=True))


def _use_recovery_code(operator: Operator, token: str) -> bool:
    for recovery_code in operator.recovery_codes.all():
        if check_password(token, recovery_code.digest):
            recovery_code.delete()
            return True
    return False


def remove(operator: Operator) -> None:
    """Turn the second factor off. The caller saves the operator."""
    TOTPDevice.objects.filter(user=operator).delete()
    operator.recovery_codes.all().delete()
    operator.has_second_factor = False
