"""Who gets in, and for how long."""

import ipaddress
import time
from datetime import timedelta

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import AnonymousUser
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.middleware import Middleware, address_of, leave_for
from exchange.keys import dated, exclusion, passwords, second_factor
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook

LAST_SEEN = "last-seen"
ALWAYS_OPEN = {"sign-out", "language", "receipt-check"}
_LAST_SEEN_STEP_SECONDS = 30  # so that not every request writes the session


@transaction.atomic
def admit(*, code: str, password: str, token: str, address: str) -> Operator | None:
    """The operator, if everything is right. Why it is not stays unsaid, so that nobody can probe for codes."""
    operator = Operator.objects.select_for_update(no_key=True).filter(code=code).first()
    if operator is None or not operator.is_active or operator.is_locked or not comes_from_allowed(operator, address):
        make_password(password)  # as slow as a real check
        return None
    admitted = operator.check_password(password)
    if admitted and second_factor.is_enrolled(operator):
        admitted = second_factor.accepts(operator, token)
    _count_attempt(operator, admitted=admitted)
    admitted = admitted and exclusion.narrow(operator)
    return operator if admitted else None


def _count_attempt(operator: Operator, *, admitted: bool) -> None:
    """Too many failures in a row lock the key for a while."""
    rulebook = Rulebook()
    today = clock.today()
    operator.failed_sign_ins = 0 if admitted else operator.failed_sign_ins + 1
    if operator.failed_sign_ins >= rulebook.value(dated.ATTEMPTS, today):
        operator.failed_sign_ins = 0
        operator.locked_until = timezone.now() + timedelta(minutes=rulebook.value(dated.LOCK_MINUTES, today))
    operator.save()


def comes_from_allowed(operator: Operator, address: str) -> bool:
    """Whether the IP address is on the key's allow-list. An empty list allows any."""
    networks = [ipaddress.ip_network(text) for text in operator.allowed_addresses.split()]
    if not networks:
        return True
    try:
        origin = ipaddress.ip_address(address)
    except ValueError:
        return False
    return any(origin in network for network in networks)


class SignInRulesMiddleware(Middleware):
    """Applies the rules of a sign-in to every page, the admin's included."""

    def __call__(self, request: HttpRequest) -> HttpResponse:
        """Before any view's access is checked, an excluded firm's key loses all but what it needs to settle."""
        operator = request.user
        if isinstance(operator, Operator) and not exclusion.narrow(operator):
            if hasattr(request, "token"):
                request.token = None
                request.user = AnonymousUser()
            else:
                logout(request)
                messages.info(request, _("Your sign-in has ended."))
        return self.get_response(request)

    def process_view(self, request: HttpRequest, *_view: object) -> HttpResponse | None:
        operator = request.user
        page = request.resolver_match.view_name if request.resolver_match else None
        if not isinstance(operator, Operator) or page in ALWAYS_OPEN or hasattr(request, "token"):
            return None
        rulebook = Rulebook()
        now = time.time()
        idle_seconds = now - request.session.get(LAST_SEEN, now)
        timed_out = idle_seconds > 60 * rulebook.value(dated.IDLE_MINUTES, clock.today())
        if timed_out or not comes_from_allowed(operator, address_of(request)):
            logout(request)
            messages.info(request, _("Your sign-in has ended."))
            return leave_for(request, redirect_to_login(request.get_full_path()).url)
        # A page that refreshes itself is no sign that anyone is there.
        is_activity = "X-Refresh" not in request.headers
        if is_activity and (idle_seconds > _LAST_SEEN_STEP_SECONDS or LAST_SEEN not in request.session):
            request.session[LAST_SEEN] = now
        if passwords.must_change(operator, rulebook):
            return None if page == "password" else leave_for(request, reverse("password"))
        must_enrol = not second_factor.is_enrolled(operator) and second_factor.is_required(operator, rulebook)
        if must_enrol and page != "second-factor":
            return leave_for(request, reverse("second-factor"))
        return None
