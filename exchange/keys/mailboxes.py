"""A holder's confirmed e-mail address, the only one to which a link that sets a password is sent.

Whoever types an address may be the one who reads it. So it counts only once the holder, signed in, has confirmed it.
"""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.hashers import check_password, make_password
from django.core.mail import send_mail
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.refusals import Refusal
from exchange.keys import codes, dated, notices, passwords, people
from exchange.keys.models import Mailbox, Notice
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook


def has_mail_server() -> bool:
    """Without one, mail is written to the logs, where no secret may go."""
    return bool(settings.EMAIL_HOST)


def is_confirmed(operator: Operator) -> bool:
    confirmed = Mailbox.objects.filter(operator=operator, email=operator.email).exclude(confirmed_at=None)
    return confirmed.exists() and not people.shares_mailbox(operator.email, operator)


def takes_links(operator: Operator) -> bool:
    return has_mail_server() and is_confirmed(operator)


def awaits_confirmation(operator: Operator) -> bool:
    return has_mail_server() and bool(operator.email) and not is_confirmed(operator)


def send_secret(operator: Operator, lines: list[str]) -> None:
    """Send it now, so that the caller's transaction is undone if it cannot go."""
    try:
        send_mail(notices.subject_for(operator), "\n".join(lines), None, [operator.email])
    except OSError:
        raise Refusal("no-mail", _("The mail server did not take the message. Try again later.")) from None


@transaction.atomic
def send_confirmation(*, operator: Operator) -> None:
    """Mail the holder a code with which to confirm their address."""
    operator = Operator.objects.select_for_update(no_key=True).get(pk=operator.pk)
    if not awaits_confirmation(operator):
        raise Refusal("nothing-to-confirm", _("There is no address to confirm."))
    people.require_own_mailbox(operator.email, operator)
    code = codes.new(groups=2)
    minutes = Rulebook().value(dated.LINK_MINUTES, clock.today())
    waiting = {
        "email": operator.email,
        "digest": make_password(code),
        "expires_at": timezone.now() + timedelta(minutes=minutes),
        "confirmed_at": None,
    }
    Mailbox.objects.update_or_create(operator=operator, defaults=waiting)
    lead = _("Type this code on your key's page within {minutes} minutes, to confirm this address:")
    send_secret(operator, [lead.format(minutes=minutes), code])


@transaction.atomic
def confirm(*, operator: Operator, password: str, code: str) -> None:
    operator = Operator.objects.select_for_update(no_key=True).get(pk=operator.pk)
    passwords.require_current(operator, password, field="password")
    waiting = Mailbox.objects.filter(operator=operator, email=operator.email, confirmed_at=None)
    mailbox = waiting.filter(expires_at__gt=timezone.now()).first()
    if mailbox is None or not check_password(codes.as_issued(code), mailbox.digest):
        raise Refusal("wrong-code", _("The code is wrong, or has expired."), field="code")
    people.require_own_mailbox(operator.email, operator)
    mailbox.confirmed_at = timezone.now()
    mailbox.save()
    notices.tell(operator, Notice.Event.CONFIRMED, operator.email, by=operator.actor)
