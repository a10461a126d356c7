"""The few views that serve every resource."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, cast

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse, JsonResponse
from django.urls import URLPattern, path
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers
from rest_framework.views import APIView

from exchange.core import db
from exchange.core.access import BACK_OFFICE, Access, Faculty, actor_of
from exchange.core.refusals import Problem, Refusal
from exchange.core.screens.views import download
from rueda.api import fields, problems
from rueda.api.feed import events_after
from rueda.api.models import Reply
from rueda.api.resources import RESOURCES, Resource, Write

PAGE, LARGEST_PAGE = 100, 1000
KEY_HEADER, KEY_PATTERN = "Idempotency-Key", r"^[A-Za-z0-9_.:-]{1,100}$"
_LIMIT = serializers.IntegerField(min_value=1, max_value=LARGEST_PAGE, default=PAGE)


@dataclass(frozen=True)
class Operation:
    """What the schema says of one method."""

    name: str
    about: str
    faculties: frozenset[Faculty]
    response: Any  # a serializer, or None for a PDF
    query: Any = None
    body: Any = None
    example: Any = None


class Endpoint(APIView):
    access: ClassVar[Access]
    resource: ClassVar[Resource]
    operations: ClassVar[dict[str, Operation]]
    write: ClassVar[Write]

    def perform_authentication(self, request: Any) -> None:
        self.actor = actor_of(request._request)  # the middleware has read the token

    def handle_exception(self, exc: Exception) -> Any:
        if response := problems.answer(exc):
            return response
        raise exc

    def asked(self) -> dict[str, Any]:
        return _validated(self.operations["GET"].query, self.request.query_params.dict())

    def found(self) -> QuerySet[Any]:
        if not (found := self.resource.records(self.actor).filter(pk=self.kwargs["key"])).exists():
            raise exceptions.NotFound
        return found


def _validated(serializer: Any, data: Any) -> dict[str, Any]:
    (bound := serializer(data=data)).is_valid(raise_exception=True)
    return dict(bound.validated_data)


class Reading(Endpoint):
    def get(self, request: Any, **_path: Any) -> HttpResponse:
        return JsonResponse(self.resource.shown(self.found())[0])


class Listing(Endpoint):
    def get(self, request: Any) -> HttpResponse:
        asked, records = self.asked(), self.resource.records(self.actor)
        limit, cursor, chosen = asked.pop("limit"), asked.pop("cursor", None), asked.pop("ids", None)
        records = records.filter(**{self.resource.lookups[name][0]: value for name, value in asked.items()})
        if cursor is not None:
            records = records.filter(pk__lt=cursor)
        if chosen:
            records = records.filter(pk__in=chosen.split(","))
        rows, following = self.resource.shown(records.order_by("-id")[: limit + 1]), None
        if len(rows) > limit:
            query = request.query_params.dict() | {"cursor": rows[limit - 1]["id"]}
            following = f"{request.build_absolute_uri(request.path)}?{urlencode(query)}"
        return JsonResponse({"results": rows[:limit], "next": following})


class Downloading(Endpoint):
    render: ClassVar[Callable[..., bytes]]

    def get(self, request: Any, key: int) -> HttpResponse:
        document = type(self).render(by=self.actor, record=self.found().get())
        return download(document, f"{self.resource.name}-{key}.pdf", "application/pdf")


class Writing(Endpoint):
    """The reply is stored in the write's own transaction, so neither ever exists without the other."""

    def post(self, request: Any, **_path: Any) -> HttpResponse:
        own = {"record": self.found().get()} if self.write.on_record else {}
        if not re.fullmatch(KEY_PATTERN, key := request.headers.get(KEY_HEADER, "")):
            cause = _("Send an Idempotency-Key of your own, such as a UUID.")
            return problems.problem(400, Problem("no-idempotency-key", cause))
        fingerprint = hashlib.sha256(request.path.encode() + request.body).hexdigest()
        try:
            data = _validated(self.operations["POST"].body, request.data)
        except RecursionError:
            raise exceptions.ParseError from None
        with transaction.atomic():
            db.lock(f"reply:{self.actor.operator_id}:{key}")
            if known := Reply.objects.filter(operator=self.actor.operator_id, key=key).first():
                if known.fingerprint != fingerprint:
                    raise Refusal("key-reused", _("This Idempotency-Key was used for another request."))
                return JsonResponse(known.body, headers={"Idempotent-Replayed": "true"})
            body = self.shown(self.write.perform(by=self.actor, **own, **data) or own["record"])
            Reply.objects.create(operator_id=self.actor.operator_id or 0, key=key, fingerprint=fingerprint, body=body)
            transaction.set_rollback(bool(data.get("dry_run")))
        return JsonResponse(body)

    def shown(self, result: Any) -> Any:
        gives = self.write.gives
        ids = [each.pk for each in (result.all if self.write.batch else [result]) if isinstance(each, gives.model)]
        records = gives.shown(gives.records(self.actor).filter(pk__in=ids).order_by("id"))
        if not self.write.batch:
            return records[0]
        counts = {name: len(getattr(result, name)) for name in ("created", "changed", "unchanged")}
        return counts | {"warnings": list(map(problems.fault, result.warnings)), "results": records}


