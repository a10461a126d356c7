"""What surrounds every request: the audit's context, the permission check, and the answer to a database outage."""

import sys
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import BadRequest, PermissionDenied
from django.core.signals import got_request_exception
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect

from exchange.core import audit, clock
from exchange.core.access import actor_of, declared_access


class Middleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)


class ContextMiddleware(Middleware):
    """Tells the audit who acts and from where, and gives the request one reading of the market clock."""

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if _has_nul(request):
            raise BadRequest("PostgreSQL cannot search for a NUL character.")
        who = request.user.get_username() if request.user.is_authenticated else ""
        with audit.acting(who=who, address=address_of(request), via=request.path), clock.held_at(clock.now()):
            response = self.get_response(request)
        add_never_cache_headers(response)  # clients' data must not outlive the sign-in in a shared browser
        return response


def _has_nul(request: HttpRequest) -> bool:
    texts = [request.path]
    for _name, values in request.GET.lists():
        texts += values
    return any("\x00" in text for text in texts)


class AccessMiddleware(Middleware):
    """Enforces each URL's access rule. A URL that declares none is closed to everyone."""

    def process_view(self, request: HttpRequest, *_view: object) -> HttpResponse | None:
        access = declared_access(request.resolver_match) if request.resolver_match else None
        if access and access.allows(actor_of(request), request.method or ""):
            return None
        if request.user.is_authenticated:
            raise PermissionDenied
        return leave_for(request, redirect_to_login(request.get_full_path()).url)


def leave_for(request: HttpRequest, url: str) -> HttpResponse:
    """Redirect the whole page, even when only a part of it asked."""
    if request.headers.get("HX-Request"):
        path, _separator, _query = url.partition("?")
        return HttpResponseClientRedirect(path)
    return HttpResponseRedirect(url)


def address_of(request: HttpRequest) -> str:
    """Behind a proxy, the address that the proxy itself added; anything before it is the client's own word."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.BEHIND_PROXY else ""
    last_hop = forwarded.split(",")[-1].strip()
    return last_hop or str(request.META.get("REMOTE_ADDR", ""))


class OutageMiddleware(Middleware):
    """A database that is down, or that undid this request to break a deadlock, is a reason to try again."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        super().__init__(get_response)
        got_request_exception.connect(_note_outage)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if response.status_code == 500 and getattr(request, "outage", False):
            return HttpResponse(render_to_string("503.html"), status=503, headers={"Retry-After": "2"})
        return response


def _note_outage(request: Any = None, **_signal: object) -> None:
    if request is not None:
        request.outage = isinstance(sys.exception(), OperationalError | InterfaceError)
