"""The OpenAPI schema, from what each endpoint declares."""

import json
from functools import cache
from typing import TYPE_CHECKING, Any, cast

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, OpenApiResponse

from exchange.core.refusals import Problem
from rueda.api.problems import MEDIA_TYPE, ProblemSerializer, problem

if TYPE_CHECKING:
    from rueda.api.views import Endpoint, Operation

_ERRORS = {
    400: "The request is malformed.",
    401: "There is no live token.",
    403: "The token lacks the faculty.",
    404: "There is no such record, or it is another firm's.",
    415: "The body is not JSON.",
    422: "A rule refuses it. Nothing was saved.",
    429: "Too many requests; see Retry-After.",
}
_HELD = (
    "Only while the rule `keys.api-second-person` is on: the call was checked, and waits for a second person. "
    "Repeat it with the same Idempotency-Key: it answers 202 while it waits, 200 once it is carried out, and 422 if "
    "it never will be."
)


class Schema(AutoSchema):
    @property
    def declared(self) -> "Operation":
        return cast("Endpoint", self.view).operations[self.method]

    def get_operation_id(self) -> str:
        return self.declared.name

    def get_summary(self) -> str:
        first_paragraph, _gap, _others = self.declared.about.partition("\n\n")
        first_sentence, _stop, _rest = first_paragraph.partition(". ")
        return first_sentence.rstrip(".")

    def get_description(self) -> str:  # type: ignore[override]
        return f"{self.declared.about}\n\nFaculties: {', '.join(sorted(self.declared.faculties))}."

    def get_auth(self) -> list[Any]:
        return [{"token": []}]

    def _is_list_view(self, serializer: Any = None) -> bool:
        return False

    def get_override_parameters(self) -> list[Any]:
        from rueda.api.views import KEY_HEADER, KEY_PATTERN

        parameters: list[Any] = []
        if "{key}" in self.path:
            parameters.append(OpenApiParameter("key", int, "path", description="The record's id."))
        if self.method == "POST":
            about = "Yours, and new for each request. A repeat gets the first answer again, and does nothing."
            parameters.append(
                OpenApiParameter(KEY_HEADER, str, "header", required=True, description=about, pattern=KEY_PATTERN)
            )
        if self.declared.query:
            parameters.append(self.declared.query)
        return parameters

    def get_request_serializer(self) -> Any:
        return self.declared.body

    def get_response_serializers(self) -> Any:
        responses: dict[tuple[int, str], object] = {}
        if self.declared.response:
            responses[200, "application/json"] = self.declared.response
        else:
            responses[200, "application/pdf"] = OpenApiTypes.BINARY
        if self.declared.held:
            responses[202, "application/json"] = OpenApiResponse(self.declared.held, _HELD)
        for status, about in _ERRORS.items():
            examples = [_refusal_example()] if status == 422 else []
            responses[status, MEDIA_TYPE] = OpenApiResponse(ProblemSerializer, about, examples)
        return responses

    def get_examples(self) -> list[OpenApiExample]:
        return [OpenApiExample("Example", self.declared.example, request_only=True)] if self.declared.example else []


def _refusal_example() -> OpenApiExample:
    refused = problem(422, Problem("bad-sum", "The fractions add up to 4,000.", "CU 3.5.1", field="quantity", row=1))
    return OpenApiExample("Refusal", json.loads(refused.content), media_type=MEDIA_TYPE, status_codes=[422])


@cache
def openapi() -> Any:
    with translation.override("en"):
        return SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]


def schema_view(_request: HttpRequest) -> HttpResponse:
    return JsonResponse(openapi())
