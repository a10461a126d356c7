"""What each request leaves behind: a policy header, a measurement and a line of log. None holds personal data."""

import logging
import time

from django.http import HttpRequest, HttpResponse
from prometheus_client import Histogram

from exchange.core.middleware import Middleware

POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)
LATENCY = Histogram("rueda_request_seconds", "Time to answer a request", ["route", "status"])
log = logging.getLogger("rueda.requests")


class ObservingMiddleware(Middleware):
    def __call__(self, request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        response = self.get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        # The route's name and not the address, which may hold what was searched for.
        route = request.resolver_match.view_name if request.resolver_match else ""
        seconds = time.perf_counter() - started
        status_class = f"{response.status_code // 100}xx"
        LATENCY.labels(route, status_class).observe(seconds)
        facts = {"method": request.method, "route": route, "status": response.status_code, "ms": round(seconds * 1000)}
        log.info("request", extra={"facts": facts})
        return response
