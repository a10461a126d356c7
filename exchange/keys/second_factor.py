"""Time-based one-time codes, with recovery codes for a lost phone."""

import secrets

from django.conf import settings
from django.contrib.auth.hashers import check_password, make_password
from django.db import transaction
from django.utils.translation import gettext as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from exchange.core.access import STAFF
from exchange.core.refusals import Refusal
from exchange.keys.models import RecoveryCode
from exchange.members.models import Operator

RECOVERY_CODES = 8


def is_required(operator: Operator) -> bool:
    return not settings.SANDBOX and operator.actor.can(*STAFF)


def is_enrolled(operator: Operator) -> bool:
    return operator.has_second_factor


def pending_device(operator: Operator) -> TOTPDevice:
    """The authenticator that the operator is enrolling, created if there is none."""
    unconfirmed = TOTPDevice.objects.filter(user=operator, confirmed=False)
    device: TOTPDevice = unconfirmed.first() or unconfirmed.create(user=operator, confirmed=False, name="TOTP")
    return device


@transaction.atomic
def enrol(*, operator: Operator, token: str) -> list[str]:
    """Turn the second factor on, once its first code proves the phone has it. The recovery codes are shown once."""
    operator = Operator.objects.select_for_update(no_key=True).get(pk=operator.pk)
    device = pending_device(operator)
    if operator.has_second_factor or not device.verify_token(token.replace(" ", "")):
        raise Refusal("wrong-token", _("That is not the code that the application shows now."), field="token")
    device.confirmed = True
    operator.has_second_factor = True
    device.save()
    operator.save()
    codes = [f"{secrets.token_hex(3)}-{secrets.token_hex(3)}" for _count in range(RECOVERY_CODES)]
    RecoveryCode.objects.bulk_create(RecoveryCode(operator=operator, digest=make_password(code)) for code in codes)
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
