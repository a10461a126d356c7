"""The liveness and readiness probes, and the Prometheus metrics."""

import hmac
import os
from collections.abc import Callable, Iterator

from celery import current_app
from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import Error, connection
from django.db.models import Count, Min, Model, Q, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from kombu.exceptions import OperationalError
from prometheus_client import CONTENT_TYPE_LATEST, REGISTRY, CollectorRegistry, generate_latest, multiprocess
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from exchange.core import clock
from exchange.core.middleware import Middleware
from exchange.jobs.models import Job
from settlement.delivery.models import Delivery
from settlement.fix.models import Report
from settlement.guarantees.models import Call
from settlement.iso20022.models import Message


def _database() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")


def _documents() -> None:
    default_storage.delete(default_storage.save("probe", ContentFile(b"")))


def _broker() -> None:
    with current_app.connection_for_write(connect_timeout=2) as broker:
        broker.ensure_connection(max_retries=0)


def ready(_request: HttpRequest) -> HttpResponse:
    """A broker that is down is reported, and takes no web server out: jobs wait in the database until it is back."""
    checks = {}
    for name, check in (("database", _database), ("documents", _documents), ("broker", _broker)):
        try:
            check()
            checks[name] = True
        except (Error, OSError, OperationalError):
            checks[name] = False
    return JsonResponse(checks, status=200 if checks["database"] and checks["documents"] else 503)


def _counted(name: str, description: str, records: QuerySet[Model], *fields: str) -> GaugeMetricFamily:
    """A gauge of how many records there are, labelled by the values of those fields."""
    gauge = GaugeMetricFamily(f"rueda_{name}", description, labels=fields)
    for *values, count in records.order_by().values_list(*fields).annotate(Count("id")):
        gauge.add_metric([str(value).lower() for value in values], count)
    return gauge


class Business(Collector):
    """Read from the database at each scrape, so every machine gives the same figures."""

    def collect(self) -> Iterator[GaugeMetricFamily]:
        today = clock.today()
        unfinished = Job.objects.filter(Q(state__in=("queued", "running")) | Q(state="failed", day=today))
        yield _counted("jobs", "Open jobs, and today's failed ones", unfinished, "kind", "state")
        yield _counted("deliveries", "Trades due today", Delivery.objects.filter(due=today), "state")
        yield _counted("calls", "Open guarantee calls", Call.objects.filter(cleared_on=None), "missed")
        reports = Report.objects.filter(state__in=Report.OPEN)
        yield _counted("fix_reports", "FIX messages not captured", reports, "state")
        messages = Message.objects.filter(state__in=Message.OPEN)
        yield _counted("messages", "ISO 20022 messages not dealt with", messages, "state")
        oldest = Job.objects.filter(state="queued").aggregate(at=Min("requested_at", default=clock.now()))["at"]
        waited = (clock.now() - oldest).total_seconds()
        yield GaugeMetricFamily("rueda_oldest_queued_job_seconds", "How long the oldest job has waited", waited)


def metrics(request: HttpRequest) -> HttpResponse:
    expected = f"Bearer {settings.METRICS_TOKEN}".encode()
    given = request.headers.get("Authorization", "").encode()
    if not settings.METRICS_TOKEN or not hmac.compare_digest(given, expected):
        return HttpResponse(status=403)
    business = CollectorRegistry()
    business.register(Business())
    processes = REGISTRY
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        processes = CollectorRegistry()
        multiprocess.MultiProcessCollector(processes)  # type: ignore[no-untyped-call]
    return HttpResponse(generate_latest(processes) + generate_latest(business), content_type=CONTENT_TYPE_LATEST)


class ProbeMiddleware(Middleware):
    """It comes first, so a probe needs no host name, TLS or session, and answers while the database is down."""

    probes: dict[str, Callable[[HttpRequest], HttpResponse]] = {
        "/healthz": lambda _request: JsonResponse({"alive": True}),
        "/readyz": ready,
        "/metrics": metrics,
    }

    def __call__(self, request: HttpRequest) -> HttpResponse:
        respond = self.probes.get(request.path, self.get_response)
        return respond(request)
