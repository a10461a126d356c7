"""Who gets in, and for how long."""

import ipaddress
import time
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.hashers import make_password
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.middleware import Middleware, address_of, leave_for
from exchange.keys import dated, passwords, second_factor
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook

LAST_SEEN = "last-seen"
ALWAYS_OPEN = {"sign-out", "language", "receipt-check"}


@transaction.atomic
def admit(*, code: str, password: str, token: str, address: str) -> Operator | None:
    """The operator, if everything is right. Why it is not stays unsaid, so that nobody can probe for codes."""
    operator = Operator.objects.select_for_update(no_key=True).filter(code=code).first()
    if operator is None or not operator.is_active or operator.is_locked or not comes_from_allowed(operator, address):
        make_password(password)  # as slow as a real check
        return None
    admitted = operator.check_password(password) and (
        not second_factor.is_enrolled(operator) or second_factor.accepts(operator, token)
    )
    book, today = Rulebook(), clock.today()
    operator.failed_sign_ins = 0 if admitted else operator.failed_sign_ins + 1
    if operator.failed_sign_ins >= book.value(dated.ATTEMPTS, today):
        operator.failed_sign_ins = 0
        operator.locked_until = timezone.now() + timedelta(minutes=book.value(dated.LOCK_MINUTES, today))
    operator.save()
    return operator if admitted else None


def comes_from_allowed(operator: Operator, address: str) -> bool:
    networks = [ipaddress.ip_network(each) for each in operator.allowed_addresses.split()]
    try:
        return not networks or any(ipaddress.ip_address(address) in network for network in networks)
    except ValueError:
        return False


class SignInRulesMiddleware(Middleware):
    """Applies the rules of a sign-in to every page, the admin's included."""

    def process_view(self, request: HttpRequest, *_view: Any) -> HttpResponse | None:
        operator, page = request.user, request.resolver_match and request.resolver_match.view_name
        if not isinstance(operator, Operator) or page in ALWAYS_OPEN or hasattr(request, "token"):
            return None
        book, now = Rulebook(), time.time()
        idle = now - request.session.get(LAST_SEEN, now)
        if idle > 60 * book.value(dated.IDLE_MINUTES, clock.today()) or not comes_from_allowed(
            operator, address_of(request)
        ):
            logout(request)
            messages.info(request, _("Your sign-in has ended."))
            return leave_for(request, redirect_to_login(request.get_full_path()).url)
        # A page that refreshes itself is no sign that anyone is there.
        if "X-Refresh" not in request.headers and (idle > 30 or LAST_SEEN not in request.session):
            request.session[LAST_SEEN] = now
        if passwords.must_change(operator, book):
            return None if page == "password" else leave_for(request, reverse("password"))
        if second_factor.is_required(operator) and not second_factor.is_enrolled(operator) and page != "second-factor":
            return leave_for(request, reverse("second-factor"))
        return None
