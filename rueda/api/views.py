"""The few views that serve every resource."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, cast

from django.db.models import QuerySet
from django.http import HttpResponse, JsonResponse
from django.urls import URLPattern, path, reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from exchange.core import clock, db
from exchange.core.access import BACK_OFFICE, Access, Faculty, actor_of
from exchange.core.dry_runs import dry_run
from exchange.core.refusals import Problem, Refusal
from exchange.core.screens.views import download
from exchange.keys.models import Token, TokenAct
from exchange.workflow import models as workflow
from rueda.api import calls, fields, problems
from rueda.api.calls import Call, Json, Route
from rueda.api.endpoints.work import REQUESTS
from rueda.api.feed import events_after
from rueda.api.holding import hold, must_wait
from rueda.api.models import Reply
from rueda.api.resources import RESOURCES, Resource, Write

PAGE = 100
LARGEST_PAGE = 1000
KEY_HEADER = "Idempotency-Key"
KEY_PATTERN = r"^[A-Za-z0-9_.:-]{1,100}$"
_LIMIT = serializers.IntegerField(min_value=1, max_value=LARGEST_PAGE, default=PAGE)
SerializerClass = type[serializers.Serializer[Any]]


@dataclass(frozen=True)
class Operation:
    """What the schema says of one method."""

    name: str
    about: str
    faculties: frozenset[Faculty]
    response: SerializerClass | None  # None for a PDF
    query: SerializerClass | None = None
    body: SerializerClass | None = None
    example: dict[str, Any] | None = None
    held: SerializerClass | None = None  # the 202 of a call that waits for a second person


class Endpoint(APIView):
    access: ClassVar[Access]
    resource: ClassVar[Resource]
    operations: ClassVar[dict[str, Operation]]
    write: ClassVar[Write]

    def perform_authentication(self, request: Request) -> None:
        self.actor = actor_of(request._request)  # the middleware has read the token

    def handle_exception(self, exc: Exception) -> Any:
        if response := problems.answer(exc):
            return response
        raise exc

    def asked(self) -> dict[str, Any]:
        """The query's parameters, validated."""
        return _validated(self.operations["GET"].query, self.request.query_params.dict())

    def addressed(self) -> QuerySet[Any]:
        """The one record that the URL names, as a queryset. Another firm's is not found."""
        records = self.resource.records(self.actor).filter(pk=self.kwargs["key"])
        if not records.exists():
            raise exceptions.NotFound
        return records

    found = addressed  # its released name


def _validated(serializer: SerializerClass | None, data: object) -> dict[str, Any]:
    assert serializer
    bound = serializer(data=data)
    bound.is_valid(raise_exception=True)
    return dict(bound.validated_data)


class Reading(Endpoint):
    def get(self, request: Request, **_path: Any) -> HttpResponse:
        return JsonResponse(self.resource.shown(self.addressed())[0])


class Listing(Endpoint):
    """A page of records, newest first. The cursor is the last id given, so new records shift no page."""

    def get(self, request: Request) -> HttpResponse:
        asked = self.asked()
        limit = asked.pop("limit")
        cursor = asked.pop("cursor", None)
        ids = asked.pop("ids", None)
        conditions = {}
        for name, value in asked.items():
            lookup, _field = self.resource.lookups[name]
            conditions[lookup] = value
        records = self.resource.records(self.actor).filter(**conditions)
        if cursor is not None:
            records = records.filter(pk__lt=cursor)
        if ids:
            records = records.filter(pk__in=ids.split(","))
        rows = self.resource.shown(records.order_by("-id")[: limit + 1])  # one more tells whether a page follows
        page = rows[:limit]
        next_url = None
        if len(rows) > limit:
            query = request.query_params.dict() | {"cursor": page[-1]["id"]}
            next_url = f"{request.build_absolute_uri(request.path)}?{urlencode(query)}"
        return JsonResponse({"results": page, "next": next_url})


class Downloading(Endpoint):
    render: ClassVar[Callable[..., bytes]]

    def get(self, request: Request, key: int) -> HttpResponse:
        document = type(self).render(by=self.actor, record=self.addressed().get())
        return download(document, f"{self.resource.name}-{key}.pdf", "application/pdf")


class Writing(Endpoint):
    """An idempotent POST. Its reply is stored in the write's own transaction, so neither exists without the other."""

    route: ClassVar[Route]

    @property
    def token(self) -> Token:
        token: Token = vars(self.request._request)["token"]  # the middleware has read it
        return token

    def post(self, request: Request, **_path: Any) -> HttpResponse:
        record = self.addressed().get() if self.write.on_record else None
        key = request.headers.get(KEY_HEADER, "")
        if not re.fullmatch(KEY_PATTERN, key):
            cause = _("Send an Idempotency-Key of your own, such as a UUID.")
            return problems.problem(400, Problem("no-idempotency-key", cause))
        fingerprint = hashlib.sha256(request.path.encode() + request.body).hexdigest()
        try:
            call = Call(self.route, self.token, key, cast("Json", request.data), record)
            only_checks = bool(call.data.get("dry_run"))
        except RecursionError:
            raise exceptions.ParseError from None
        with dry_run(only_checks):
            db.lock(f"reply:{self.actor.operator_id}:{key}")
            if earlier := Reply.objects.filter(operator=self.actor.operator_id, key=key).first():
                if earlier.fingerprint != fingerprint:
                    raise Refusal("key-reused", _("This Idempotency-Key was used for another request."))
                response = _replayed(earlier)
                response["Idempotent-Replayed"] = "true"
                return response
            if must_wait(call):
                held, rehearsed = hold(call)
                body = {"warnings": rehearsed.answer.get("warnings", [])}
                response = _waiting(held, body)
            else:
                body = call.carry_out_now()
                response = JsonResponse(body)
            Reply.objects.create(operator_id=self.actor.operator_id or 0, key=key, fingerprint=fingerprint, body=body)
        return response

    def shown(self, result: Any) -> Any:
        """The reply's body: the record that a use case gave, or a batch's outcome."""
        return calls.shown(self.write, self.actor, result)


