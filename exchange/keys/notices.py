"""Telling a holder what was done to their key: on their home page, and by e-mail if they have an address."""

from django.conf import settings
from django.core.mail import send_mass_mail
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.dry_runs import is_dry_run
from exchange.keys.models import Notice
from exchange.members.models import Operator
from exchange.workflow.models import Request


def tell(
    operator: Operator,
    event: Notice.Event,
    detail: str = "",
    *,
    by: Actor,
    request: Request | None = None,
    also_to: str = "",
) -> None:
    """`by` made the change, or approved its `request`. `also_to` is an address that the key has just lost."""
    if is_dry_run():
        return
    notice = Notice.objects.create(
        operator=operator,
        event=event,
        detail=detail,
        asked_by_id=request.filed_by_id if request else None,
        made_by_id=by.operator_id,
        at=clock.now(),
        is_read=by.operator_id == operator.pk,
    )
    lines = [
        str(notice),
        notice.authors,
        "",
        _("If you did not expect this, tell the exchange at once."),
        settings.PUBLIC_URL + reverse("own-key"),
    ]
    subject = subject_for(operator)
    letters = [(subject, "\n".join(lines), None, [email]) for email in {operator.email, also_to} if email]
    # A mail server that is down must not undo the change; the home page still shows it.
    transaction.on_commit(lambda: send_mass_mail(letters), robust=True)


def subject_for(operator: Operator) -> str:
    return _("{exchange}: your key {code}").format(exchange=settings.EXCHANGE_NAME, code=operator.code)


def mark_read(*, operator: Operator, up_to: int) -> None:
    """Only those that the page showed: another may have come since."""
    operator.notices.filter(is_read=False, pk__lte=up_to).update(is_read=True)
