"""The OpenAPI schema, from what each endpoint declares."""

import json
from functools import cache
from typing import Any, cast

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, OpenApiResponse

from exchange.core.refusals import Problem
from rueda.api.problems import MEDIA_TYPE, ProblemSerializer, problem

_ERRORS = {
    400: "The request is malformed.",
    401: "There is no live token.",
    403: "The token lacks the faculty.",
    404: "There is no such record, or it is another firm's.",
    415: "The body is not JSON.",
    422: "A rule refuses it. Nothing was saved.",
    429: "Too many requests; see Retry-After.",
}


class Schema(AutoSchema):
    @property
    def declared(self) -> Any:
        return cast("Any", self.view).operations[self.method]

    def get_operation_id(self) -> str:
        return str(self.declared.name)

    def get_summary(self) -> str:
        return str(self.declared.about.partition(". ")[0].rstrip("."))

    def get_description(self) -> str:  # type: ignore[override]
        return f"{self.declared.about}\n\nFaculties: {', '.join(sorted(self.declared.faculties))}."

    def get_auth(self) -> list[Any]:
        return [{"token": []}]

    def _is_list_view(self, serializer: Any = None) -> bool:
        return False

    def get_override_parameters(self) -> list[Any]:
        from rueda.api.views import KEY_HEADER, KEY_PATTERN

        own = [OpenApiParameter("key", int, "path", description="The record's id.")] if "{key}" in self.path else []
        if self.method == "POST":
            about = "Yours, and new for each request. A repeat gets the first answer again, and does nothing."
            own.append(OpenApiParameter(KEY_HEADER, str, "header", True, about, pattern=KEY_PATTERN))
        return [*own, *filter(None, [self.declared.query])]

    def get_request_serializer(self) -> Any:
        return self.declared.body

    def get_response_serializers(self) -> Any:
        response = self.declared.response
        done = {(200, "application/json"): response} if response else {(200, "application/pdf"): OpenApiTypes.BINARY}
        refused = problem(
            422, Problem("bad-sum", "The fractions add up to 4,000.", "CU 3.5.1", field="quantity", row=1)
        )
        example = OpenApiExample("Refusal", json.loads(refused.content), media_type=MEDIA_TYPE, status_codes=[422])
        return done | {
            (status, MEDIA_TYPE): OpenApiResponse(ProblemSerializer, about, [example] if status == 422 else [])
            for status, about in _ERRORS.items()
        }

    def get_examples(self) -> list[OpenApiExample]:
        return [OpenApiExample("Example", self.declared.example, request_only=True)] if self.declared.example else []


@cache
def openapi() -> Any:
    with translation.override("en"):
        return SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]


def schema_view(_request: HttpRequest) -> HttpResponse:
    return JsonResponse(openapi())
