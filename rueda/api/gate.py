"""Who gets into the API, and how often. It takes tokens alone, so a browser's cookies open nothing here."""

import time
from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from rest_framework.negotiation import DefaultContentNegotiation

from exchange.core import clock
from exchange.core.access import actor_of, declared_access
from exchange.core.middleware import Middleware, address_of
from exchange.core.refusals import Problem
from exchange.keys.dated import API_RATE
from exchange.keys.tokens import token_of
from exchange.rulebook.book import Rulebook
from rueda.api.models import Usage
from rueda.api.problems import MEDIA_TYPE, problem

ROOT = "/api/v1/"


class AnyAccept(DefaultContentNegotiation):
    """Each endpoint has one form of answer, whatever was asked for."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class ProblemMiddleware(Middleware):
    """Puts Django's own error pages into the API's format."""

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if request.path.startswith(ROOT) and response.status_code >= 400 and response.get("Content-Type") != MEDIA_TYPE:
            headers = {"Retry-After": "2"} if response.status_code == 503 else None
            return problem(response.status_code, headers=headers)
        return response


class TokenMiddleware(Middleware):
    """Signs a request in by its bearer token, and then checks its rate limit and its permissions."""

    def __call__(self, request: Any) -> HttpResponse:
        if not request.path.startswith(ROOT):
            return self.get_response(request)
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        request.token = token_of(secret.strip(), address_of(request)) if scheme.lower() == "bearer" else None
        request.user = request.token.operator if request.token else AnonymousUser()
        return self.get_response(request)

    def process_view(self, request: Any, *_view: Any) -> HttpResponse | None:
        access = declared_access(request.resolver_match)
        if not request.path.startswith(ROOT) or (access and access.public):
            return None
        if request.token is None:
            cause = _("Send a live token as “Authorization: Bearer …”.")
            return problem(401, Problem("no-token", cause, "CU 3.1.10"), headers={"WWW-Authenticate": "Bearer"})
        minute, second = divmod(int(time.time()), 60)
        made = Usage.add(request.user, minute)
        most = Rulebook().value(API_RATE, clock.today())
        if made > most:
            cause = _("An operator may make {count} requests a minute.").format(count=most)
            return problem(429, Problem("too-many-requests", cause), headers={"Retry-After": str(60 - second)})
        has_faculty = access and access.allows(actor_of(request), request.method)
        is_write = request.method not in {"GET", "HEAD", "OPTIONS"}
        if not has_faculty or (is_write and request.token.read_only):
            return problem(403, Problem("no-faculty", _("This token may not do this."), "MEC 2.2.1.5"))
        return None
