"""E-mail that cannot wait for the daily reminder. It gives the kind of thing and the trade, and never a client."""

from django.conf import settings
from django.core.mail import send_mass_mail
from django.db import transaction
from django.db.models import Q

from exchange.members.models import Operator
from exchange.workflow.models import Request


def notify(request: Request) -> None:
    rules = request.rules
    if not rules.notifies:
        return
    concerned = Q(member__in=rules.firms_concerned(request), faculties__overlap=list(rules.consenters))
    if request.state == Request.State.DECISION:
        concerned |= Q(member=None, faculties__overlap=list(rules.deciders))
    subject = f"{request} · {request.get_state_display()}"
    tell(concerned | Q(pk=request.filed_by_id), subject, request.get_absolute_url())


def tell(operators: Q, subject: str, page: str) -> None:
    emails = Operator.objects.filter(operators, is_active=True).exclude(email="").values_list("email", flat=True)
    letters = [(subject, f"{subject}\n{settings.PUBLIC_URL}{page}", None, [email]) for email in set(emails)]
    # A mail server that is down must not undo the step; the daily reminder still lists what is waiting.
    transaction.on_commit(lambda: send_mass_mail(letters), robust=True)