class EventSerializer(serializers.Serializer[Any]):
    position = serializers.IntegerField()
    at = serializers.DateTimeField(help_text="By the machine's clock.")
    resource = serializers.CharField(help_text="Read the records with `GET /api/v1/{resource}/?ids=…`.")
    change = fields.one_of(("created", "changed"))
    ids = serializers.ListField(child=serializers.IntegerField())


class Feed(Endpoint):
    access = Access(BACK_OFFICE | {Faculty.CUSTODY})
    operations = {
        "GET": Operation(
            "events-list",
            "The firm's events, oldest first. Keep `cursor` and ask again: none is ever skipped, or given twice.",
            BACK_OFFICE,
            fields.serializer("events-page", {"results": EventSerializer(many=True), "cursor": fields.whole()}),
            fields.serializer("events-query", {"cursor": fields.whole(default=0), "limit": _LIMIT}),
        )
    }

    def get(self, request: Any) -> HttpResponse:
        asked = self.asked()
        events = events_after(self.actor.member_id or 0, asked["cursor"], asked["limit"])
        cursor = events[-1].position if events else asked["cursor"]
        return JsonResponse({"results": EventSerializer(events, many=True).data, "cursor": cursor})


def _listing(resource: Resource) -> Operation:
    query = {
        "cursor": fields.whole(required=False, help_text="From `next`."),
        "limit": _LIMIT,
        "ids": serializers.RegexField(r"^[0-9]{1,18}(,[0-9]{1,18}){0,499}$", required=False, help_text="With commas."),
        **{name: asked for name, (_path, asked) in resource.lookups.items()},
    }
    page = {"results": resource.serializer(many=True), "next": serializers.CharField(allow_null=True)}
    declared = (fields.serializer(f"{resource.name}-{name}", each) for name, each in (("page", page), ("query", query)))
    return Operation(f"{resource.name}-list", f"{resource.about} Newest first.", resource.readers, *declared)


@cache
def _outcome(name: str) -> Any:
    counts = {each: serializers.IntegerField() for each in ("created", "changed", "unchanged")}
    lists = {"warnings": problems.FaultSerializer(many=True), "results": RESOURCES[name].serializer(many=True)}
    return fields.serializer(f"{name}-outcome", counts | lists)


def _writing(resource: Resource, write: Write) -> Operation:
    name, response = f"{resource.name}-{write.verb or 'add'}", write.gives.serializer
    body = fields.serializer(f"{name}-body", write.body)
    response = _outcome(write.gives.name) if write.batch else response
    return Operation(name, write.about, write.faculties, response, body=body, example=write.example)


def routes(resource: Resource) -> Iterator[URLPattern]:
    def route(tail: str, name: str, *bases: type[Endpoint], extra: Any = None, **operations: Operation) -> URLPattern:
        read, write = (operations[each].faculties if each in operations else frozenset() for each in ("GET", "POST"))
        declared = {"resource": resource, "operations": operations, "access": Access(read or write, write)}
        view: Any = type("View", bases, declared | (extra or {}))
        return cast("URLPattern", path(f"{resource.name}/{tail}", view.as_view(), name=resource.name + name))

    creating = next((each for each in resource.writes if not each.verb), None)
    if creating:
        both = {"GET": _listing(resource), "POST": _writing(resource, creating)}
        yield route("", "", Listing, Writing, extra={"write": creating}, **both)
    else:
        yield route("", "", Listing, GET=_listing(resource))
    reading = Operation(f"{resource.name}-read", "One of them.", resource.readers, resource.serializer)
    yield route("<int:key>/", "-one", Reading, GET=reading)
    for write in (each for each in resource.writes if each.verb):
        tail = f"{'<int:key>/' * write.on_record}{write.verb}/"
        yield route(tail, f"-{write.verb}", Writing, extra={"write": write}, POST=_writing(resource, write))
    for render in resource.documents:
        operation = Operation(f"{resource.name}-pdf", render.__doc__ or "", resource.readers, None)
        yield route("<int:key>/pdf/", "-pdf", Downloading, extra={"render": render}, GET=operation)