def _waiting(held: workflow.Request, warnings: Json) -> HttpResponse:
    (request,) = REQUESTS.shown(workflow.Request.objects.filter(pk=held.pk))
    location = reverse("api:requests-one", args=[held.pk])
    return JsonResponse({"request": request, **warnings}, status=202, headers={"Location": location})


def _replayed(earlier: Reply) -> HttpResponse:
    """The first answer again. For a call that was held, it is whatever has become of the call since."""
    acts = TokenAct.objects.filter(operator=earlier.operator_id, key=earlier.key).exclude(request=None)
    act = acts.select_related("request").first()
    if act is None or act.request is None:
        return JsonResponse(earlier.body)
    if act.answer is not None:
        return JsonResponse(act.answer)
    held = act.request
    has_lapsed = held.has_lapsed(clock.now())
    if held.state in held.OPEN and not has_lapsed:
        return _waiting(held, earlier.body)
    state = held.State.EXPIRED if has_lapsed else held.State(held.state)
    cause = _("The call was held, and never carried out: {state}.").format(state=state.label)
    return problems.problem(422, Problem(f"call-{state}", cause, remedy=held.note))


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

    def get(self, request: Request) -> HttpResponse:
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
    return Operation(
        f"{resource.name}-list",
        f"{resource.about} Newest first.",
        resource.readers,
        response=fields.serializer(f"{resource.name}-page", page),
        query=fields.serializer(f"{resource.name}-query", query),
    )


@cache
def _outcome(name: str) -> Any:
    counts = {count: serializers.IntegerField() for count in calls.COUNTS}
    lists = {"warnings": problems.FaultSerializer(many=True), "results": RESOURCES[name].serializer(many=True)}
    return fields.serializer(f"{name}-outcome", counts | lists)


@cache
def _written(name: str) -> Any:
    warnings = problems.FaultSerializer(many=True, required=False, help_text="Only if a figure is doubtful.")
    return fields.serializer(f"{name}-written", {"warnings": warnings}, RESOURCES[name].serializer)


_Held = fields.serializer(
    "held-call",
    {"request": REQUESTS.serializer(), "warnings": problems.FaultSerializer(many=True)},
    serializers.Serializer,
)


def _writing(route: Route) -> Operation:
    write = route.write
    response = _outcome(write.gives.name) if write.batch else _written(write.gives.name)
    about = write.about
    if route.power:
        about += f"\n\nIt {route.power.reach.value}, so a second person reviews it, or approves it first."
    held = _Held if route.power else None
    return Operation(route.name, about, write.faculties, response, body=route.body, example=write.example, held=held)


def routes(resource: Resource) -> Iterator[URLPattern]:
    """A resource's URLs: its list, which may also create; one record; a URL for every verb; and its PDF."""
    listing = _listing(resource)
    creating = [write for write in resource.writes if not write.verb]
    if creating:
        route = Route(resource, creating[0])
        operations = {"GET": listing, "POST": _writing(route)}
        yield _route(resource, "", "", (Listing, Writing), operations, write=route.write, route=route)
    else:
        yield _route(resource, "", "", (Listing,), {"GET": listing})
    reading = Operation(f"{resource.name}-read", "One of them.", resource.readers, resource.serializer)
    yield _route(resource, "<int:key>/", "-one", (Reading,), {"GET": reading})
    for write in resource.writes:
        if write.verb:
            tail = f"<int:key>/{write.verb}/" if write.on_record else f"{write.verb}/"
            route = Route(resource, write)
            operations = {"POST": _writing(route)}
            yield _route(resource, tail, f"-{write.verb}", (Writing,), operations, write=write, route=route)
    for render in resource.documents:
        downloading = Operation(f"{resource.name}-pdf", render.__doc__ or "", resource.readers, response=None)
        yield _route(resource, "<int:key>/pdf/", "-pdf", (Downloading,), {"GET": downloading}, render=render)


def _route(
    resource: Resource,
    tail: str,
    name_suffix: str,
    bases: tuple[type[Endpoint], ...],
    operations: dict[str, Operation],
    **attributes: object,
) -> URLPattern:
    """A URL under the resource's own, served by a new view class with these bases and attributes."""
    writers = operations["POST"].faculties if "POST" in operations else frozenset()
    readers = operations["GET"].faculties if "GET" in operations else frozenset()
    access = Access(readers or writers, writers)
    view: Any = type("View", bases, {"resource": resource, "operations": operations, "access": access, **attributes})
    return cast("URLPattern", path(f"{resource.name}/{tail}", view.as_view(), name=resource.name + name_suffix))
